"""An ensemble file as frozen data, with every default filled in and every reference resolved.

`line` is always the line of the element in the file, and 0 for something built in.
"""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from ensemble.contour import Floats
from ensemble.instruments import Timbre
from ensemble.score.model import Continuo


class Time(NamedTuple):
    """Written time: `quarters` from the start, or a `bar` and `beat` (from 1), or with neither, the end."""

    text: str
    quarters: Fraction | None = None
    bar: int | None = None
    beat: Fraction = Fraction(1)
    #: Which `Bar.numbering` is meant, where the time says.
    numbering: int | None = None


START = Time("0", Fraction(0))
END = Time("end")


class Segment(NamedTuple):
    start: Time
    end: Time
    start_value: float
    end_value: float
    line: int


@dataclass(frozen=True, eq=False)
class Contour:
    """A bound that the file leaves out is None, unless the contour's role supplies it."""

    name: str
    id: int
    index: int
    exponential: bool
    default: float
    minimum: float | None = None
    maximum: float | None = None
    min_exclusive: bool = False
    max_exclusive: bool = False
    min_export: float | None = None
    max_export: float | None = None
    #: In the file's order. Whether they overlap can depend on the score's bars, so `arrange` checks that.
    segments: tuple[Segment, ...] = ()
    line: int = 0

    def exported(self, values: Floats) -> Floats:
        """The values that a note list gets."""
        if self.min_export is None or self.max_export is None or self.minimum is None or self.maximum is None:
            return values
        share = (values - self.minimum) / (self.maximum - self.minimum)
        return self.min_export * np.power(self.max_export / self.min_export, share)

    @property
    def velocity_scale(self) -> tuple[float, float]:
        """As a velocity contour: the offset and factor that turn a MIDI velocity into one of its values.

        A contour that tops out between 64 and 128 is taken to hold MIDI velocities. Any other is spread over them.
        """
        if self.maximum is None or 64 <= self.maximum <= 128:
            return 0.0, 1.0
        low = self.minimum or 0.0
        return low, (self.maximum - low) / 127


class Control(NamedTuple):
    """A MIDI value of `offset + factor * contour`. Both are filled in where the file leaves them out."""

    kind: Literal["velocity", "bend", "pressure", "controller"]
    contour: Contour
    offset: float
    factor: float
    #: The controller's number.
    number: int = 0
    line: int = 0


class Source(NamedTuple):
    #: Empty for all the parts.
    part: str
    staff: int | None = None
    track: int | None = None
    start: Time = START
    end: Time = END
    transpose: int = 0
    #: An index into `Ensemble.instruments`.
    instrument: int | None = None
    line: int = 0
    #: Octaves from the part's notes to its sound, where the part does not say so. The notes keep their places.
    octave: int = 0
    #: The one line to take: 1 for the highest, 2 for the next, -1 for the lowest, and 0 for all the notes.
    notes: int = 0
    fit: bool = False
    #: With no `part`, it is about the score's figured bass, or else its lowest part.
    continuo: Continuo = ""


@dataclass(frozen=True)
class Voice:
    id: int
    name: str
    #: The names of the choirs around it, outermost first.
    choirs: tuple[str, ...]
    #: Indexes into `Ensemble.instruments`: the default one first, then the others that list this voice.
    instruments: tuple[int, ...]
    #: The contours in scope by name, the innermost winning, without Tempo. `velocity` and `bend` are among them.
    contours: tuple[Contour, ...]
    #: The contour that the score's dynamics fill. It is built in where the file has none in scope.
    velocity: Contour
    #: The contour of pitch deflections in cents.
    bend: Contour | None = None
    #: The controls in scope, the innermost winning. Those for velocity and bend are there even if left unsaid.
    controls: tuple[Control, ...] = ()
    sources: tuple[Source, ...] = ()
    #: From 1. None leaves the choice to the exporter.
    channel: int | None = None
    track: str | None = None
    #: The ids of a `StaffPart` and of one of its staves, and the voice number there.
    part: int | None = None
    staff: int | None = None
    staff_voice: int | None = None
    line: int = 0

    def instrument(self, own: int | None) -> int:
        """What it plays a note or an origin on, given the instrument that this has of its `own`."""
        return self.instruments[0] if own is None else own

    def contour(self, name: str) -> Contour | None:
        """The contour that a parameter link names. Velocity and PitchBend also stand for those that have the role."""
        named = next((contour for contour in self.contours if contour.name == name), None)
        return named or {"Velocity": self.velocity, "PitchBend": self.bend}.get(name)


class Choir(NamedTuple):
    name: str
    #: Its own voices, by id, and its own contours: those of inner choirs are in `choirs`.
    voices: tuple[int, ...] = ()
    contours: tuple[Contour, ...] = ()
    choirs: tuple["Choir", ...] = ()
    line: int = 0
    #: The music that its voices share, with those of inner choirs that have none of their own.
    sources: tuple[Source, ...] = ()


#: What a parameter link of type ATTRIBUTE may name.
ATTRIBUTES = ("Onset Pitch", "Release Pitch", "Accent", "Key Number", "Pan", "Voice", "Slurred")
PitchUnit = Literal["hertz", "key", "pch", "oct"]
Moment = Literal["onset", "release", "curve"]


class Parameter(NamedTuple):
    id: int
    name: str
    line: int = 0


class NoteListInstrument(NamedTuple):
    id: int
    name: str
    #: By id.
    parameters: tuple[Parameter, ...] = ()
    #: The starter orchestra's sound for it. None leaves the choice to the exporter.
    timbre: Timbre | None = None
    line: int = 0


@dataclass(frozen=True)
class ParameterLink:
    """Where field `id` of a note statement gets its value."""

    id: int
    kind: Literal["contour", "attribute", "constant"]
    #: One of ATTRIBUTES, or a contour's name for `Voice.contour`, or else the name of the Tempo contour.
    reference: str = ""
    #: For "curve" the field is the number of a function table.
    moment: Moment = "onset"
    #: A constant, or what a voice gets that lacks the contour.
    value: float = 0.0
    unit: PitchUnit = "hertz"
    line: int = 0


class InstrumentLink(NamedTuple):
    """One note statement for each note. Its `parameters` are by id, and paired with the declared ones."""

    instrument: NoteListInstrument
    parameters: tuple[ParameterLink, ...] = ()
    #: Seconds from the note's onset, and below 0 for a sound that comes before it.
    delay: float = 0.0
    #: Seconds. None ends the statement with the note.
    duration: float | None = None
    line: int = 0


@dataclass(frozen=True)
class Instrument:
    id: int
    name: str
    #: "pizzicato", or empty.
    technique: str = ""
    #: Words in the score that move a voice to this instrument.
    words: tuple[str, ...] = ()
    bank: int = 0
    #: From 1.
    program: int = 1
    #: The file gives neither a program nor a drum, so `arrange` may choose one by the name.
    sound_unstated: bool = False
    #: Percent.
    volume: float = 80.0
    #: Degrees from centre.
    pan: float = 0.0
    elevation: float = 0.0
    #: For unpitched percussion, the General MIDI key that every note strikes.
    unpitched: int | None = None
    #: The lowest and highest sounding key, where the file states them.
    compass: tuple[int, int] | None = None
    #: In the order of their note statements. Empty for an instrument that is silent in note lists.
    links: tuple[InstrumentLink, ...] = ()
    line: int = 0


@dataclass(frozen=True)
class MidiSettings:
    #: None leaves the choice to the exporter.
    mode: Literal["Static", "Dynamic", "MPE"] | None = None
    file_type: int = 1
    general: bool = True
    bend_range: float = 2.0
    #: If not, a glissando may widen it.
    bend_range_stated: bool = False
    ticks_per_quarter: int | None = None
    #: Relative paths are taken from the ensemble file's folder.
    sound_font: Path | None = None
    line: int = 0


class NoteListSettings(NamedTuple):
    format: Literal["CSOUND", "MUSICV"] = "CSOUND"
    instruments: tuple[NoteListInstrument, ...] = ()
    #: The user's Csound orchestra, relative paths taken from the ensemble file's folder.
    orchestra: Path | None = None
    #: The factor on MUSIC V amplitudes. None fits them to full scale.
    amplitude_scale: float | None = None
    line: int = 0


class Staff(NamedTuple):
    id: int
    name: str = ""
    #: The sign (G, C, F or percussion), its line from the bottom, and the octave change. None keeps the source's.
    clef: tuple[str, int, int] | None = None
    line: int = 0


class StaffPart(NamedTuple):
    id: int
    name: str
    staves: tuple[Staff, ...]
    voices: int | None = None
    #: Semitones from written to sounding pitch, for a transposing instrument: -2 for a clarinet in B flat.
    transposition: int | None = None
    line: int = 0


#: The width and the height of each size of paper, in millimetres.
PAPERS = {"A4": (210.0, 297.0), "Letter": (215.9, 279.4)}


class NotationSettings(NamedTuple):
    #: Tenths of a staff space.
    staff_distance: float | None = None
    #: A MusicXML note value: "32nd".
    shortest: str | None = None
    parts: tuple[StaffPart, ...] = ()
    line: int = 0
    #: Where these two are empty, the source's are printed.
    title: str = ""
    arranger: str = ""
    paper: tuple[float, float] = PAPERS["A4"]
    concert_pitch: bool = False


@dataclass(frozen=True)
class GuidoSettings:
    beams: Literal["none", "auto", "single", "multiple"] = "single"
    smart: bool = False
    bar_breaks: bool = True
    track_comments: bool = True


class Temperament(NamedTuple):
    name: Literal["equal", "meantone", "werckmeister3", "vallotti", "scala"] = "equal"
    #: A Scala scale: cents above its first degree, from the second degree up to and including the period.
    scale: tuple[float, ...] = ()
    #: The key on which a Scala scale starts, or to which a well temperament's C is moved.
    root: int = 60
    line: int = 0
    #: The Scala file.
    file: Path | None = None


#: The MIDI velocity of each dynamic, softest first.
LEVELS = (
    ("pppp", 12.0), ("ppp", 23.0), ("pp", 36.0), ("p", 49.0), ("mp", 62.0),
    ("mf", 76.0), ("f", 90.0), ("ff", 104.0), ("fff", 116.0), ("ffff", 126.0),
)  # fmt: skip


@dataclass(frozen=True)
class Ensemble:
    """A loaded ensemble file."""

    file: str
    choirs: tuple[Choir, ...]
    #: In the file's order.
    voices: tuple[Voice, ...]
    instruments: tuple[Instrument, ...]
    tempo: Contour
    #: The formats that the file enables, under their names on the command line.
    formats: tuple[str, ...] = ("midi", "musicxml", "csound")
    #: Beats and their unit, for parts that state no metre.
    time_signature: tuple[int, int] | None = None
    #: Sharps (flats below 0) and whether the key is minor, for parts that state no key.
    key_signature: tuple[int, bool] | None = None
    levels: tuple[tuple[str, float], ...] = LEVELS
    tuning_frequency: float = 440.0
    temperament: Temperament = Temperament()
    midi: MidiSettings = MidiSettings()
    note_list: NoteListSettings = NoteListSettings()
    notation: NotationSettings = NotationSettings()
    guido: GuidoSettings = GuidoSettings()

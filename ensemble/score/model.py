"""Parts and the piece that they make up.

A reader fills in what the page shows, `interpret` what that means, and `arrange` what each player makes of it.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

from ensemble.diagnostics import Diagnostic
from ensemble.score.bars import Bar
from ensemble.score.form import Form, Path
from ensemble.score.meaning import level_of
from ensemble.score.notes import COPY, FERMATAS, PART, Note
from ensemble.score.pitch import Interval
from ensemble.score.ramps import Ramp
from ensemble.score.signs import Attributes, Barline, Clef, Comment, Direction, Figures, usual_clef
from ensemble.score.spanners import Slur, Spanner, Tie

Topic = Literal["slur", "tie", "printed tie", "wedge", "other line", "dynamic", "instrument", "tempo", "form"]
Continuo = Literal["", "chords", "keyboard"]


class Slip(NamedTuple):
    """Something in the source that cannot be honoured. The page and the sound each warn of those that touch them."""

    topic: Topic
    time: int
    file: str
    line: int
    problem: str
    remedy: str


class Origin(NamedTuple):
    """Where some of an arranged part's music comes from: the source's part at `position`, from `start` up to `end`."""

    position: int
    #: One that tells it from the source's other parts.
    name: str
    start: int
    end: int
    staff: int | None = None
    track: int | None = None
    #: Semitones, on top of the part's own transposition.
    transpose: int = 0
    #: Octaves by which the part sounds away from its notes without saying so.
    octave: int = 0
    #: The same for the key that its instrument is built in.
    crook: Interval = Interval()
    #: An index into the ensemble's instruments. None is the voice's usual one.
    instrument: int | None = None
    #: The staves and tracks of the notes that `staff` and `track` leave to others.
    left: frozenset[tuple[int, int]] = frozenset()
    #: Whether it is no source of the ensemble's, but the lower octave of one that is doubled.
    doubling: bool = False
    #: Whether it goes to another instrument than the one that it was written for.
    foreign: bool = False
    #: Whether its notes have been picked one by one, perhaps from several parts, of which `position` gives the most.
    #: They are then at sounding pitch, with no rests, stems or beams, and their clefs mean nothing.
    picked: bool = False
    #: Whether the part's figures are realised: as the chords alone, or over the bass.
    continuo: Continuo = ""

    @property
    def unstated(self) -> Interval:
        """All that the part sounds away from its notes without saying so."""
        return self.crook.then(Interval(7 * self.octave, 12 * self.octave))

    @property
    def arranged(self) -> bool:
        """Whether it was not written as it stands for the instrument that plays it."""
        return self.foreign or self.picked or bool(self.continuo)


class Stress(NamedTuple):
    """A sforzando adds `lift` to the MIDI velocity of the notes that start at `time`, on one `staff` or with 0 all."""

    time: int
    staff: int
    lift: float


class StatedInstrument(NamedTuple):
    """An instrument that the source names outright. It may give only its name, or only its General MIDI program."""

    name: str = ""
    #: From 1.
    program: int | None = None
    #: The source's standard name for its sound, in plain words from the general to the special: "wind reed oboe".
    sound: str = ""


@dataclass(frozen=True)
class Part:
    """One part. `notes` are in source order, so time goes back where another track begins; the rest are by time."""

    #: A newline stands where the source breaks the name.
    name: str
    file: str
    line: int
    #: Ticks.
    length: int = 0
    notes: tuple[Note, ...] = ()
    attributes: tuple[Attributes, ...] = ()
    directions: tuple[Direction, ...] = ()
    barlines: tuple[Barline, ...] = ()
    figures: tuple[Figures, ...] = ()
    comments: tuple[Comment, ...] = ()
    footnotes: tuple[str, ...] = ()
    short_name: str = ""
    #: The name that the part had as a file of its own.
    filename: str = ""
    #: The text of each figure that cannot be read. It matters once they are realised.
    unread_figures: tuple[Comment, ...] = ()
    #: What the source says plays it, beside its name: a singer's voice, and a General MIDI program from 1.
    singer: str = ""
    program: int | None = None
    #: These beat a guess from its name. The first is the usual one. Drums are told apart by `Note.drum` instead.
    instruments: tuple[StatedInstrument, ...] = ()
    #: Where players share the part: each track on which several of them play in unison, and their own tracks.
    unisons: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    #: Tenths of a staff space between its staves.
    staff_distance: int | None = None
    #: Whether its stems, and the places of its signs, suit its notes. If not, the engraver chooses them.
    laid_out: bool = True
    #: False where the source has no beams at all, so that its flags are not meant. It is then not `laid_out` either.
    beamed: bool = True
    #: What only the source's format can say. Only that format's writer opens it.
    native: object = None

    # From `interpret`.
    slurs: tuple[Slur, ...] = ()
    ties: tuple[Tie, ...] = ()
    spanners: tuple[Spanner, ...] = ()
    slips: tuple[Slip, ...] = ()

    # From `arrange`.
    origins: tuple[Origin, ...] = ()
    #: Whether it has one staff or track of its only source, and still stands on that source's staves.
    divided: bool = False
    #: Whether it only prints on one staff what other parts play on theirs, and so is not played again.
    combined: bool = False
    #: The level that its dynamics give, in MIDI velocities over played ticks.
    loudness: tuple[Ramp, ...] = ()
    stresses: tuple[Stress, ...] = ()
    #: The ensemble's segments for each of the voice's contours that has some, by name, over written ticks.
    segments: Mapping[str, tuple[Ramp, ...]] = field(default_factory=dict)

    @property
    def label(self) -> str:
        """The name on one line."""
        return " ".join(self.name.split())

    @cached_property
    def staves(self) -> int:
        return max({1, *(change.staves or 1 for change in self.attributes), *{note.staff for note in self.notes}})

    @cached_property
    def players(self) -> int:
        return max((change.players or 1 for change in self.attributes), default=1)

    @cached_property
    def marked(self) -> list[Note]:
        return [note for note in self.notes if note.marks]

    @cached_property
    def sung(self) -> bool:
        return any(note.lyrics for note in self.notes)

    @property
    def picked(self) -> bool:
        return any(origin.picked for origin in self.origins)

    @property
    def held(self) -> list[Note]:
        """The notes and rests that have a fermata."""
        return [note for note in self.marked if any(mark.kind in FERMATAS for mark in note.marks)]

    @property
    def transposes(self) -> bool:
        """Whether it states a transposition, be it only a unison."""
        return any(change.transposition is not None for change in self.attributes)

    @property
    def first_transposition(self) -> Interval:
        return next((change.transposition for change in self.attributes if change.transposition), Interval())

    @cached_property
    def drums(self) -> list[int]:
        """The keys of the drums that its notes name, the busiest first."""
        return [key for key, _ in Counter([note.drum for note in self.notes if note.drum]).most_common()]

    @property
    def only_drums(self) -> bool:
        """Whether it has notes, and each of them names a drum."""
        return bool(self.drums) and all(note.drum for note in self.notes if note.pitch)

    @property
    def home_staff(self) -> int:
        """Where a sign for its player goes."""
        return (self.origins[0].staff or 1) if self.divided else 1

    def clefs(self, staff: int) -> list[tuple[int, Clef]]:
        """Each clef of a staff, with its time."""
        return [(change.time, clef) for change in self.attributes for number, clef in change.clefs if number == staff]

    @cached_property
    def keys(self) -> list[tuple[int, int]]:
        """Each key signature: its time, and its sharps."""
        return [(change.time, change.key.sharps) for change in self.attributes if change.key]

    def transposition_at(self, time: int) -> Interval:
        """The one in force, from written to sounding pitch."""
        stated = (one.transposition for one in reversed(self.attributes) if one.time <= time)
        return next((interval for interval in stated if interval is not None), Interval())

    def clef_at(self, staff: int, time: int) -> Clef:
        return next((clef for start, clef in reversed(self.clefs(staff)) if start <= time), usual_clef(staff))

    def sharps_at(self, time: int) -> int:
        """The key signature in force. Flats count below 0."""
        index = bisect_right(self.keys, time, key=lambda pair: pair[0])
        return self.keys[index - 1][1] if index else 0

    def figured(self) -> Iterator[tuple[Figures, Note | None]]:
        """Each stack of figures with its bass: the lowest of the notes that were last struck."""
        struck = (note for note in self.notes if note.kind == "note") if self.figures else ()
        notes = sorted(struck, key=lambda note: (note.onset, -note.pitch.key if note.pitch else 0))
        for stack in self.figures:
            index = bisect_right(notes, stack.time, key=lambda note: note.onset)
            yield stack, notes[max(index - 1, 0)] if notes else None

    @cached_property
    def levels(self) -> list[tuple[int, str]]:
        """Each dynamic that sets a level: its time, and the level's letters."""
        letters = [(found.time, found.meaning.dynamic) for found in self.directions if not found.look.hidden]
        letters += [(note.onset, mark.value) for note in self.marked for mark in note.marks if mark.kind == "dynamic"]
        return sorted(((time, level) for time, text in letters if (level := level_of(text))), key=lambda pair: pair[0])

    def plays(self, player: int, track: int) -> bool:
        """Whether whoever has the track `player` plays what stands on `track`."""
        return (track or 1) == player or player in self.unisons.get(track, ())


class ListedTempo(NamedTuple):
    """One of a list of tempos that stands apart from the music. `bar` is None where it names no place."""

    quarters_a_minute: float
    file: str
    line: int
    bar: int | None = None
    beat: Fraction = Fraction(1)


class Hold(NamedTuple):
    """Under a fermata, ticks `start` to `end` take `factor` times as long."""

    start: int
    end: int
    factor: float


class Entry(NamedTuple):
    """A note's `place` in an arpeggio, from 0 for the first to enter. The notes enter at most `gap` ticks apart."""

    place: int
    gap: float


class Keyboard(NamedTuple):
    """A piece as its source prints it. For sound, the part at `position` there is split into the `tracks` here."""

    score: "Score"
    position: int
    tracks: tuple[int, ...]
    #: From reading `score`.
    warnings: tuple[Diagnostic, ...]


class Figured(NamedTuple):
    """A piece that has no figures, as another group of its source has it with them."""

    score: "Score"
    #: From reading `score`.
    warnings: tuple[Diagnostic, ...]


@dataclass(frozen=True)
class Score:
    """One piece, in one group of parts."""

    name: str
    #: Ticks to a quarter.
    divisions: int
    parts: tuple[Part, ...]
    #: The file of each of the source's parts.
    files: tuple[str, ...]
    group: str = ""
    composer: str = ""
    work_title: str = ""
    movement_title: str = ""
    source: str = ""
    rights: str = ""
    #: The others who made it, each as a role and a name: ("lyricist", "Heinrich Heine").
    credits: tuple[tuple[str, str], ...] = ()
    #: The ticks at which its movements begin. A repeat or a jump keeps within its movement. A reader leaves it empty
    #: if a file may hold several without saying so, and `interpret` then finds them.
    movements: tuple[int, ...] = (0,)
    #: The order of play as spans of ticks, where the source states it outright. It beats the signs in the movements
    #: that it touches, and `interpret` makes it the `form`.
    order: tuple[tuple[int, int], ...] = ()
    #: In playing order.
    listed_tempos: tuple[ListedTempo, ...] = ()
    keyboard: Keyboard | None = None
    figured: Figured | None = None
    #: What only the source's format can say. Only that format's writer opens it.
    native: object = None

    # From `interpret`.
    bars: tuple[Bar, ...] = ()
    form: Form = Form()
    holds: tuple[Hold, ...] = ()
    #: The ticks of the bar lines that have a fermata.
    pauses: tuple[int, ...] = ()
    #: By the note's id in the source, so that an arpeggio stays one however its notes are shared out.
    arpeggios: Mapping[int, Entry] = field(default_factory=dict)
    slips: tuple[Slip, ...] = ()

    # From `arrange`.
    #: The parts that it was arranged from.
    originals: tuple[Part, ...] = ()
    #: By position, the semitones that each of those sounds away from its notes without saying so.
    unstated: Mapping[int, int] = field(default_factory=dict)
    #: The ids of notes that have been picked from an arpeggio, and are not spread for their new player.
    unspread: frozenset[int] = frozenset()
    path: Path = Path((), ())
    #: Seconds a quarter over played ticks, by the score's own marks.
    beat: tuple[Ramp, ...] = ()
    #: Whether `beat` has been scaled to an opening tempo that the user chose.
    retimed: bool = False
    #: The ensemble's segments for the Tempo contour, over written ticks.
    tempo_segments: tuple[Ramp, ...] = ()
    #: For an excerpt, the tick of the whole piece at which it begins.
    excerpt: int | None = None

    @property
    def title(self) -> str:
        return ": ".join(filter(None, (self.work_title, self.movement_title))) or self.name

    @property
    def file(self) -> str:
        """The file to name in a message about the whole piece."""
        return self.files[0]

    def spread(self, note: int) -> Entry | None:
        """The place in an arpeggio of the note with this id."""
        return None if note in self.unspread else self.arpeggios.get(note % COPY)

    def file_of(self, note: int) -> str:
        """The file that the note with this id comes from."""
        return self.files[note % COPY // PART]

    @cached_property
    def length(self) -> int:
        return self.bars[-1].end if self.bars else max(part.length for part in self.parts)

    @cached_property
    def bar_starts(self) -> list[int]:
        return [bar.start for bar in self.bars]

    def bar_index(self, time: float) -> int:
        return max(0, bisect_right(self.bar_starts, time) - 1)

    def bar_at(self, time: float) -> Bar:
        return self.bars[self.bar_index(time)]

    def bars_on(self, time: float, count: int) -> int:
        """The end of `count` bars, of which the first is the one that `time` is in."""
        return self.bars[min(self.bar_index(time) - 1 + count, len(self.bars) - 1)].end

    @property
    def movement_bars(self) -> list[range]:
        """The indexes of each movement's bars."""
        firsts = [self.bar_index(time) for time in self.movements]
        return list(map(range, firsts, [*firsts[1:], len(self.bars)]))

    def movement_at(self, time: float) -> int:
        """The tick at which the movement begins that `time` is in."""
        return self.movements[max(0, bisect_right(self.movements, time) - 1)]

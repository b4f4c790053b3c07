"""A performance: one row for each sounding note, the contours and the tempo map.

Times are quarters as played, which is with the repeats written out, unless their name says otherwise.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ensemble.config.model import Contour, Ensemble, Moment
from ensemble.contour import Clock, Curve, Floats, spread
from ensemble.perform.unrolling import Unrolling
from ensemble.score import Bar, Score
from ensemble.score.notes import PART, REALISED

#: The share of their bass's MIDI velocity that realised chords have.
_CHORDS = 0.8

NOTE = np.dtype(
    [
        ("voice", np.int32),  # an index into Ensemble.voices
        ("instrument", np.int32),  # an index into Ensemble.instruments
        ("onset", np.float64),
        ("end", np.float64),  # where the sound stops, after articulation; always after the onset
        ("onset_seconds", np.float64),
        ("end_seconds", np.float64),
        ("key", np.int16),  # the MIDI key nearest to the sounding pitch, 0 to 127
        ("cents", np.float64),  # what the temperament and tuningFrequency add to that key at A = 440
        ("frequency", np.float64),  # hertz, from the two above, without the bend contour
        ("velocity", np.float64),  # the velocity contour at the onset, `softened`, plus the lift of an accent
        ("accent", np.float64),  # that lift as a share of the full range, 0 to 1
        ("slurred", np.bool_),  # a slur leads into this note
        ("drum", np.bool_),  # the written note names its drum, which `key` is
        ("glide", np.int32),  # the cents by which a glissando has bent it at its end
        ("glide_onset", np.float64),  # where that begins, if it has one
        ("bar", np.int32),  # the number of the written bar
        ("written", np.float64),  # the written onset, in quarters
        ("part", np.int32),  # an index into Score.files
        ("line", np.int32),  # the line in that file
        ("note", np.int64),  # the id of the written note, or of the first of those that are tied
    ]
)
Notes = NDArray[np.void]


class PlayedBar(NamedTuple):
    """A bar as it is played. It is longer than written where grace notes make time."""

    start: float
    end: float
    bar: Bar


class Text(NamedTuple):
    time: float
    text: str


@dataclass(frozen=True, eq=False)
class Performance:
    score: Score
    ensemble: Ensemble
    #: In order of onset, voice and key.
    notes: Notes
    #: For each voice, its contours by name. The lifts of accents are in `notes`, not here.
    contours: tuple[dict[str, Curve], ...]
    clock: Clock
    length: float
    bars: tuple[PlayedBar, ...]
    #: Section headings and rehearsal marks.
    markers: tuple[Text, ...]
    #: For each voice, the syllables sung on that pass. One that its word continues after ends in a hyphen.
    lyrics: tuple[tuple[Text, ...], ...]
    #: Each change of the sounding key signature: its time and its sharps.
    keys: tuple[tuple[float, int], ...]
    unrolling: Unrolling

    @property
    def seconds(self) -> float:
        return float(self.clock.seconds(self.length))

    def curve(self, voice: int, name: str) -> Curve:
        """One of a voice's contours, or Tempo."""
        return self.contours[voice].get(name, self.clock.factor)

    def values(self, notes: Notes, voice: int, name: str, moment: Moment) -> Floats:
        """A contour's value for some `notes` of one voice: at the onset, accent included, or just before the end."""
        velocity, curve = self.ensemble.voices[voice].velocity, self.curve(voice, name)
        if name != velocity.name:
            return curve.before(notes["end"]) if moment == "release" else curve.at(notes["onset"])
        return (
            softened(curve.before(notes["end"]), notes["note"], velocity) if moment == "release" else notes["velocity"]
        )


def softened(levels: Floats, ids: NDArray[np.int64], velocity: Contour) -> Floats:
    """The `levels` of a velocity contour for the notes with these `ids`. Realised chords keep behind their bass."""
    realised, silence = ids % PART >= REALISED, velocity.velocity_scale[0]
    return np.where(realised, silence + (levels - silence) * _CHORDS, levels)


def without_glides(performance: Performance, chosen: NDArray[np.bool_]) -> Performance:
    """For an output that cannot bend the `chosen` notes: each goes on by semitones from where its glide begins."""
    counts = np.where(chosen, np.maximum(np.rint(np.abs(performance.notes["glide"]) / 100), 1), 1).astype(np.intp)
    row, step = spread(counts)
    notes, steps = performance.notes[row], counts[row] - 1
    each = (notes["end"] - notes["glide_onset"]) / np.maximum(steps, 1)
    notes["onset"] = np.where(step, notes["glide_onset"] + each * (step - 1), notes["onset"])
    notes["end"] = np.where(step < steps, notes["glide_onset"] + each * step, notes["end"])
    for column in ("onset", "end"):
        notes[f"{column}_seconds"] = performance.clock.seconds(notes[column])
    moved = step * np.sign(notes["glide"])
    notes["key"] = notes["key"] + moved
    notes["frequency"] *= np.exp2(moved / 12)
    notes["slurred"] |= step > 0
    notes["glide"][chosen[row]] = 0
    return replace(performance, notes=notes[np.lexsort((notes["key"], notes["voice"], notes["onset"]))])


def rows_by_voice(notes: Notes, voices: int) -> list[NDArray[np.intp]]:
    """For each voice, the indexes of its notes in order."""
    order = np.argsort(notes["voice"], kind="stable")
    return np.split(order, np.searchsorted(notes["voice"][order], np.arange(1, voices)))

"""Who plays what."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ensemble.config.model import Contour, Ensemble, Voice
from ensemble.contour import Piece
from ensemble.score import Direction, Note, Part, Score


@dataclass(frozen=True, eq=False)
class Strand:
    """A part, or one staff or track of it, as one voice plays it from tick `start` up to `end`."""

    part: Part
    #: The part's place in `Score.parts`.
    position: int
    start: int
    end: int
    staff: int | None = None
    track: int | None = None
    #: Semitones, on top of the part's own transposition.
    transpose: int = 0
    #: An index into `Ensemble.instruments`. None is the voice's default.
    instrument: int | None = None
    #: Octaves by which the part sounds away from its notes without saying so. Only the performance takes note of it.
    octave: int = 0

    def has_track(self, track: int) -> bool:
        """Where players share a part, a track's bits say who plays: track 3 is the first two in unison."""
        if self.track is None:
            return True
        if self.part.players > 1 and self.track in (1, 2, 4):
            return not track or bool(track & self.track)
        return (track or 1) == self.track

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """The notes and rests that begin in the span, in source order. One that outlasts the span is cut there."""
        notes = self.part.notes
        if self.staff is not None:
            notes = tuple(note for note in notes if note.staff == self.staff)
        if self.track is not None:
            notes = tuple(note for note in notes if self.has_track(note.track))
        start, end = self.start, self.end
        if start > 0 or end < self.part.length:
            notes = tuple(
                note if note.end < end else note._replace(duration=end - note.onset, tie=False)
                for note in notes
                if (start < note.onset <= end if note.closing else start <= note.onset < end)
            )
        return notes

    @cached_property
    def directions(self) -> tuple[Direction, ...]:
        """The directions that concern the strand, from the whole part: what holds at its start was set earlier.

        Those of a keyboard's other staff count too, since a dynamic between the staves is for both hands.
        """
        return tuple(found for found in self.part.directions if not found.track or self.has_track(found.track))


class Player(NamedTuple):
    voice: Voice
    #: By start.
    strands: tuple[Strand, ...]


@dataclass(frozen=True, eq=False)
class Arrangement:
    """An ensemble bound to a score, whose parts now all state a key and a metre if the ensemble does."""

    ensemble: Ensemble
    score: Score
    #: In the order of the ensemble's voices, without those that an excerpt leaves out.
    players: tuple[Player, ...]
    #: The written segments of each contour that has some, in order, with their times in ticks.
    segments: dict[Contour, tuple[Piece, ...]]
    #: The ticks to compile: the whole score, or the whole bars of an excerpt.
    start: int
    end: int

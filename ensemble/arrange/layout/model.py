"""The arranged notation."""

from bisect import bisect_right
from dataclasses import dataclass
from typing import NamedTuple

from ensemble.arrange.model import Player, Strand
from ensemble.config.model import StaffPart
from ensemble.score import Hint, Note, Score
from ensemble.score.voices import Line

#: Print suggestions that place things, and so suit only the layout that they were written for.
_PLACING = frozenset("xXyYLhou")


class Seat(NamedTuple):
    """Where a player's music stands in a printed part: on `staves` staves from `staff` down."""

    player: Player
    staff: int = 1
    staves: int = 1


@dataclass(frozen=True, eq=False)
class Printed:
    """Who plays a printed part."""

    #: From the top down.
    seats: tuple[Seat, ...]
    #: What the ensemble says about the part, if anything.
    settings: StaffPart | None = None
    #: For each track from 1, an index into `seats`. It is empty where the part is a source part as it stands.
    owners: tuple[int, ...] = ()

    def seat_of(self, line: Line) -> int:
        if self.owners:
            return self.owners[line.track - 1]
        if len(self.seats) == 1:
            return 0
        counts = [
            sum(takes(strand, chord[0]) for strand in seat.player.strands for chord in line.chords)
            for seat in self.seats
        ]
        return counts.index(max(counts))


class Bracket(NamedTuple):
    """A choir's parts, as indexes with both ends included."""

    name: str
    first: int
    last: int
    #: How many brackets enclose it.
    depth: int


@dataclass(frozen=True, eq=False)
class Layout:
    """`score` has one part for each of `parts`.

    A dynamic that stands for a written segment has its MIDI velocity as its `value`.
    """

    score: Score
    parts: tuple[Printed, ...]
    #: Outer ones first.
    brackets: tuple[Bracket, ...]
    #: The tick of the arrangement at which `score` begins.
    start: int = 0


def takes(strand: Strand, note: Note) -> bool:
    """Whether the note is on the strand's staff and track."""
    return strand.staff in (None, note.staff) and strand.has_track(note.track)


def unplaced(hints: tuple[Hint, ...]) -> tuple[Hint, ...]:
    return tuple(hint for hint in hints if hint.code not in _PLACING) if hints else hints


def bar_end(score: Score, time: int) -> int:
    """The first bar line at or after `time`."""
    bar = score.bars[max(0, bisect_right(score.bar_starts, time) - 1)]
    return time if time == bar.start else bar.end

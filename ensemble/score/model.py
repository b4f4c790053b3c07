"""Parts and the movement that they make up."""

from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ensemble.score.bars import Bar, number_bars
from ensemble.score.notes import Note
from ensemble.score.signs import Attributes, Barline, Comment, Direction, Figures


class Membership(NamedTuple):
    """A part is number `position` of `size` in a group. Either is 0 where the source does not say."""

    group: str
    position: int = 0
    size: int = 0


class Header(NamedTuple):
    """What a part's file says about itself."""

    rights: str = ""
    identifier: str = ""
    timestamp: str = ""
    encoding: str = ""
    work_number: str = ""
    movement_number: str = ""
    source: str = ""
    work_title: str = ""
    movement_title: str = ""
    designation: str = ""
    groups: tuple[Membership, ...] = ()


@dataclass(frozen=True)
class Part:
    """One part. `notes` are in source order, so time goes back where another track begins; the rest are by time."""

    #: A newline stands where the source breaks the name.
    name: str
    file: str
    line: int
    #: The name that the part had as a file of its own, or empty.
    filename: str = ""
    header: Header = Header()
    #: Ticks.
    length: int = 0
    notes: tuple[Note, ...] = ()
    attributes: tuple[Attributes, ...] = ()
    directions: tuple[Direction, ...] = ()
    barlines: tuple[Barline, ...] = ()
    figures: tuple[Figures, ...] = ()
    comments: tuple[Comment, ...] = ()
    footnotes: tuple[str, ...] = ()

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


class ListedTempo(NamedTuple):
    """An entry of the tempo list. `bar` is None where it names no place."""

    quarters_a_minute: float
    line: int
    bar: int | None = None
    beat: Fraction = Fraction(1)


class MidiAssignment(NamedTuple):
    """A `midi` group file. Channels and programs count from 1, and are given for each position in the sound group."""

    file: str
    channels: tuple[tuple[int, int], ...] = ()
    programs: tuple[tuple[int, int], ...] = ()
    #: In playing order.
    tempos: tuple[ListedTempo, ...] = ()


@dataclass(frozen=True)
class Score:
    """One movement, in one group of parts."""

    name: str
    #: Ticks to a quarter.
    divisions: int
    parts: tuple[Part, ...]
    group: str = ""
    composer: str = ""
    work_title: str = ""
    movement_title: str = ""
    source: str = ""
    rights: str = ""
    #: Humdrum-style reference records, such as ("OPS", "1").
    references: tuple[tuple[str, str], ...] = ()
    midi: MidiAssignment | None = None

    @property
    def title(self) -> str:
        return ": ".join(filter(None, (self.work_title, self.movement_title))) or self.name

    @property
    def file(self) -> str:
        """The file to name in a message about the whole movement."""
        return self.parts[0].file

    @cached_property
    def length(self) -> int:
        return max(part.length for part in self.parts)

    @cached_property
    def bars(self) -> tuple[Bar, ...]:
        """The bars that all parts share."""
        return number_bars(
            [part.barlines for part in self.parts],
            [part.attributes for part in self.parts],
            self.length,
            self.divisions,
        )

    @cached_property
    def bar_starts(self) -> list[int]:
        return [bar.start for bar in self.bars]

    def bar_at(self, time: float) -> Bar:
        return self.bars[max(0, bisect_right(self.bar_starts, time) - 1)]

    def bars_on(self, time: float, count: int) -> int:
        """The end of `count` bars, of which the first is the one that `time` is in."""
        return self.bars[min(bisect_right(self.bar_starts, time) - 2 + count, len(self.bars) - 1)].end

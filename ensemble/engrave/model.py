"""The arranged music as it is printed."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from ensemble.config.model import StaffPart, Voice
from ensemble.instruments import short_name
from ensemble.score import Direction, Part, Score
from ensemble.score.lines import Line


class Seat(NamedTuple):
    """Where a voice and its arranged part stand in a printed part: on `staves` staves from `staff` down."""

    voice: Voice
    part: Part
    staff: int = 1
    staves: int = 1


@dataclass(frozen=True, eq=False)
class Printed:
    """Who plays a printed part."""

    #: From the top down.
    seats: tuple[Seat, ...]
    #: What the ensemble says about the part, if anything.
    settings: StaffPart | None = None
    #: For each track from 1, an index into `seats`. It is empty where the part has its source's tracks.
    owners: tuple[int, ...] = ()
    #: Where the seats divide one source among them, the same for each note, by its id.
    sharers: Mapping[int, int] = field(default_factory=dict)
    #: What the first page calls it, where its name does not say its key: "Horn in F".
    heading: str = ""

    @property
    def staves(self) -> int:
        declared = len(self.settings.staves) if self.settings else 0
        return max(declared, *(seat.staff + seat.staves - 1 for seat in self.seats))

    def seat_of(self, line: Line) -> int:
        if self.owners:
            return self.owners[line.track - 1]
        if not self.sharers:
            return 0
        return Counter(self.sharers.get(chord[0].id, 0) for chord in line.chords).most_common(1)[0][0]


class Bracket(NamedTuple):
    """A choir's parts, as indexes with both ends included."""

    name: str
    first: int
    last: int
    #: How many brackets enclose it.
    depth: int


class JumpSign(NamedTuple):
    """One of the standard signs for a return. Those with one `number` belong together."""

    time: int
    kind: Literal["segno", "coda", "to-coda", "fine", "da-capo", "dal-segno"]
    number: int
    #: Empty for the two that are signs and not words. Words stand before the bar line at `time`.
    words: str = ""
    #: The time through on which it is followed, where another return stands at the same place.
    turn: int = 1


class TempoMark(NamedTuple):
    time: int
    quarters_a_minute: float


class Page(NamedTuple):
    """`score` has one part for each of `parts`."""

    score: Score
    parts: tuple[Printed, ...]
    #: Outer ones first.
    brackets: tuple[Bracket, ...]
    jumps: tuple[JumpSign, ...]
    #: The tempo as it is played, for programs that play the page. It moves in steps.
    tempos: tuple[TempoMark, ...]
    #: Whether the score's own marks give those tempos, with no contour, excerpt or option to change them.
    own_tempos: bool

    def with_part(self, index: int, part: Part) -> "Page":
        parts = self.score.parts
        return self._replace(score=replace(self.score, parts=(*parts[:index], part, *parts[index + 1 :])))

    def name(self, index: int) -> str:
        """What a printed part is called."""
        return self.score.parts[index].name or self.parts[index].seats[0].voice.name

    def short_name(self, index: int) -> str:
        return self.score.parts[index].short_name or short_name(self.name(index))

    def replaces(self, found: Direction) -> bool:
        """Whether the `jumps` say all that one of the source's directions does."""
        return bool(self.jumps) and (found.kind in ("segno", "coda") or (found.meaning.bare and found.meaning.steers))

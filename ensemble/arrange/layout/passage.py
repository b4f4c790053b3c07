"""A stretch of one source part on its way into a printed part."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ensemble.arrange.layout.model import Printed, Seat, takes
from ensemble.arrange.model import Arrangement, Strand
from ensemble.score import Interval, Key, Note, Part


class Share(NamedTuple):
    """What one seat takes of a passage. `order` is the seat's place in its printed part."""

    strand: Strand
    seat: Seat
    order: int


class Spelling(NamedTuple):
    """From `time` on: the interval from the source's written pitch to the printed one, and what is printed."""

    time: int
    interval: Interval
    source_key: int
    key: Key
    transposition: Interval
    doubled: bool


@dataclass(frozen=True, eq=False)
class Passage:
    """Strands that divide the same span of a part among them. They move together, so what crosses staves survives."""

    part: Part
    start: int
    end: int
    shares: tuple[Share, ...]
    #: The printed part's transposition in semitones, or None where it keeps the source's.
    transposition: int | None

    @cached_property
    def complete(self) -> bool:
        """Whether every note of the part is taken."""
        if any(share.strand.staff is None and share.strand.track is None for share in self.shares):
            return True
        return all(self.share_of(note) for note in self.part.notes if note.kind != "space")

    @cached_property
    def keeps_staves(self) -> bool:
        """Whether every note stays on the staff that it has in the source."""
        return (
            self.complete
            and all(
                seat.staff == self.main_staff(strand)
                if _selects(strand)
                else (seat.staff, seat.staves) == (1, self.part.staves)
                for strand, seat, _ in self.shares
            )
            and self.part.staves <= max(seat.staff + seat.staves - 1 for _, seat, _ in self.shares)
        )

    def share_of(self, note: Note) -> Share | None:
        return next((share for share in self.shares if takes(share.strand, note)), None)

    def main_staff(self, strand: Strand) -> int:
        """The source staff that has most of the strand."""
        if strand.staff is not None or self.part.staves == 1:
            return strand.staff or 1
        return next(iter(Counter(note.staff for note in strand.notes).most_common(1)), (1, 0))[0]

    def staff(self, share: Share, source_staff: int) -> int:
        """The printed staff for what the source has on `source_staff`."""
        if self.keeps_staves:
            return source_staff
        return share.seat.staff + (0 if _selects(share.strand) else min(source_staff, share.seat.staves) - 1)

    def source_staff(self, staff: int) -> int | None:
        """The source staff whose clefs suit a printed one, or None if the passage has nothing there."""
        if self.keeps_staves:
            return staff if staff <= self.part.staves else None
        for strand, seat, _ in self.shares:
            if _selects(strand) and staff == seat.staff:
                return self.main_staff(strand)
            if not _selects(strand) and seat.staff <= staff < seat.staff + min(seat.staves, self.part.staves):
                return staff - seat.staff + 1
        return None

    @cached_property
    def spellings(self) -> list[Spelling]:
        """By time, from 0, for the whole part."""
        return list({found.time: found for found in self._spellings()}.values())

    @cached_property
    def _spelling_times(self) -> list[int]:
        return [found.time for found in self.spellings]

    def spelling(self, time: int) -> Spelling:
        return self.spellings[max(bisect_right(self._spelling_times, time) - 1, 0)]

    @property
    def transposed(self) -> bool:
        return any(found.interval != Interval() for found in self.spellings)

    def _spellings(self) -> Iterator[Spelling]:
        key, own, doubled = Key(0), Interval(), False
        interval = None
        for change in (None, *self.part.attributes):
            if change and change.key is None and change.transposition is None:
                continue
            if change:
                key = change.key or key
                if change.transposition is not None:
                    own, doubled = change.transposition, change.doubled
            kept = self.transposition in (None, own.semitones)
            printed = own if kept else Interval.from_semitones(self.transposition or 0)
            semitones = self.shares[0].strand.transpose + own.semitones - printed.semitones
            # One spelling serves for as long as its keys stay simple, so that a modulation keeps its shape.
            opening = not change or not change.time
            if not interval or opening or interval.semitones != semitones or abs(key.fifths + interval.fifths) > 6:
                interval = Interval.from_semitones(semitones, key.fifths)
            moved = Key(key.fifths + interval.fifths) if interval.fifths else key
            yield Spelling(change.time if change else 0, interval, key.fifths, moved, printed, doubled)


def find_passages(arrangement: Arrangement, printed: Printed) -> list[Passage]:
    """The passages of a printed part, by start and then from the top."""
    groups: dict[tuple[int, ...], list[list[Share]]] = {}
    for index, seat in enumerate(printed.seats):
        for strand in seat.player.strands:
            start, end = max(strand.start, arrangement.start), min(strand.end, arrangement.end)
            if start < end or not arrangement.end:
                alike = groups.setdefault((start, end, strand.position, strand.transpose), [])
                share = Share(strand, seat, index)
                group = next((group for group in alike if all(_apart(share, other) for other in group)), None)
                if group is None:
                    alike.append([share])
                else:
                    group.append(share)
    found = [(start, end, shares) for (start, end, *_), alike in groups.items() for shares in alike]
    transposition = _transposition(printed, [shares[0].strand.part for _, _, shares in found])
    passages = [
        Passage(shares[0].strand.part, start, end, tuple(shares), transposition) for start, end, shares in found
    ]
    return sorted(passages, key=lambda passage: (passage.start, passage.shares[0].order))


def _selects(strand: Strand) -> bool:
    return strand.staff is not None or strand.track is not None


def _apart(share: Share, other: Share) -> bool:
    """Whether no note is wanted twice. Players who share a part both need its unisons once they have a staff each."""
    one, two = share.strand, other.strand
    if one.staff is not None and two.staff is not None and one.staff != two.staff:
        return True
    together = share.seat.staff == other.seat.staff or (one.part.staves > 1 and one.part.players == 1)
    return together and one.track is not None and two.track is not None and one.track != two.track


def _transposition(printed: Printed, sources: Sequence[Part]) -> int | None:
    """The ensemble's if it states one. Otherwise sources keep theirs, unless they disagree."""
    if printed.settings and printed.settings.transposition is not None:
        return printed.settings.transposition
    kinds = {
        tuple(change.transposition for change in part.attributes if change.transposition not in (None, Interval()))
        for part in sources
    }
    return 0 if len(kinds) > 1 else None

"""The keys, metres, clefs and transposition of a printed part."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, TypeVar, cast

from ensemble.arrange.layout.model import Printed, bar_end
from ensemble.arrange.layout.passage import Passage
from ensemble.arrange.model import Arrangement
from ensemble.score import Attributes, Clef, Interval, Note, Part
from ensemble.score.engraving import middle_line

T = TypeVar("T")

TREBLE, BASS = Clef("G", 2), Clef("F", 4)
#: Staff steps from the middle line within which a passage's middle note counts as readable: one ledger line.
_REACH = 6


def stated_clef(printed: Printed, staff: int) -> Clef | None:
    staves = printed.settings.staves if printed.settings else ()
    clef = staves[staff - 1].clef if staff <= len(staves) else None
    return clef and Clef(cast(Literal["G", "C", "F", "percussion"], clef[0]), clef[1], clef[2])


def source_clefs(part: Part, staff: int) -> list[tuple[int, Clef]]:
    return [(change.time, clef) for change in part.attributes for number, clef in change.clefs if number == staff]


def arrange_attributes(
    arrangement: Arrangement,
    printed: Printed,
    passages: Sequence[Passage],
    model: Part,
    notes: Sequence[Note],
    staves: int,
) -> tuple[Attributes, ...]:
    """`model` is the source part that gives the metres."""
    first = arrangement.start
    changes = {first: Attributes(first, model.line, staves=staves if staves > 1 else None)}

    def at(time: int) -> Attributes:
        return changes.get(time) or Attributes(time, model.line)

    if len(passages) == 1 and passages[0].complete and model.players > 1:
        changes[first] = changes[first]._replace(players=model.players)
    metres = [(change.time, change.metre) for change in model.attributes if change.metre]
    for time, metre in _within(metres, first, arrangement.end):
        changes[time] = at(time)._replace(metre=metre)
    spellings = [
        found
        for start, end, passage in _in_turn(passages, arrangement)
        for found in _within([(spelling.time, spelling) for spelling in passage.spellings], start, end)
    ]
    for time, key in _changes([(time, spelling.key) for time, spelling in spellings]):
        changes[time] = at(time)._replace(key=key)
    for time, (interval, doubled) in _changes(
        [(time, (found.transposition, found.doubled)) for time, found in spellings]
    ):
        if time > first or interval != Interval() or doubled:
            changes[time] = at(time)._replace(transposition=interval, doubled=doubled)
    for staff in range(1, staves + 1):
        for time, clef in _changes(_clefs(arrangement, printed, passages, notes, staff)):
            changes[time] = at(time)._replace(clefs=(*at(time).clefs, (staff, clef)))
    return tuple(changes[time] for time in sorted(changes))


def _within(values: Sequence[tuple[int, T]], start: int, end: int) -> list[tuple[int, T]]:
    """The value in force at `start`, and the changes after it up to `end`."""
    return list({max(time, start): (max(time, start), value) for time, value in values if time < max(end, 1)}.values())


def _changes(values: Sequence[tuple[int, T]]) -> list[tuple[int, T]]:
    return [*values[:1], *(after for before, after in pairwise(values) if after[1] != before[1])]


def _in_turn(passages: Sequence[Passage], arrangement: Arrangement) -> list[tuple[int, int, Passage]]:
    """The spans in which each passage sets the signs. During rests that is the next one, from a bar line on."""
    starts: list[tuple[int, Passage]] = []
    reached = arrangement.start
    for passage in passages:
        if passage.end > reached or not starts:
            starts.append((max(reached, min(passage.start, bar_end(arrangement.score, reached))), passage))
            reached = passage.end
    ends = [*(start for start, _ in starts[1:]), arrangement.end]
    return [(start, end, passage) for (start, passage), end in zip(starts, ends, strict=False)]


def _clefs(
    arrangement: Arrangement, printed: Printed, passages: Sequence[Passage], notes: Sequence[Note], staff: int
) -> list[tuple[int, Clef]]:
    """The source's clefs while they are readable. A stated clef replaces them, unless it is one of them."""
    stated = stated_clef(printed, staff)
    heights = sorted((note.onset, note.pitch.degree) for note in notes if note.pitch and note.staff == staff)
    clefs: list[tuple[int, Clef]] = []
    for start, end, passage in _in_turn([found for found in passages if found.source_staff(staff)], arrangement):
        own = source_clefs(passage.part, passage.source_staff(staff) or 1)
        if stated and (passage.transposed or stated not in (clef for _, clef in own)):
            clefs.append((start, stated))
            continue
        found = _within([(0, BASS if staff > 1 else TREBLE), *own], start, end)
        if passage.transposed or not passage.complete:
            found = list(_readable(found, end, heights))
        clefs += found
    opening = stated or (clefs[0][1] if clefs else BASS if staff > 1 else TREBLE)
    return [(arrangement.start, opening), *clefs[1:]]


def _readable(clefs: list[tuple[int, Clef]], end: int, heights: list[tuple[int, int]]) -> Iterator[tuple[int, Clef]]:
    for (time, clef), until in zip(clefs, [*(time for time, _ in clefs[1:]), end], strict=True):
        inside = sorted(degree for _, degree in heights[bisect_left(heights, (time,)) : bisect_left(heights, (until,))])
        if inside and clef.sign != "percussion":
            middle = inside[len(inside) // 2]
            if abs(middle - middle_line(clef)) > _REACH:
                clef = min((clef, TREBLE, BASS), key=lambda other: abs(middle - middle_line(other)))
        yield time, clef

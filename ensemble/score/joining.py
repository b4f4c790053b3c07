"""Several parts as one: the sources of one voice, or the voices of one printed part."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from typing import TypeVar

from ensemble.score.model import Part, Score
from ensemble.score.pitch import Interval
from ensemble.score.signs import Attributes, Direction, Key, merged
from ensemble.score.spanners import Spanner

_Value = TypeVar("_Value")
_TIME = attrgetter("time")


def joined(parts: Sequence[Part], score: Score) -> Part:
    """The parts, which transpose alike and open each of their staves with a clef, under the first one's name."""
    return replace(
        parts[0],
        notes=tuple(note for part in parts for note in part.notes),
        attributes=_attributes(parts, score),
        directions=in_order(found for part in parts for found in part.directions),
        figures=tuple(sorted({stack.time: stack for part in parts for stack in part.figures}.values(), key=_TIME)),
        comments=(),
        unisons={},
        laid_out=len(parts) == 1 and parts[0].laid_out,
        slurs=tuple(slur for part in parts for slur in part.slurs),
        ties=tuple(tie for part in parts for tie in part.ties),
        spanners=_in_turn([spanner for part in parts for spanner in part.spanners]),
        slips=tuple(dict.fromkeys(slip for part in parts for slip in part.slips)),
        origins=tuple(origin for part in parts for origin in part.origins),
    )


def in_order(directions: Iterable[Direction]) -> tuple[Direction, ...]:
    """By time, and only once what several have in common on a staff."""
    unique: dict[object, Direction] = {}
    for found in directions:
        unique.setdefault(identity(found), found)
    return tuple(sorted(unique.values(), key=_TIME))


def identity(found: Direction) -> object:
    """The same for directions that would be printed over each other."""
    unseen = found.look if found.kind == "layout" else found.look.hidden
    return found.time, found.kind, found.text, found.value, found.chord, found.staff, found.track, unseen


def _in_turn(spanners: list[Spanner]) -> tuple[Spanner, ...]:
    """A line ends where the next of its kind begins on its staff and track."""

    def lane(spanner: Spanner) -> tuple[str, int, int]:
        return spanner.stop.kind, spanner.start.staff, spanner.start.track

    kept = []
    for _, some in groupby(sorted(spanners, key=lambda one: (lane(one), one.start.time)), key=lane):
        lines = list(some)
        for line, following in zip(lines, [*lines[1:], None], strict=True):
            if not following or line.stop.time <= following.start.time:
                kept.append(line)
            elif line.start.time < following.start.time:
                kept.append(line.between(0, following.start.time))
    return tuple(sorted(kept, key=lambda one: one.start.time))


def _attributes(parts: Sequence[Part], score: Score) -> tuple[Attributes, ...]:
    """Each part sets the key and the clefs in its turn. A clef is stated afresh for each, even if it is the same."""
    line, players = parts[0].line, parts[0].players if len(parts) == 1 and parts[0].players > 1 else None
    staves = max(part.staves for part in parts)
    changes = [Attributes(0, line, staves=staves if staves > 1 else None, players=players)]
    metres = max(([(one.time, one.metre) for one in part.attributes if one.metre] for part in parts), key=bool)
    changes += [Attributes(time, line, metre=metre) for time, metre in metres]
    key, moved = None, (Interval(), False)
    for start, end, part in _turns(parts, score):
        for time, own in _within(
            [(0, Key(0)), *((one.time, one.key) for one in part.attributes if one.key)], start, end
        ):
            changes += [Attributes(time, line, own)] * (own != key)
            key = own
        stated = [(one.time, (one.transposition, one.doubled)) for one in part.attributes if one.transposition]
        for time, now in _within([(0, (Interval(), False)), *stated], start, end):
            changes += [Attributes(time, line, transposition=now[0], doubled=now[1])] * (now != moved)
            moved = now
    for staff in range(1, staves + 1):
        for start, end, part in _turns([part for part in parts if part.clefs(staff)], score):
            clefs = _within(part.clefs(staff), start, end)
            changes += [Attributes(time, line, clefs=((staff, clef),)) for time, clef in clefs]
    return tuple(merged(list(together)) for _, together in groupby(sorted(changes, key=_TIME), key=_TIME))


def _turns(parts: Sequence[Part], score: Score) -> Iterator[tuple[int, int, Part]]:
    """The spans in which each part sets the signs. During rests that is the next one, from a bar line on."""
    starts: list[tuple[int, Part]] = []
    reached = 0
    spans = [(origin.start, origin.end, part) for part in parts for origin in part.origins]
    spans = spans or [(0, score.length, part) for part in parts[:1]]
    for start, end, part in sorted(spans, key=lambda span: span[0]):
        if end > reached or not starts:
            bar = score.bar_at(reached)
            starts.append((max(reached, min(start, reached if reached == bar.start else bar.end)), part))
            reached = end
    for (start, part), end in zip(starts, [*(start for start, _ in starts[1:]), score.length], strict=False):
        yield start, end, part


def _within(values: Sequence[tuple[int, _Value]], start: int, end: int) -> list[tuple[int, _Value]]:
    """The value in force at `start`, and the changes after it up to `end`."""
    return list({max(time, start): value for time, value in values if time < max(end, 1)}.items())

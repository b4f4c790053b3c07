"""Which notes stand under one tuplet's number, and which tuplets stand inside another."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, groupby
from math import gcd
from typing import NamedTuple

from ensemble.score import Mark
from ensemble.score.lines import Chord
from ensemble.score.tremolos import own_tuplet

Ratio = tuple[int, int]


class Tuplet(NamedTuple):
    """Chords `first` to `last`, both included. `opening` is None where the source prints no number."""

    first: int
    last: int
    #: Its own: (3, 2) for a triplet, also inside another.
    ratio: Ratio
    opening: Mark | None = None
    inner: tuple["Tuplet", ...] = ()


class _Member(NamedTuple):
    """A chord of a tuplet, as if the tuplets that have been found around it were not there."""

    place: int
    duration: int
    ratio: Ratio
    #: The outermost first.
    starts: tuple[Mark, ...]
    stops: int


def group_tuplets(chords: Sequence[Chord], divisions: int, barlines: Sequence[int] = ()) -> list[Tuplet]:
    """Every chord that has a time modification, in tuplets that have no gap or bar line inside.

    The source's marks decide where it has them. Elsewhere a tuplet ends as soon as it is complete.
    """
    timed = [
        (place, ratio) for place, chord in enumerate(chords) if chord[0].glyph.tuplet and (ratio := own_tuplet(chord))
    ]
    stretches: list[list[_Member]] = []
    reached = None
    for place, ratio in timed:
        note = chords[place][0]
        if not note.duration:
            continue
        if reached != note.onset or bisect_left(barlines, note.onset) != bisect_right(barlines, note.onset):
            stretches.append([])
        stretches[-1].append(_Member(place, note.duration, ratio, *_marks(chords[place])))
        reached = note.end
    return [tuplet for stretch in stretches for tuplet in _tuplets(stretch, divisions)]


def outer_first(tuplets: Sequence[Tuplet], depth: int = 1) -> Iterator[tuple[int, Tuplet]]:
    """Each tuplet with its depth, followed by those inside it."""
    for tuplet in tuplets:
        yield depth, tuplet
        yield from outer_first(tuplet.inner, depth + 1)


def is_complete(chords: Sequence[Chord], divisions: int) -> bool:
    durations = [chord[0].duration for chord in chords]
    ratio = min(own_tuplet(chord) or (1, 1) for chord in chords if chord[0].duration)
    return _complete(sum(durations), min(durations), ratio, divisions)


def _marks(chord: Chord) -> tuple[tuple[Mark, ...], int]:
    """The marks that start a tuplet, and how many end one. The notes of a chord may repeat each other's."""
    starts: list[Mark] = []
    stops = 0
    for note in chord:
        if note.marks:
            starts = max([mark for mark in note.marks if mark.kind == "tuplet-start"], starts, key=len)
            stops = max(stops, sum(mark.kind == "tuplet-stop" for mark in note.marks))
    return tuple(sorted(starts, key=lambda mark: mark.value)), stops


def _tuplets(members: Sequence[_Member], divisions: int) -> Iterator[Tuplet]:
    ratios = sorted({member.ratio for member in members})
    outers = [
        outer
        for outer in dict.fromkeys((*ratios, *(factor for ratio in ratios for factor in _factors(ratio))))
        if any(_within(ratio, outer) for ratio in ratios)
    ]
    first = 0
    while first < len(members):
        nests = (_nest(members[first:], outer, divisions) for outer in outers)
        tuplet = next(filter(None, nests), None) or _simple(members, first, divisions)
        yield tuplet
        first = bisect_right(members, tuplet.last, first, key=lambda member: member.place)


def _simple(members: Sequence[_Member], first: int, divisions: int) -> Tuplet:
    """The tuplet of one ratio that begins at `first`."""
    head = members[first]
    opening = head.starts[0] if head.starts else None
    total, shortest, complete = 0, head.duration, None
    for at in range(first, len(members)):
        member = members[at]
        if at > first and (member.starts or member.ratio != head.ratio):
            break
        last = member.place
        total, shortest = total + member.duration, min(shortest, member.duration)
        if complete is None and _complete(total, shortest, head.ratio, divisions):
            complete = last
        if opening and member.stops:
            return Tuplet(head.place, last, head.ratio, opening)
        if not opening and (complete is not None or (member.stops and at > first)):
            break
    return Tuplet(head.place, last if complete is None else complete, head.ratio, opening)


def _nest(members: Sequence[_Member], ratio: Ratio, divisions: int) -> Tuplet | None:
    """The tuplet of this `ratio` that the `members` begin with, if it is complete and has others inside."""
    end = next((at for at, one in enumerate(members) if one.ratio != ratio and not _within(one.ratio, ratio)), None)
    members = members[:end]
    totals = accumulate(member.duration for member in members)
    shortest = accumulate((member.duration for member in members), min)
    ends = [at for at, sizes in enumerate(zip(totals, shortest, strict=True)) if _complete(*sizes, ratio, divisions)]
    if not ends:
        return None
    depths = list(accumulate(len(member.starts) - member.stops for member in members))
    closed = next((at for at, depth in enumerate(depths) if depth <= 0), None)
    marked = bool(members[0].starts) and closed in ends
    last = closed if marked and closed else next((at for at in ends if depths[at] <= 0), ends[0])
    head, *middle = members[: last + 1]
    if not middle:
        return None
    tail = middle.pop()
    # A single mark on a note of an inner tuplet is the inner one's, unless the pair of marks spans the whole.
    opens = bool(head.starts) and (marked or head.ratio == ratio or len(head.starts) > 1)
    closes = bool(tail.stops) and (marked or tail.ratio == ratio or tail.stops > 1)
    inside = [head._replace(starts=head.starts[opens:]), *middle, tail._replace(stops=tail.stops - closes)]
    if len({member.ratio for member in inside}) == 1 and not any(member.starts for member in inside):
        return None
    inner = tuple(_inner(inside, ratio, divisions))
    opening = head.starts[0] if opens else Mark("tuplet-start") if closes else None
    return Tuplet(head.place, tail.place, ratio, opening, inner) if inner else None


def _inner(members: Sequence[_Member], outer: Ratio, divisions: int) -> Iterator[Tuplet]:
    for own, run in groupby(members, key=lambda member: member.ratio == outer):
        if not own:
            plain = [
                one._replace(duration=one.duration * outer[0], ratio=_within(one.ratio, outer) or one.ratio)
                for one in run
            ]
            yield from _tuplets(plain, divisions * outer[1])


@lru_cache(maxsize=256)
def _factors(ratio: Ratio) -> tuple[Ratio, ...]:
    """The usual tuplets that notes of this ratio could be inside, for an outer one without notes of its own."""
    return tuple((actual, 1 << actual.bit_length() - 1) for actual in (3, 5, 7) if ratio[0] % actual == 0)


@lru_cache(maxsize=256)
def _within(ratio: Ratio, outer: Ratio) -> Ratio | None:
    """The tuplet that gives its notes this `ratio` when it stands inside `outer`: 9:4 is 3:2 inside 3:2."""
    for common in (1, gcd(*outer)) if outer[0] != outer[1] else ():
        actual, over = divmod(ratio[0] * common, outer[0])
        normal, under = divmod(ratio[1] * common, outer[1])
        if not (over or under) and (actual > normal > 1 or (actual, normal) == (2, 3)):
            return actual, normal
    return None


def _complete(total: int, shortest: int, ratio: Ratio, divisions: int) -> bool:
    """Whether the notes make up `ratio[0]` of some plain note value."""
    common = gcd(total, ratio[1] * divisions)
    plain = (total // common).bit_count() == 1 and (ratio[1] * divisions // common).bit_count() == 1
    return plain and (gcd(*ratio) == 1 or total >= ratio[0] * shortest)

"""Which notes stand under one tuplet's number."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from math import gcd
from typing import NamedTuple

from ensemble.score import Mark
from ensemble.score.lines import Chord


class Tuplet(NamedTuple):
    """Chords `first` to `last`, both included. The marks are None where the source prints no number."""

    first: int
    last: int
    ratio: tuple[int, int]
    opening: Mark | None = None
    closing: Mark | None = None


def group_tuplets(chords: Sequence[Chord], divisions: int, barlines: Sequence[int] = ()) -> list[Tuplet]:
    """Every chord that has a time modification, in tuplets that have one ratio and no gap or bar line inside.

    The source's marks decide where it has them. Elsewhere a tuplet ends as soon as it is complete.
    """
    timed = [index for index, chord in enumerate(chords) if chord[0].glyph.tuplet and chord[0].duration]
    stretches: list[list[int]] = []
    before = None
    for index in timed:
        note = chords[index][0]
        follows = before and before.end == note.onset and before.glyph.tuplet == note.glyph.tuplet
        if not follows or bisect_left(barlines, note.onset) != bisect_right(barlines, note.onset):
            stretches.append([])
        stretches[-1].append(index)
        before = note
    return [tuplet for stretch in stretches for tuplet in _tuplets(chords, stretch, divisions)]


def _tuplets(chords: Sequence[Chord], stretch: list[int], divisions: int) -> Iterator[Tuplet]:
    ratio = chords[stretch[0]][0].glyph.tuplet or (1, 1)
    marks = [{mark.kind: mark for note in chords[index] for mark in note.marks} for index in stretch]
    signs = [at for at, found in enumerate(marks) if "tuplet-start" in found or "tuplet-stop" in found]
    first = 0
    while first < len(stretch):
        opening = marks[first].get("tuplet-start")
        following = bisect_right(signs, first)
        limit = signs[following] if following < len(signs) else len(stretch)
        if opening and "tuplet-stop" in marks[first]:
            last = first
        elif opening and limit < len(stretch) and "tuplet-start" not in marks[limit]:
            last = limit
        else:
            limit += limit < len(stretch) and "tuplet-start" not in marks[limit]
            total, shortest = 0, chords[stretch[first]][0].duration
            for last in range(first, limit):
                duration = chords[stretch[last]][0].duration
                total, shortest = total + duration, min(shortest, duration)
                if _complete(total, shortest, ratio, divisions):
                    break
        yield Tuplet(stretch[first], stretch[last], ratio, opening, marks[last].get("tuplet-stop"))
        first = last + 1


def _complete(total: int, shortest: int, ratio: tuple[int, int], divisions: int) -> bool:
    """Whether the notes make up `ratio[0]` of some plain note value."""
    common = gcd(total, ratio[1] * divisions)
    plain = (total // common).bit_count() == 1 and (ratio[1] * divisions // common).bit_count() == 1
    return plain and (gcd(*ratio) == 1 or total >= ratio[0] * shortest)


def is_complete(chords: Sequence[Chord], divisions: int) -> bool:
    durations = [chord[0].duration for chord in chords]
    return _complete(sum(durations), min(durations), chords[0][0].glyph.tuplet or (1, 1), divisions)

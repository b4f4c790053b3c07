"""Which bars do not fit their metre, and have none of the reasons for it that printed music has."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ensemble.score import Barline, Metre, Part

#: A part's start, the ticks of its bar lines, and its end.
Grid = tuple[int, ...]


class Misfit(NamedTuple):
    start: int
    end: int
    metre: Metre


def misfitting(parts: Sequence[Part], position: int, grid: Grid, sharers: int, divisions: int) -> dict[int, Misfit]:
    """By the bar's index, for the part at `position`. So many `sharers` have its `grid`, itself included."""
    part, lengths = parts[position], [end - start for start, end in pairwise(grid)]
    metres = [(change.time, change.metre) for change in part.attributes if change.metre]
    odd: dict[int, tuple[Metre, int]] = {}
    for (time, metre), until in zip(metres, [*(time for time, _ in metres[1:]), grid[-1]], strict=False):
        full = 4 * metre.beats * divisions // metre.unit
        # A bar in which the metre changes may have any length.
        bars = range(bisect_left(grid, time), bisect_right(grid, until) - 1)
        if not metre.is_mensural and metre.symbol != "free":
            odd |= {index: (metre, full) for index in bars if lengths[index] != full}
    if not odd:
        return {}
    openings = {0, *(time for time, _ in metres)}
    sections = {*openings, *(line.time for line in part.barlines if _divides(line)), grid[-1]}
    numbered = {line.time for line in part.barlines if line.number} - openings
    held = sorted(note.onset for one in parts for note in one.held)
    edges = [at for at, (_, full) in odd.items() if lengths[at] < full and not sections.isdisjoint(grid[at : at + 2])]
    found = {}
    for index, (metre, full) in odd.items():
        start, end, length = grid[index], grid[index + 1], lengths[index]
        beside = lengths[max(index - 1, 0) : index] + lengths[index + 1 : index + 2]
        if length < full:
            # An upbeat, a section's end where there are upbeats, or one half of a split bar.
            upbeat = start in sections and (start not in numbered or 2 * length <= full)
            paired = len(edges) > 1 and (start in sections or end in sections)
            excused = upbeat or paired or full - length in beside
        else:
            # A cadenza; or two bars as one, as in a hemiola or alla breve.
            cadenza = bisect_left(held, start) < bisect_left(held, end)
            excused = cadenza or (length == 2 * full and (sharers > 1 or length in beside))
        # 12/8 may stand for the triplets of 4/4, and parts may be in different metres.
        excused = excused or (metre.beats % 3 == 0 and metre.unit > 4 and 3 * length == 2 * full and length in beside)
        if not excused and end < grid[-1] and not any(_full(other, start) * divisions == length for other in parts):
            found[index] = Misfit(start, end, metre)
    return found


def _divides(line: Barline) -> bool:
    return line.style != "regular" or bool(
        line.repeat_start or line.repeat_end or line.ending_start or line.ending_stop
    )


def _full(part: Part, time: int) -> Fraction:
    """The quarters in a bar of the part's metre."""
    changes = reversed(part.attributes[: bisect_right(part.attributes, time, key=lambda change: change.time)])
    return next((change.metre.quarters for change in changes if change.metre), Fraction(0))

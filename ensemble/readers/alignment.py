"""Bars that disagree with their metre or with another part: say where, and keep the parts together after it."""

from bisect import bisect_right
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import TypeVar

from ensemble.diagnostics import Report
from ensemble.readers.metres import Grid, misfitting
from ensemble.score import Attributes, Barline, Comment, Direction, Figures, Part

_Timed = TypeVar("_Timed", Attributes, Barline, Comment, Direction, Figures)


def aligned(parts: list[Part], divisions: int, report: Report) -> list[Part]:
    """The parts, with silence added where a bar is shorter than in another part."""
    grids = [_grid(part) for part in parts]
    votes = Counter(grids)
    misfits = {grid: misfitting(parts, grids.index(grid), grid, votes[grid], divisions) for grid in votes}
    usual = max(votes, key=lambda grid: (votes[grid], -len(misfits[grid])))
    other = parts[grids.index(usual)]
    for start, end, metre in misfits[usual].values():
        problem = f"lasts {_quarters(Fraction(end - start, divisions))}, but a bar of {metre.beats}/{metre.unit} has"
        _warn(other, start, end, f"{problem} {metre.quarters}", "correct its durations or the metre", report)
    if len(votes) == 1:
        return parts
    for part, grid in zip(parts, grids, strict=True):
        if grid != usual:
            _report(part, grid, other, usual, misfits[usual].keys() - misfits[grid].keys(), divisions, report)
    count = max(map(len, grids))
    if any(len(grid) != count and grid != usual[: len(grid)] for grid in grids):
        return parts  # with a bar line missing, times are a better guide than bar counts
    lengths = [[end - start for start, end in pairwise(grid)] + [0] * (count - len(grid)) for grid in grids]
    common = tuple(accumulate(map(max, zip(*lengths, strict=True)), initial=0))
    return [
        part if grid == common[: len(grid)] else _moved(part, grid, common)
        for part, grid in zip(parts, grids, strict=True)
    ]


def _grid(part: Part) -> Grid:
    return tuple(dict.fromkeys((0, *[line.time for line in part.barlines if line.controlling], part.length)))


def _warn(part: Part, start: int, end: int, problem: str, remedy: str, report: Report) -> None:
    """About the bar between two ticks, at the line on which it ends."""
    first, last = (bisect_right(part.barlines, time, key=lambda line: line.time) for time in (start, end))
    number = part.barlines[first - 1].number if first and part.barlines[first - 1].time == start else ""
    line = part.barlines[last - 1].line if last and part.barlines[last - 1].time == end else part.notes[-1].line
    report.warning(part.file, line, f"{f'bar {number}' if number else 'the bar that ends here'} {problem}", remedy)


def _report(
    part: Part, grid: Grid, other: Part, usual: Grid, blameless: set[int], divisions: int, report: Report
) -> None:
    """`blameless` are the indexes of the bars in which it is the other part that is wrong."""
    name = _name(other)
    for index, ((start, end), (usual_start, usual_end)) in enumerate(
        zip(pairwise(grid), pairwise(usual), strict=False)
    ):
        if end - start != usual_end - usual_start:
            own, theirs = Fraction(end - start, divisions), Fraction(usual_end - usual_start, divisions)
            if index not in blameless:
                _warn(
                    part, start, end, f"lasts {_quarters(own)}, but {theirs} in {name}", "correct its durations", report
                )
            if len(grid) != len(usual):
                return
    if len(grid) != len(usual):
        line = part.barlines[-1].line if part.barlines else part.line
        problem = f"this part has {len(grid) - 1} bars, but {name} has {len(usual) - 1}"
        report.warning(part.file, line, problem, "add the missing bars, or check that the parts belong together")


def _quarters(count: Fraction) -> str:
    return f"{count} quarter{'s' * (count != 1)}"


def _name(part: Part) -> str:
    return f'"{part.label}"' if part.label else "another part"


def _moved(part: Part, grid: Grid, common: Grid) -> Part:
    def moved(time: int) -> int:
        bar = bisect_right(grid, time) - 1
        return time - grid[bar] + common[bar]

    def signs(some: tuple[_Timed, ...]) -> tuple[_Timed, ...]:
        return tuple(sign._replace(time=moved(sign.time)) for sign in some)

    return replace(
        part,
        length=common[len(grid) - 1],
        notes=tuple(note._replace(onset=moved(note.onset)) for note in part.notes),
        attributes=signs(part.attributes),
        directions=signs(part.directions),
        barlines=signs(part.barlines),
        figures=signs(part.figures),
        comments=signs(part.comments),
    )

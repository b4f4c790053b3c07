"""Parts whose bars disagree: say where, and keep the parts together after it."""

from bisect import bisect_right
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import TypeVar

from ensemble.diagnostics import Report
from ensemble.score import Attributes, Barline, Comment, Direction, Figures, Part

_Timed = TypeVar("_Timed", Attributes, Barline, Comment, Direction, Figures)


def aligned(parts: list[Part], divisions: int, report: Report) -> list[Part]:
    """The parts, with silence added where a bar is shorter than in another part."""
    grids = [_grid(part) for part in parts]
    if len(set(grids)) == 1:
        return parts
    usual = Counter(grids).most_common(1)[0][0]
    other = parts[grids.index(usual)]
    for part, grid in zip(parts, grids, strict=True):
        if grid != usual:
            _report(part, grid, other, usual, divisions, report)
    count = max(map(len, grids))
    if any(len(grid) != count and grid != usual[: len(grid)] for grid in grids):
        return parts  # with a bar line missing, times are a better guide than bar counts
    lengths = [[end - start for start, end in pairwise(grid)] + [0] * (count - len(grid)) for grid in grids]
    common = tuple(accumulate(map(max, zip(*lengths, strict=True)), initial=0))
    return [
        part if grid == common[: len(grid)] else _moved(part, grid, common)
        for part, grid in zip(parts, grids, strict=True)
    ]


def _grid(part: Part) -> tuple[int, ...]:
    return tuple(dict.fromkeys((0, *(line.time for line in part.barlines if line.controlling), part.length)))


def _report(
    part: Part, grid: tuple[int, ...], other: Part, usual: tuple[int, ...], divisions: int, report: Report
) -> None:
    lines = {line.time: line for line in part.barlines}
    name = _name(other)
    for (start, end), (usual_start, usual_end) in zip(pairwise(grid), pairwise(usual), strict=False):
        if end - start != usual_end - usual_start:
            opening = lines.get(start)
            bar = f"bar {opening.number}" if opening and opening.number else "the bar that ends here"
            own, theirs = Fraction(end - start, divisions), Fraction(usual_end - usual_start, divisions)
            line = lines[end].line if end in lines else part.notes[-1].line
            report.warning(
                part.file, line, f"{bar} lasts {own} quarters, but {theirs} in {name}", "correct its durations"
            )
            if len(grid) != len(usual):
                return
    if len(grid) != len(usual):
        line = part.barlines[-1].line if part.barlines else part.line
        problem = f"this part has {len(grid) - 1} bars, but {name} has {len(usual) - 1}"
        report.warning(part.file, line, problem, "add the missing bars, or check that the parts belong together")


def _name(part: Part) -> str:
    return f'"{part.label}"' if part.label else "another part"


def _moved(part: Part, grid: tuple[int, ...], common: tuple[int, ...]) -> Part:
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

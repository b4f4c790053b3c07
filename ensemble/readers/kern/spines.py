"""Humdrum's grid: lines cut into tokens, and the spine that each is in as spines split, join and change places."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, groupby
from typing import NamedTuple

from ensemble import limits
from ensemble.diagnostics import Report
from ensemble.readers import sizes
from ensemble.text import ODD_SPACE, plain_spaces, without_fences

_PATHS = frozenset(("*^", "*v", "*x", "*+", "*-"))
_STAFF = re.compile(r"\*staff([0-9]{1,4})")
#: Tabs part the tokens. Text that has been pasted has blanks instead, which also part the notes of a chord.
_SEPARATORS = (re.compile(r"(?<! ) *+\t[ \t]*"), re.compile(r"\s{2,}|\t"), re.compile(r"\s+"))


@dataclass(eq=False)
class Column:
    """A spine with all that split from it. `kind` is its exclusive interpretation without the stars."""

    kind: str
    line: int
    #: The interpretations before its first data.
    tags: list[str] = field(default_factory=list)
    begun: bool = False

    def tagged(self, pattern: str) -> str:
        """What the pattern's group finds in the first tag that matches."""
        return next((found[1] for tag in self.tags if (found := re.fullmatch(pattern, tag))), "")


@dataclass(eq=False, frozen=True)
class Spine:
    """A stretch of a column between two changes of its path. `staff` is the number after `*staff`, or 0."""

    column: Column
    layer: int = 0
    staff: int = 0


class Row(NamedTuple):
    """A global comment has one token and no spines."""

    line: int
    spines: tuple[Spine, ...]
    tokens: list[str]


@dataclass
class Segment:
    """From a line of exclusive interpretations to the end of their spines, with the comments before it."""

    file: str
    line: int
    #: From left to right.
    columns: list[Column]
    rows: list[Row]


def read_segments(text: str, file: str, report: Report) -> list[Segment]:
    sizes.check(text.count("\n"), limits.LINES, "lines", file, 1, report)
    text = plain_spaces(without_fences(text), rf"(?m)^\*\*.*{ODD_SPACE}|^{ODD_SPACE}|{ODD_SPACE}$")
    lines = [(number, line) for number, raw in enumerate(text.split("\n"), 1) if (line := raw.strip())]
    segments: list[Segment] = []
    rows: list[Row] = []
    spines: tuple[Spine, ...] = ()
    for number, line in lines:
        if line.startswith("!!"):
            rows.append(Row(number, (), [line]))
        elif line.startswith("**") and all(spine.column.kind for spine in spines) and "\t*\t" not in f"{line}\t":
            if spines:
                _unfinished(file, number, report)
                rows = []
            columns = [Column(name.lstrip("*"), number) for name in line.split()]
            sizes.check(len(columns), limits.VOICES, "spines", file, number, report)
            segments.append(Segment(file, number, columns, rows))
            spines = tuple(map(Spine, columns))
        elif not spines:
            problem = "this line stands outside the spines, and is passed over"
            if not line.startswith("!") and "**kern" in text:
                report.warning(file, number, problem, "begin it with !! to make it a comment")
        elif tokens := _tokens(line, len(spines), number == lines[-1][0], file, number, report):
            row = Row(number, spines, tokens)
            rows.append(row)
            if "*" in line:
                spines = _after(row, segments[-1], report)
                rows = rows if spines else []
            elif line[0] not in "!=":
                for spine in spines:
                    spine.column.begun = True
    if spines:
        _unfinished(file, lines[-1][0], report)
    segments = [segment for segment in segments if any(column.kind == "kern" for column in segment.columns)]
    if not segments:
        others = " ".join(dict.fromkeys(re.findall(r"\*\*\w{1,20}", text[:10_000])))
        problem = f"this is not Humdrum kern: it has no **kern spine{others and f', only {others}'}"
        problem = problem if text.strip() else "the file is empty"
        report.fatal(file, lines[0][0] if lines else 1, problem, "begin the music with a line that has **kern")
    if not spines:
        segments[-1].rows += rows
    return segments


def _unfinished(file: str, line: int, report: Report) -> None:
    problem = "the spines stop here without an end"
    report.warning(file, line, problem, "get the file again if it was cut short, or end each spine with *-")


def _tokens(line: str, width: int, last: bool, file: str, number: int, report: Report) -> list[str]:
    """One for each spine, or none if the line is passed over."""
    tokens = line.split("\t")
    if len(tokens) == width and " " not in line and all(tokens):
        return tokens
    for separator in _SEPARATORS[: 2 if "\t" in line else 3]:
        if len(tokens := separator.split(line)) == width:
            return tokens
    if line[0] == "!":
        return []
    tokens = _SEPARATORS[0].split(line)
    problem = f"this line has {len(tokens)} field{'s' * (len(tokens) > 1)}, but the spines here number {width}"
    remedy = "give each spine one token, with tabs between, and check the *^ and *v above"
    alike = len(set(tokens)) == 1 and line[0] in "=*." and tokens[0] not in _PATHS - {"*-"}
    if not (alike or last):
        # There is no telling whose token is missing, so the notes could go to the wrong parts.
        report.fatal(file, number, problem, remedy)
    report.warning(file, number, problem, remedy)
    return tokens[:1] * width if alike else []


def _after(row: Row, segment: Segment, report: Report) -> tuple[Spine, ...]:
    """The spines that go on from a line of interpretations."""
    cells = [(_interpreted(spine, token, segment), token) for spine, token in zip(row.spines, row.tokens, strict=True)]
    crossing = [at for at, token in enumerate(row.tokens) if token == "*x"]
    if len(crossing) % 2:
        report.warning(segment.file, row.line, "this *x has no partner, and is passed over", "mark both spines with *x")
    for left, right in zip(crossing[::2], crossing[1::2], strict=False):
        cells[left], cells[right] = cells[right], cells[left]
    spines = tuple(_paths(cells, row.line, segment, report))
    sizes.check(max(len(spines), len(segment.columns)), limits.VOICES, "spines", segment.file, row.line, report)
    return spines


def _interpreted(spine: Spine, token: str, segment: Segment) -> Spine:
    column = spine.column
    if token.startswith("**") and not column.kind:
        column.kind = token[2:]
    elif token.startswith("**") and token[2:] != column.kind:
        segment.columns.insert(segment.columns.index(column) + 1, other := Column(token[2:], column.line))
        return Spine(other)
    elif token.startswith("*") and not column.begun:
        column.tags.append(token)
    staff = _STAFF.fullmatch(token)
    return Spine(column, spine.layer, int(staff[1])) if staff else spine


def _paths(cells: list[tuple[Spine, str]], line: int, segment: Segment, report: Report) -> Iterator[Spine]:
    taken = {(spine.column, spine.layer) for spine, _ in cells}
    for token, run in groupby(cells, key=lambda cell: cell[1]):
        spines = [spine for spine, _ in run]
        if token == "*v":
            if len(spines) == 1:
                problem = "this *v has none beside it to join, and is passed over"
                report.warning(segment.file, line, problem, "put *v in two spines that are next to each other")
            first = spines[0]
            yield Spine(first.column, min(one.layer for one in spines if one.column is first.column), first.staff)
            continue
        for spine in spines:
            column = spine.column
            if token == "*^":
                layer = next(layer for layer in count() if (column, layer) not in taken)
                taken.add((column, layer))
                yield from (Spine(column, spine.layer, spine.staff), Spine(column, layer, spine.staff))
            elif token == "*+":
                segment.columns.insert(segment.columns.index(column) + 1, added := Column("", line))
                yield from (spine, Spine(added))
            elif token != "*-":
                yield spine

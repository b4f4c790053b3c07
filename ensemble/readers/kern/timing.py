"""When each line of a segment happens. What stands on one line is together, whatever the lengths above it add up to."""

from fractions import Fraction
from typing import NamedTuple

from ensemble.diagnostics import Report
from ensemble.readers.kern.spines import Row, Segment, Spine
from ensemble.readers.kern.tokens import Token, Tokens


class Moment(NamedTuple):
    """`closing` is set on a line that stands before the bar line at its time, or after the last note."""

    row: Row
    time: int
    closing: bool


def is_data(token: str) -> bool:
    return token[0] not in "!*=" and token != "."


def notes_of(row: Row, tokens: Tokens) -> list[tuple[Spine, Token]]:
    cells = zip(row.spines, row.tokens, strict=False)
    return [(spine, tokens[text]) for spine, text in cells if spine.column.kind == "kern" and is_data(text)]


def ticks(quarters: Fraction, divisions: int) -> int:
    return quarters.numerator * divisions // quarters.denominator


def timed(segment: Segment, tokens: Tokens, start: int, divisions: int, report: Report) -> tuple[list[Moment], int]:
    """The segment's lines with their times, and its end."""
    onsets, end = _onsets(segment, tokens, start, divisions, report)
    moments: list[Moment] = []
    before, first = start, 0
    for index, time in (*onsets.items(), (len(segment.rows), end)):
        moments += _between(segment.rows[first:index], before, time, tokens, start < time, last=time == end)
        moments += [Moment(row, time, False) for row in segment.rows[index : index + 1]]
        before, first = time, index + 1
    return moments, end


def _onsets(segment: Segment, tokens: Tokens, start: int, divisions: int, report: Report) -> tuple[dict[int, int], int]:
    """By their index, the lines on which something starts that takes time. Each waits for the latest of its spines."""
    onsets: dict[int, int] = {}
    reached: dict[Spine, int] = {}
    ends = {start}
    for index, row in enumerate(segment.rows):
        starting = [(spine, token.quarters) for spine, token in notes_of(row, tokens) if token.quarters]
        if not starting:
            continue
        time = max(min(ends), *(reached.get(spine, start) for spine, _ in starting))
        for spine, quarters in starting:
            if reached.get(spine, time) < time:
                lag = Fraction(time - reached[spine], divisions)
                problem = f"spine {row.spines.index(spine) + 1} comes to this line {lag} quarters before the others"
                report.warning(segment.file, row.line, f"{problem}, and waits", "correct the lengths above it")
            reached[spine] = time + ticks(quarters, divisions)
            ends.add(reached[spine])
        onsets[index] = time
        ends = {end for end in ends if end > time}
    return onsets, max(ends)


def _between(rows: list[Row], before: int, after: int, tokens: Tokens, begun: bool, *, last: bool) -> list[Moment]:
    """Lines between two onsets. Those of data with no note share the time out, and the rest go with the next."""
    bars = [at for at, row in enumerate(rows) if any(token[0] == "=" for token in row.tokens)]
    empty: list[int] = []
    for at, row in enumerate(rows[: bars[0]] if bars else rows):
        if notes_of(row, tokens):
            break
        empty += [at] * (row.tokens[0][0] not in "!*")
    moments, passed = [], 0
    for at, row in enumerate(rows):
        time = before + (after - before) * (passed + 1) // (len(empty) + 1)
        moments.append(Moment(row, time, begun and time == after and (last or bool(bars and at < bars[0]))))
        passed += passed < len(empty) and empty[passed] == at
    return moments

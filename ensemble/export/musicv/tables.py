"""Contours in MUSIC V's few function tables. A table is made just before its note, and is free again after it."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ensemble.contour import Floats
from ensemble.diagnostics import Report
from ensemble.export.musicv import capacity
from ensemble.export.musicv.sections import SECOND, Ticks, Times
from ensemble.export.musicv.starter import Patch, Words, exact_glide
from ensemble.export.notelist.curves import Points, Traces, linked, on_grid, thinned
from ensemble.export.notelist.formats import MUSICV, number
from ensemble.export.notelist.statements import DURATION, INSTRUMENT, Indexes, Statements

Corners = tuple[tuple[int, str], ...]

#: So many corners always fit in one statement.
_CORNERS = 16
#: The turns that a table can hold, at two steps each. The starter uses half of a table.
_TURNS = 256
#: The statements and words that are set aside for one note's tables: 40 such notes still fit in a section.
_MOST_RESERVED = (8, 160)


class Linked(NamedTuple):
    """A field that names tables, in the statements of one feed. The tables hold its values over the `divisor`."""

    field: int
    rows: Indexes
    traces: Traces
    divisor: int
    line: int


def linked_fields(listed: Statements) -> tuple[list[Linked], list[str]]:
    """The fields, and comments on those that are too large for a table as they are."""
    found = []
    divisors: dict[tuple[int, int], int] = {}
    for feed, rows, link, traces in linked(listed):
        largest = traces.peaks(np.abs(listed.fields[:, link.id - 1]))[rows].max()
        key = (feed.link.instrument.id, link.id)
        power = math.ceil(math.log10(max(largest / capacity.TABLE_VALUE, 1)))
        divisors[key] = max(10**power, divisors.get(key, 1))
        found.append((key, Linked(link.id, rows, traces, 1, link.line or feed.link.line)))
    remarks = [
        MUSICV.remark(f"The tables in {MUSICV.field(field)} of instrument {instrument} are divided by {divisor}")
        for (instrument, field), divisor in divisors.items()
        if divisor > 1
    ]
    return [one._replace(divisor=divisors[key]) for key, one in found], remarks


def reserved(count: int, fields: list[Linked], shapes: list[Traces]) -> Ticks:
    """For each of `count` statements, the statements and words that its tables may take."""
    tables, pieces = np.zeros((2, count), np.int64)
    for one in fields:
        tables[one.rows] += 1
        pieces += np.bincount(one.traces.row, minlength=count)
    for traces in shapes:
        own = np.bincount(traces.row, minlength=count)
        tables, pieces = tables + (own > 0), pieces + own
    costs: Ticks = np.minimum(
        np.column_stack((tables + 2 * pieces // _CORNERS, 13 * tables + 5 * pieces)), _MOST_RESERVED
    )
    return costs


class Pieces(NamedTuple):
    """The notes of the deck: a statement's row, or the part of it in one section."""

    rows: Indexes
    times: Times
    section: Indexes
    #: The seconds of each that earlier sections have played.
    before: Floats
    fields: Floats

    def within(self, traces: Traces, most: int, listed: Statements, report: Report) -> Iterator[tuple[int, Points]]:
        """The line of each piece that has one, for a table that is good for `most` corners."""
        starts, ends = self.times
        for piece, every in traces.during(self.rows, starts / SECOND, (ends - starts) / SECOND).points():
            points = thinned(every, most)
            if len(points) > most:
                fact = f"a contour turns more than {most} times in this note, and MUSIC V's table misses some turns"
                report.note(*listed.place(self.rows[piece])[:2], fact, "divide the note, or use Csound")
            yield piece, points


class Wish(NamedTuple):
    """A table for a piece. Its number goes into `field`, and the `others` are filled with it."""

    piece: int
    corners: Corners
    field: int
    others: dict[int, float]
    #: That of the link which asks for it. None is the starter, which can do without.
    line: int | None = None


def linked_wishes(listed: Statements, pieces: Pieces, fields: list[Linked], report: Report) -> Iterator[Wish]:
    """Each table runs over its whole note."""
    for one in fields:
        moving = dict(pieces.within(one.traces, _TURNS, listed, report))
        for piece in np.flatnonzero(np.isin(pieces.rows, one.rows)).tolist():
            points = moving.get(piece) or [(0.0, listed.fields[pieces.rows[piece], one.field - 1])]
            yield Wish(piece, _corners(points, capacity.TABLE, 0.0, one.divisor, 6), one.field, {}, one.line)


def starter_wishes(
    listed: Statements, pieces: Pieces, patches: list[Patch], shapes: dict[str, Traces], report: Report
) -> Iterator[Wish]:
    """`shapes` are by quantity. An instrument that had no room for one has no field for its table."""
    by_id = {one.roles.instrument.id: one for one in patches}
    for name, traces in shapes.items():
        for piece, points in pieces.within(traces, _TURNS // 2, listed, report):
            fields = pieces.fields[piece]
            patch = by_id[int(fields[INSTRUMENT])]
            if name not in patch.shaped:
                yield Wish(piece, (), 0, {})
                continue
            onset = fields[patch.ends(name)[0] - 1]
            change = max((value - onset for _, value in points), key=abs)
            period, steps = exact_glide(fields[DURATION])
            corners = _corners(points, steps, onset, change or 1.0, 3)
            if corners == ((0, "0"), (round(steps), "1"), (capacity.TABLE, "1")):
                # The instrument's own table is this straight way.
                fields[patch.added[f"{name} change"] - 1] = change
                continue
            others = {patch.added[f"{name} change"]: change, patch.added["glide"]: period}
            yield Wish(piece, corners, patch.added[f"{name} table"], others)


def grant(
    listed: Statements, pieces: Pieces, ranks: Iterable[Iterable[Wish]], free: list[int], room: Ticks, report: Report
) -> dict[int, list[Words]]:
    """Fill the pieces' fields, rank by rank, from the `free` tables and within the `room` that each section has left.

    The result is, by piece, the operands after the time of each GEN statement that goes before it.
    """
    busy: dict[int, list[tuple[int, int]]] = {table: [] for table in free}
    dealt = [pair for wishes in ranks for pair in _deal(sorted(wishes, key=attrgetter("piece")), pieces.times, busy)]
    held: dict[int, Corners] = {}
    made: dict[int, list[Words]] = {}
    for wish, table in sorted(dealt, key=lambda pair: pair[0].piece):
        if table and held.get(table) != wish.corners:
            statements, left = list(_statements(table, wish.corners)), room[pieces.section[wish.piece]]
            cost = (len(statements), sum(len(words) + 3 for words in statements))
            if (left >= cost).all():
                left -= cost
                held[table] = wish.corners
                made.setdefault(wish.piece, []).extend(statements)
        if held.get(table) == wish.corners:
            for field, value in (*wish.others.items(), (wish.field, table)):
                pieces.fields[wish.piece, field - 1] = value
        else:
            _refuse(listed, pieces.rows[wish.piece], wish.line, len(free), report)
    return made


def _deal(wishes: list[Wish], times: Times, busy: dict[int, list[tuple[int, int]]]) -> list[tuple[Wish, int]]:
    """A table for each wish, or 0. `busy` has the spans that each table is promised for, in order, and gains these."""
    promised = {table: spans.copy() for table, spans in busy.items()}
    held: dict[int, Corners] = {}
    until = dict.fromkeys(busy, 0)

    def is_open(table: int, start: int, end: int) -> bool:
        earlier = bisect_left(promised[table], (end,))
        return not earlier or promised[table][earlier - 1][1] <= start

    dealt = []
    for wish in wishes:
        start, end = int(times.starts[wish.piece]), int(times.ends[wish.piece])
        alike = (table for table in held if held[table] == wish.corners)
        idle = (table for table in until if until[table] <= start and wish.corners)
        if table := next((table for table in chain(alike, idle) if is_open(table, start, end)), 0):
            held[table], until[table] = wish.corners, max(until[table], end)
            busy[table].append((start, until[table]))
        dealt.append((wish, table))
    return dealt


def _refuse(listed: Statements, row: int, line: int | None, free: int, report: Report) -> None:
    file, source_line, bar = listed.place(row)
    if line is not None:
        problem = f"the notes of bar {bar} need more tables than MUSIC V has room for ({free} beside the starter's)"
        remedy = "use CURVE for fewer voices or contours, give more instruments one timbre, or use Csound"
        report.fatal(listed.performance.ensemble.file, line, problem, remedy)
    fact = "MUSIC V has no room for the swell or bend inside this note, so that is left out"
    report.note(file, source_line, fact, "Csound plays all of it")


def _statements(table: int, corners: Corners) -> Iterator[Words]:
    """GEN1 stops at a place of 0, and the next statement goes on from there."""
    for first in range(0, len(corners) - 1, _CORNERS - 1):
        some = corners[first : first + _CORNERS]
        ending = (some[-1][1], 0) if some[-1] != corners[-1] else ()
        yield 1, table, *(word for place, value in some for word in (value, place)), *ending


def _corners(points: Points, steps: float, zero: float, unit: float, decimals: int) -> Corners:
    """A whole table, which is flat after so many `steps`. GEN1 knows no jump, so one takes the step before it."""
    values: dict[int, str] = {}
    whole = [*points, (capacity.TABLE / steps, points[-1][1])]
    for place, value in on_grid(whole, steps, lambda value: number(round((value - zero) / unit, decimals))):
        if place and place in values:
            values.setdefault(place - 1, values[place])
        values[place] = value
    return tuple(sorted(values.items()))

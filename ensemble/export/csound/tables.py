"""Function tables of contours. Equal ones are made once."""

import math
from collections.abc import Iterator

import numpy as np

from ensemble.contour import Floats
from ensemble.diagnostics import Report
from ensemble.export.notelist.curves import Points, Traces, linked, on_grid, thinned
from ensemble.export.notelist.formats import CSOUND, number
from ensemble.export.notelist.statements import DURATION, Statements

#: Far above the numbers that people give their own tables, and those that ftgen chooses, which start at 101.
_FIRST = 10001
#: A table with corners has a step for every so many seconds, within these bounds.
_STEP, _FEWEST_STEPS, _MOST_STEPS = 0.005, 256, 65536
#: GEN07 reads no more than the 1,998 fields that a statement holds.
_MOST_CORNERS = 990


class Tables:
    def __init__(self, listed: Statements, last_taken: int, report: Report) -> None:
        self._listed, self._first, self._report = listed, max(_FIRST, last_taken + 1), report
        self._numbers: dict[str, int] = {}

    def linked_fields(self) -> Floats:
        """The statements, with a table's number wherever a link asks for one."""
        fields = self._listed.fields.copy()
        for _, rows, link, traces in linked(self._listed):
            column = self.column(traces)
            steady = rows[column[rows] == 0]
            values, which = np.unique(fields[steady, link.id - 1], return_inverse=True)
            numbers = [self._number([(0.0, value), (1.0, value)], 0) for value in values.tolist()]
            column[steady] = np.array(numbers)[which]
            fields[rows, link.id - 1] = column[rows]
        return fields

    def column(self, traces: Traces) -> Floats:
        """For each statement the number of its table, or 0 if it has no trace."""
        column = np.zeros(len(self._listed.fields))
        for row, points in traces.of_statements(self._listed).points():
            column[row] = self._number(points, row)
        return column

    def lines(self) -> Iterator[str]:
        if self._numbers:
            yield CSOUND.remark(
                "Each table holds a contour from the start of a note to its end, in even steps of time."
            )
        yield from (f"f {table} 0 {text}" for text, table in self._numbers.items())

    def _number(self, points: Points, row: int) -> int:
        wanted = self._listed.fields[row, DURATION] / _STEP if len(set(points)) > 2 else 0
        steps = 2 ** math.ceil(math.log2(min(max(wanted, _FEWEST_STEPS), _MOST_STEPS)))
        points = thinned(points, _MOST_CORNERS)
        if len(points) > _MOST_CORNERS:
            fact = f"a contour turns more than {_MOST_CORNERS} times in this note, and its table misses some turns"
            self._report.note(*self._listed.place(row)[:2], fact, "divide the note")
            points = [points[at] for at in np.linspace(0, len(points) - 1, _MOST_CORNERS).astype(np.intp)]
        corners = on_grid(points, steps, number)
        words, reached = [str(steps + 1), "-7", corners[0][1]], 0
        for place, value in corners[1:]:
            words += (str(place - reached), value)
            reached = place
        return self._numbers.setdefault(" ".join(words), self._first + len(self._numbers))

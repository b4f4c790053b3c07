"""The problems of one ensemble file, gathered so that they can be reported in the order of its lines."""

from collections.abc import Iterable
from itertools import islice
from typing import NoReturn

from ensemble.diagnostics import EnsembleError, Report
from ensemble.text import nearest, printable

#: Errors after which reading stops. Each costs a search for the nearest name.
MOST_ERRORS = 200


class Faults:
    def __init__(self, file: str, report: Report) -> None:
        self.file = file
        self.report = report
        self.errors = 0
        #: Names and ids of elements that were left out for an error. A reference to one is not a second error.
        self.dropped: set[str] = set()
        self._found: dict[tuple[int, str, str], bool] = {}

    def note(self, line: int, fact: str, remedy: str) -> None:
        self.report.note(self.file, line, printable(fact), printable(remedy))

    def warning(self, line: int, problem: str, remedy: str) -> None:
        self._found[line, problem, remedy] = False

    def error(self, line: int, problem: str, remedy: str) -> None:
        self._found[line, problem, remedy] = True
        self.errors += 1
        if self.errors == MOST_ERRORS:
            self.fatal(line, f"reading stops here, after {MOST_ERRORS} errors", "mend these and check the file again")

    def fatal(self, line: int, problem: str, remedy: str) -> NoReturn:
        self._found[line, problem, remedy] = True
        self.stop()

    def limit(self, line: int, number: int, most: int, what: str) -> None:
        if number > most:
            self.fatal(line, f"the file has more than {most:,} {what}", "use fewer, or split it into several")

    def stop(self) -> NoReturn:
        self.hand_over()
        raise EnsembleError(self.report.diagnostics)

    def hand_over(self) -> None:
        for (line, problem, remedy), is_error in sorted(self._found.items(), key=lambda found: found[0][0]):
            record = self.report.error if is_error else self.report.warning
            record(self.file, line, printable(problem), printable(remedy))


def short(value: str) -> str:
    return value if len(value) <= 60 else f"{value[:57]}..."


def quoted(value: str) -> str:
    return f'"{short(value)}"'


def listed(choices: Iterable[str], most: int = 14) -> str:
    """As in "a, b or c"."""
    *others, last = [short(choice) for choice in islice(choices, most + 1)] or ["nothing"]
    return f"{', '.join(others)} or {'another' if len(others) == most else last}" if others else last


def closest(value: str, choices: Iterable[str]) -> str | None:
    """The choice that `value` is a slip for, or else the only one that it is a part of."""
    names = [choice for choice in islice(choices, 300) if len(choice) < 80]
    part = value[:80].casefold()
    holding = [name for name in names if len(part) > 2 and part in name.casefold()]
    return nearest(part, names) or (holding[0] if len(holding) == 1 else None)

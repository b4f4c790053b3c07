"""Problems as data: any layer collects them, and only the command line prints them."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Literal, NamedTuple, NoReturn

from ensemble import limits

Severity = Literal["note", "warning", "error"]

#: How often one fault is listed before the rest are only counted.
SAME_FAULT = 5
#: The same for faults that differ in their wording and share a remedy.
SAME_REMEDY = 25


class Diagnostic(NamedTuple):
    """One problem. `message` reads "what is wrong; what to do", and `line` is 0 where no line applies."""

    severity: Severity
    file: str
    line: int
    message: str

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        return f"{place}: {self.severity}: {self.message}"


class EnsembleError(Exception):
    """Bad input. `diagnostics` holds every problem found up to that point, warnings included."""

    def __init__(self, diagnostics: tuple[Diagnostic, ...]) -> None:
        super().__init__(diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(str(found) for found in self.diagnostics if found.severity == "error")


class Report:
    """Collects diagnostics. An exact repeat is dropped, and a fault that recurs is listed a few times and counted."""

    def __init__(self) -> None:
        self.failed = False
        self._count = 0
        self._listed: dict[Diagnostic, None] = {}
        self._seen: Counter[tuple[str, ...]] = Counter()
        self._unlisted: dict[tuple[str, ...], tuple[Diagnostic, int]] = {}
        self._noted: dict[tuple[str, str], dict[tuple[str, int], None]] = {}

    def note(self, file: str, line: int, fact: str, remedy: str) -> None:
        """Something to know that is nobody's fault. One wording is one kind, which is said once, at its first place."""
        self._noted.setdefault((fact, remedy), {})[file, line] = None

    def warning(self, file: str, line: int, problem: str, remedy: str) -> None:
        self._add("warning", file, line, problem, remedy)

    def error(self, file: str, line: int, problem: str, remedy: str) -> None:
        """Record an error and go on, so that one run finds as many as it can."""
        self.failed = True
        self._add("error", file, line, problem, remedy)

    def fatal(self, file: str, line: int, problem: str, remedy: str) -> NoReturn:
        """Record an error after which nothing more can be done."""
        self.error(file, line, problem, remedy)
        raise EnsembleError(self.diagnostics)

    def include(self, warnings: Iterable[Diagnostic]) -> None:
        """Take over what another report has held back."""
        self._listed |= dict.fromkeys(warnings)

    def absorb(self, other: "Report") -> None:
        """Take over all that a trial has found, its errors and notes too."""
        self.include(other.diagnostics)
        self.failed |= other.failed
        for kind, places in other._noted.items():
            self._noted.setdefault(kind, {}).update(places)

    def stop_on_error(self) -> None:
        if self.failed:
            raise EnsembleError(self.diagnostics)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        counted = (
            first._replace(message=f"{count} more like this one, from this line on: {first.message}")
            if count > 1
            else first
            for first, count in self._unlisted.values()
        )
        return (*self._listed, *counted)

    @property
    def remarks(self) -> tuple[Diagnostic, ...]:
        """The notes. They are kept apart from the problems, so that nothing that fails on a warning sees them."""
        return tuple(
            Diagnostic("note", *next(iter(places)), f"{fact}{_elsewhere(len(places))}; {remedy}")
            for (fact, remedy), places in self._noted.items()
        )

    def _add(self, severity: Severity, file: str, line: int, problem: str, remedy: str) -> None:
        self._count += 1
        if self._count == limits.FAULTS:
            self.fatal(
                file, line, f"there are {limits.FAULTS:,} faults by this line", "check that this is the right file"
            )
        found = Diagnostic(severity, file, line, f"{problem}; {remedy}")
        if found in self._listed:
            return
        kind = (severity, file, re.sub(r"\d+", "", remedy))
        fault = (*kind, re.sub(r"\d+", "", problem))
        if self._seen[fault] < SAME_FAULT and self._seen[kind] < SAME_REMEDY:
            self._seen.update((fault, kind))
            self._listed[found] = None
        else:
            first, count = self._unlisted.get(kind, (found, 0))
            self._unlisted[kind] = (first, count + 1)


def _elsewhere(places: int) -> str:
    return f" ({places:,} places)" if places > 1 else ""


def kind_of(note: Diagnostic) -> str:
    """What a note says, without the count of its places."""
    return re.sub(r" \([\d,]+ places\);", ";", note.message)

"""The command `check`."""

from __future__ import annotations

import gc
import json
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from ensemble.api import authoring, steps
from ensemble.api.movements import Task, find
from ensemble.cli import terminal
from ensemble.cli.faults import diagnose
from ensemble.diagnostics import Diagnostic, Report
from ensemble.text import counted

if TYPE_CHECKING:
    from ensemble.api.authoring import Coverage, Row

#: Rises only if a key of the JSON changes its meaning or goes.
JSON_VERSION = 1


class _Checked(NamedTuple):
    """What is known of one movement. It has no `rows` and no `coverage` if it could not be compiled."""

    #: The movements within it.
    contents: Sequence[str]
    rows: Sequence[Row]
    coverage: Coverage | None


def check(options: Namespace) -> int:
    """Every step that can still be taken is, so that one run finds all the problems."""
    problems: list[Diagnostic] = []
    ensemble = None
    with _noting(problems, str(options.ensemble)):
        ensemble = steps.load(options.ensemble)
        problems += steps.said(ensemble)
    search = Report()
    tasks = find(options.parts, None, search, options.sources or ()) if options.parts else []
    problems += (*search.diagnostics, *search.remarks)
    checked = {str(task.stem): _check_movement(task, ensemble, options, problems) for task in tasks}
    said = dict.fromkeys(steps.as_errors(problems) if options.strict else problems)
    found = [message for message in said if message.severity != "note"]
    notes = [message for message in said if message.severity == "note"]
    errors = sum(problem.severity == "error" for problem in found)
    terminal.show((*found, *notes))
    if options.json:
        terminal.emit(_as_json(found, notes, checked, not errors))
    else:
        for name, (contents, rows, coverage) in checked.items():
            if coverage:
                for line in (name, *(f"  movement {one}" for one in contents), *_table(rows), *_unplayed(coverage), ""):
                    terminal.say(line)
        tally = f"{counted(errors, 'error')}, {counted(len(found) - errors, 'warning')}" if found else "no problems"
        terminal.say(f"{options.ensemble}: {tally}" + f", {counted(len(notes), 'note')}" * bool(notes))
    return 1 if errors else 0


def _check_movement(
    task: Task, ensemble: steps.Ensemble | None, options: Namespace, problems: list[Diagnostic]
) -> _Checked:
    contents: Sequence[str] = ()
    rows: Sequence[Row] = ()
    coverage = None
    file = str(task.movement.files[0])
    with _noting(problems, file):
        score = steps.read_found(task.movement, options.group, options.movement)
        problems += steps.said(score)
        contents = authoring.contents(score)
        if ensemble:
            compilation = steps.compile(score, ensemble)
            rows, coverage = authoring.review(compilation)
            for format in ensemble.formats:
                with _noting(problems, file):
                    steps.render(compilation, format)
            problems += steps.said(compilation)
        else:
            problems += authoring.binding_problems(options.ensemble, score)
    gc.collect(1)
    return _Checked(contents, rows, coverage)


@contextmanager
def _noting(problems: list[Diagnostic], file: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        problems += diagnose(error, file)


def _table(rows: Sequence[Row]) -> list[str]:
    ports = any(row.port > 1 for row in rows)
    cells = [("source", "voice", "choir", "instrument", "port:channel" if ports else "channel", "staff")]
    for row in rows:
        channel = f"2-{row.members + 1}" if row.members else str(row.channel or "-")
        cells.append((row.source, row.voice, row.choir, row.instrument, f"{row.port}:" * ports + channel, row.staff))
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  " + "  ".join(map(str.ljust, line, widths)).rstrip() for line in cells]


def _unplayed(coverage: Coverage) -> Iterator[str]:
    notes, doubled, lost, parts = coverage
    if not doubled + lost:
        yield "  every note of the source is played"
        return
    share = f"{doubled + lost:,} of the source's {counted(notes, 'note')} ({(doubled + lost) / notes:.1%})"
    yield f"  nobody plays {share}: {doubled:,} doubled by others, {lost:,} lost"
    for name, position, count, bars in parts:
        label = f' "{name}"' if name else ""
        yield f"    part {position}{label} loses {count:,}, in {bars}"


def _as_json(found: Sequence[Diagnostic], notes: Sequence[Diagnostic], checked: dict[str, _Checked], ok: bool) -> str:
    columns = ("source", "voice", "choir", "instrument", "channel", "port", "staff")
    document = {
        "version": JSON_VERSION,
        "ok": ok,
        "diagnostics": [problem._asdict() for problem in found],
        "notes": [note._asdict() for note in notes],
        "movements": [
            {
                "name": name,
                "assignments": [{column: getattr(row, column) for column in columns} for row in rows],
                "coverage": coverage and coverage._asdict() | {"parts": [part._asdict() for part in coverage.parts]},
            }
            for name, (_, rows, coverage) in checked.items()
        ],
    }
    return json.dumps(document, indent=2) + "\n"

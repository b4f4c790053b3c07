"""The commands `compile` and `convert`."""

import os
from argparse import Namespace
from collections import Counter
from collections.abc import Iterable
from contextlib import closing

from ensemble.api import steps
from ensemble.api.movements import Task, as_given, find
from ensemble.cli import terminal
from ensemble.cli.batch import Batch
from ensemble.diagnostics import SAME_FAULT, Diagnostic, Report, kind_of
from ensemble.text import counted


class Messages:
    """Prints the problems of a run. In a batch, one that is in a shared file says which movement met it.

    A note is printed for the first movement that earns it, and the others are counted.
    """

    def __init__(self, strict: bool) -> None:
        self.strict = strict
        self.warnings = 0
        self._general: set[Diagnostic] = set()
        self._shared: Counter[Diagnostic] = Counter()
        self._noted: dict[str, list[Diagnostic]] = {}

    def of_run(self, diagnostics: Iterable[Diagnostic]) -> None:
        """Those that come before any movement, and are not repeated for each."""
        for found in diagnostics:
            self._general.add(found)
            self._show(found)

    def of_movement(self, diagnostics: Iterable[Diagnostic], task: Task, alone: bool) -> None:
        own = set(map(str, (*task.movement.files, *task.movement.members)))
        for found in diagnostics:
            if found in self._general:
                continue
            if found.severity == "note":
                self._noted.setdefault(kind_of(found), []).append(found)
                if len(self._noted[kind_of(found)]) == 1:
                    self._show(found)
                continue
            if alone or found.file in own:
                self._show(found)
                continue
            self._shared[found] += 1
            if self._shared[found] <= SAME_FAULT:
                self._show(found._replace(message=f"in {task.stem}, {found.message}"))

    def finish(self) -> None:
        for found, count in self._shared.items():
            if count > SAME_FAULT:
                rest = counted(count - SAME_FAULT, "more movement")
                self._show(found._replace(message=f"in {rest}, {found.message}"))

        for kind, (_, *others) in self._noted.items():
            if others:
                self._show(others[0]._replace(message=f"in {counted(len(others), 'more movement')}, {kind}"))

    def _show(self, found: Diagnostic) -> None:
        self.warnings += found.severity == "warning" and not self.strict
        terminal.show([found], self.strict)


def compile_parts(options: Namespace) -> int:
    if options.watch:
        from ensemble.cli.watch import watch

        return watch(_compile_once, options)
    return _compile_once(options)


def _compile_once(options: Namespace) -> int:
    messages = Messages(options.strict)
    ensemble = steps.load(options.ensemble) if "ensemble" in options else None
    search = Report()
    tasks = find(options.parts, options.output, search, options.sources or ())
    general = (*(steps.said(ensemble) if ensemble else ()), *search.diagnostics, *search.remarks)
    messages.of_run(general)
    if not tasks or (options.strict and any(found.severity == "warning" for found in general)):
        return 1
    if options.join:
        return _join(Batch(as_given(tasks, options.parts), ensemble, options), messages, search.failed)
    files = 0
    failed = []
    with closing(Batch(tasks, ensemble, options).outcomes()) as outcomes:
        for outcome, task in zip(outcomes, tasks, strict=True):
            messages.of_movement(outcome.diagnostics, task, alone=len(tasks) == 1)
            files += len(outcome.written)
            if not outcome.written:
                failed.append(str(task.stem))
    messages.finish()
    summary = [f"{len(failed):,} failed: {_some(failed)}"] if failed else []
    summary += ["some input was left out"] if search.failed else []
    summary += [counted(messages.warnings, "warning")] if messages.warnings else []
    if len(tasks) > 1:
        written = f"{counted(files, 'file')} for {counted(len(tasks) - len(failed), 'movement')}"
        terminal.say("; ".join([f"wrote {written} in {os.path.join(options.output, '')}", *summary]))
    elif files:
        terminal.say("; ".join([f"wrote {_some([str(path) for path in outcome.written])}", *summary]))
    return 1 if failed or search.failed else 0


def _join(batch: Batch, messages: Messages, incomplete: bool) -> int:
    from ensemble.cli.joining import joined

    outcomes, written = ([], ()) if incomplete else joined(batch)
    for outcome, task in zip(outcomes, batch.tasks, strict=False):
        messages.of_movement(outcome.diagnostics, task, alone=len(outcomes) == 1)
    messages.finish()
    deed = f"joined {len(outcomes):,} movements in" if len(outcomes) > 1 else "wrote"
    summary = [f"{deed} {_some(list(map(str, written)))}"]
    if not written:
        summary = [f"{batch.options.join} was not written, since a joined work needs all of its movements"]
    if apart := [str(path) for outcome in outcomes for path in outcome.written]:
        summary.append(f"wrote for single movements {_some(apart)}")
    terminal.say("; ".join(summary + [counted(messages.warnings, "warning")] * bool(messages.warnings)))
    return 0 if written else 1


def _some(names: list[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")

"""Compiling movements, one or many, so that each stands or falls alone and the outcomes come in order."""

import gc
from argparse import Namespace
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ensemble.api import steps, writing
from ensemble.api.movements import Task, folded, rival
from ensemble.cli import terminal
from ensemble.cli.faults import diagnose
from ensemble.diagnostics import Diagnostic
from ensemble.limits import cores


class Outcome(NamedTuple):
    diagnostics: tuple[Diagnostic, ...]
    #: Empty if the movement failed.
    written: tuple[Path, ...] = ()


def compiled(score: steps.Score, ensemble: steps.Ensemble, options: Namespace) -> steps.Compilation:
    chosen = {name: getattr(options, name) for name in ("tempo", "plain", "repeats", "bars", "voices")}
    return steps.compile(score, ensemble, **chosen)


def compiled_task(task: Task, ensemble: steps.Ensemble | None, options: Namespace) -> steps.Compilation:
    score = steps.read_found(task.movement, options.group, options.movement)
    ensemble = ensemble or steps.default_ensemble(score, options.players, options.continuo, **_guido(options))
    return compiled(score, ensemble, options)


class Batch:
    """The movements of a run, and all that a worker needs to compile any of them."""

    def __init__(self, tasks: list[Task], ensemble: steps.Ensemble | None, options: Namespace) -> None:
        self.tasks = tasks
        self.ensemble = ensemble
        self.options = options
        self.stems = {folded(task.stem) for task in tasks}
        parts = [file for task in tasks for file in task.movement.files]
        named = steps.inputs(ensemble) if ensemble else ()
        self.inputs = writing.identities(filter(None, (*parts, *named, options.soundfont)))

    def outcomes(self) -> Generator[Outcome, None, None]:
        """In the order of the tasks, however many workers there are."""
        total = len(self.tasks)
        if total == 1:
            yield self.compile(0, lambda share: terminal.progress(share, f"{share:.0%} of {self.tasks[0].stem}"))
            return
        workers = min(self.options.jobs or cores(), total)
        early: dict[int, Outcome] = {}
        due = 0
        terminal.progress(0, f"0/{total}")
        with closing(self._in_parallel(workers) if workers > 1 else self._in_turn()) as finished:
            for done, (index, outcome) in enumerate(finished, 1):
                early[index] = outcome
                while due in early:
                    yield early.pop(due)
                    due += 1
                terminal.progress(done / total, f"{done}/{total} {self.tasks[index].stem}")

    def compile(self, index: int, progress: Callable[[float], None] | None = None) -> Outcome:
        try:
            return self.export(index, self.compilation(index), self.options.to, progress)
        except Exception as error:
            return Outcome(diagnose(error, str(self.tasks[index].movement.files[0])))

    def compilation(self, index: int) -> steps.Compilation:
        return compiled_task(self.tasks[index], self.ensemble, self.options)

    def export(
        self,
        index: int,
        compilation: steps.Compilation,
        formats: list[str] | None,
        progress: Callable[[float], None] | None = None,
    ) -> Outcome:
        stem, options = self.tasks[index].stem, self.options
        place = (options.output / stem.parent, stem.name, formats)
        chosen = (options.player_parts, options.strict)
        clash = partial(rival, stem, self.stems)
        written = steps.export(
            compilation, *place, *chosen, self.inputs, sound_font=options.soundfont, rival=clash, progress=progress
        )
        return Outcome(steps.said(compilation), tuple(written))

    def _in_turn(self) -> Generator[tuple[int, Outcome], None, None]:
        for index in range(len(self.tasks)):
            yield index, self.compile(index)
            # What has outlived one collection is mostly modules, which a young collection does not visit again.
            gc.collect(1)

    def _in_parallel(self, workers: int) -> Generator[tuple[int, Outcome], None, None]:
        from ensemble.cli.workers import Death, spread

        sources = {task.movement.format for task in self.tasks}
        steps.prepare(sources, self.options.to or (self.ensemble.formats if self.ensemble else steps.USUAL_FORMATS))
        with closing(spread(self.compile, self._giants_first(workers), workers, self._clear_drafts)) as results:
            for index, result in results:
                if isinstance(result, Death):
                    movement = self.tasks[index].movement
                    how = f"signal {-result.status}" if result.status < 0 else f"exit status {result.status}"
                    message = f"the process that compiled it died ({how}); if memory ran out, use fewer workers (-j 1)"
                    result = Outcome((Diagnostic("error", str(movement.files[0]), 0, message),))
                yield index, result

    def _clear_drafts(self, index: int, process: int) -> None:
        writing.clear_drafts(self.options.output / self.tasks[index].stem.parent, process)

    def _giants_first(self, workers: int) -> Iterator[int]:
        """A giant that came last would leave the other cores idle. The rest keep their order, so messages flow."""
        statuses = (filter(None, map(writing.status_of, task.movement.files)) for task in self.tasks)
        sizes = [sum(status.st_size for status in files) for files in statuses]
        ordinary = sum(sizes) / (workers * 20)
        return iter(sorted(range(len(sizes)), key=lambda index: -max(sizes[index], ordinary)))


def _guido(options: Namespace) -> dict[str, object]:
    given = {name: value for name, value in vars(options).items() if value is not None}
    return {name.removeprefix("guido_"): value for name, value in given.items() if name.startswith("guido_")}

"""`--join`: the movements of a run as one work."""

from argparse import Namespace
from functools import partial
from pathlib import Path

from ensemble.api import joining, steps
from ensemble.cli import terminal
from ensemble.cli.batch import Batch, Outcome
from ensemble.cli.faults import diagnose
from ensemble.diagnostics import Diagnostic, Report


def joined(batch: Batch) -> tuple[list[Outcome], tuple[Path, ...]]:
    """Each movement's outcome, and the work's files. A work that lacked a movement would mislead, so is not written."""
    options, tasks = batch.options, batch.tasks
    together, apart = _formats(options, batch.ensemble)
    compilations, outcomes = [], []
    for index, task in enumerate(tasks):
        terminal.progress(index / len(tasks), f"{index}/{len(tasks)} {task.stem}")
        try:
            compilation = batch.compilation(index)
            outcomes.append(batch.export(index, compilation, apart) if apart else Outcome(steps.said(compilation)))
            compilations.append(compilation)
        except Exception as error:
            outcomes.append(Outcome(diagnose(error, str(task.movement.files[0]))))
    if len(compilations) < len(tasks):
        return outcomes, ()
    recordings = [f"{task.stem.as_posix()}.wav" for task in tasks if "wav" in apart]
    progress = partial(terminal.progress, text=f"joining {options.join}")
    faults: tuple[Diagnostic, ...] = ()
    written = []
    try:
        place = options.output, options.join
        written = joining.export(compilations, *place, together, options.strict, batch.inputs, recordings, progress)
    except Exception as error:
        faults = diagnose(error, str(tasks[0].movement.files[0]))
    said = [steps.said(one) for one in compilations]
    said[-1] += tuple(found for found in faults if not any(found._replace(severity="warning") in one for one in said))
    return [one._replace(diagnostics=own) for one, own in zip(outcomes, said, strict=True)], tuple(written)


def _formats(options: Namespace, ensemble: steps.Ensemble | None) -> tuple[list[str], list[str]]:
    """Those that are joined, and those that are written for each movement."""
    wanted = dict.fromkeys(options.to or (ensemble.formats if ensemble else steps.USUAL_FORMATS))
    together = [format for format in wanted if format in joining.JOINED_FORMATS]
    if not together:
        Report().fatal(str(options.ensemble), 1, "the ensemble enables no format that --join can join", "add --to pdf")
    return together, [format for format in wanted if format not in together]

"""Several movements as one work."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from ensemble import export as exporters
from ensemble.api import steps, writing
from ensemble.api.steps import Compilation

if TYPE_CHECKING:
    from ensemble.export.work import Work

JOINED_FORMATS = exporters.JOINED


def join(
    compilations: Iterable[Compilation],
    folder: str | os.PathLike[str],
    name: str,
    *,
    formats: Iterable[str] = ("musicxml",),
    strict: bool = False,
) -> list[Path]:
    """Write the movements, in order, as one score called `name`, and return the paths of its files.

    The `formats` may be musicxml, html, pdf and svg. The last two come with a part for each player.
    """
    movements = list(compilations)
    if not movements or not all(isinstance(one, Compilation) for one in movements):
        raise TypeError("join() takes a list of one or more results of compile()")
    check_name(name)
    wanted = steps.known(formats, steps.FORMATS)
    if apart := [format for format in wanted if format not in JOINED_FORMATS]:
        raise ValueError(f"{apart[0]} holds one movement; the formats that join are {', '.join(JOINED_FORMATS)}")
    inputs = writing.identities(file for one in movements for file in steps.inputs(one))
    return export(movements, Path(folder), name, wanted, strict, inputs)


def check_name(name: str) -> None:
    if not name.strip() or not name.isprintable() or os.sep in name:
        raise ValueError(f"{name!r} is not a name for the work's files; give one such as 'quartet', with no folder")


def export(
    compilations: Sequence[Compilation],
    folder: Path,
    name: str,
    formats: Iterable[str],
    strict: bool,
    inputs: Collection[writing.Identity],
    recordings: Sequence[str] = (),
    progress: Callable[[float], None] | None = None,
) -> list[Path]:
    """Write all the files or none. `recordings` are the movements' WAV files, as paths from the `folder`."""
    with _working_on(compilations, name, recordings, progress) as work:
        files = {end: data for format in formats for end, data in exporters.render_work(work, format).items()}
    return steps.put(files, compilations, folder, name, strict, inputs)


@contextmanager
def _working_on(
    compilations: Sequence[Compilation], name: str, recordings: Sequence[str], progress: Callable[[float], None] | None
) -> Iterator["Work"]:
    from ensemble.export.work import Work

    with ExitStack() as stack:
        jobs = (
            steps.for_print(stack.enter_context(steps.working_on(one, True, progress)), one, recording)
            for one, recording in zip(compilations, recordings or [""] * len(compilations), strict=True)
        )
        yield Work(tuple(jobs), name)

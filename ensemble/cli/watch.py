"""Compiling again when an input changes. Polling needs no library and works on every file system."""

import gc
import os
import time
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from ensemble.api import steps
from ensemble.api.interrupts import stop_if_asked
from ensemble.api.movements import find
from ensemble.api.writing import status_of
from ensemble.cli import terminal
from ensemble.cli.faults import diagnose
from ensemble.diagnostics import Report

_PAUSE = 0.15

Stamps = dict[Path, tuple[int, int, int, int] | None]


def watch(compile_once: Callable[[Namespace], int], options: Namespace) -> int:
    """Looking at what is around the inputs is cheap, and only after a change there are the inputs worked out."""
    known: set[Path] = set()
    around: Stamps | None = None
    compiled: Stamps | None = None
    status = 0
    with suppress(KeyboardInterrupt):
        while True:
            stop_if_asked()
            now = _stamps([*known, *_surroundings(options)])
            if now != around:
                around = now
                # An editor may save in several steps, and a file is stamped before it is read so no save is missed.
                time.sleep(_PAUSE if compiled is not None else 0)
                inputs = _stamps(_inputs(options))
                known.update(inputs)
                if inputs != compiled:
                    compiled = inputs
                    try:
                        compile_once(options)
                    except Exception as error:
                        terminal.show(diagnose(error, "ensemble"), options.strict)
                        status |= isinstance(error, terminal.Unwritable)
                    terminal.remark(f"{time.strftime('%H:%M:%S')} watching for changes; Ctrl-C stops")
                gc.collect()
            time.sleep(_PAUSE)
    return status


def _inputs(options: Namespace) -> Iterator[Path]:
    """The files that a run would read now. Their problems are left for the run to report."""
    with suppress(Exception):
        for task in find(options.parts, options.output, Report(), options.sources or ()):
            yield from task.movement.files
    if options.soundfont:
        yield options.soundfont
    if "ensemble" in options:
        yield options.ensemble
        try:
            yield from steps.inputs(steps.load(options.ensemble))
        except Exception as error:
            yield from (Path(found.file) for found in diagnose(error, str(options.ensemble)))


def _surroundings(options: Namespace) -> Iterator[Path]:
    """Wherever an input could appear: below the parts, and beside the ensemble file."""
    for path in options.parts:
        yield path
        for folder, folders, files in os.walk(path):
            folders[:] = [name for name in folders if not name.startswith(".")]
            yield from (Path(folder, name) for name in (*folders, *files))
    if "ensemble" in options:
        with suppress(OSError):
            yield from options.ensemble.parent.iterdir()


def _stamps(paths: Iterable[Path]) -> Stamps:
    statuses = ((path, status_of(path)) for path in paths)
    return {path: now and (now.st_mtime_ns, now.st_ctime_ns, now.st_size, now.st_ino) for path, now in statuses}

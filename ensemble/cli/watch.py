"""Noticing that an input has changed, for `--watch` and `preview`.

Polling needs no library and works on every file system.
"""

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

#: Seconds between looks, and for which the inputs must rest, since an editor may save in several steps.
PAUSE = 0.05
#: In a large tree, looking takes no more than one part in so many of the time.
_IDLE = 10

Stamps = dict[Path, tuple[int, int, int, int] | None]


class Watcher:
    """Looking at what is around the inputs is cheap, and only after a change there are the inputs worked out."""

    def __init__(self, options: Namespace) -> None:
        self._options = options
        self._known: set[Path] = set()
        self._around: Stamps | None = None
        self._inputs: Stamps | None = None
        self._due = 0.0

    def changed(self) -> bool:
        """Whether an input has changed since this last said so. The first time, it has."""
        stop_if_asked()
        if (began := time.monotonic()) < self._due:
            return False
        around = _stamps([*self._known, *_surroundings(self._options)])
        self._due = began + max(_IDLE * (time.monotonic() - began), PAUSE)
        if around == self._around:
            return False
        self._around = around
        time.sleep(0 if self._inputs is None else PAUSE)
        # A file is stamped before it is read, so no save is missed.
        before, self._inputs = self._inputs, _stamps(_inputs(self._options))
        self._known.update(self._inputs)
        gc.collect(1)
        return self._inputs != before


def watch(compile_once: Callable[[Namespace], int], options: Namespace) -> int:
    watcher, status = Watcher(options), 0
    with suppress(KeyboardInterrupt):
        while True:
            if watcher.changed():
                try:
                    compile_once(options)
                except Exception as error:
                    terminal.show(diagnose(error, "ensemble"), options.strict)
                    status |= isinstance(error, terminal.Unwritable)
                terminal.remark(f"{time.strftime('%H:%M:%S')} watching for changes; Ctrl-C stops")
                gc.collect()
            time.sleep(PAUSE)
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

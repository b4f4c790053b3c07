"""The command `preview`. All the musical work is done in the main thread, where Ctrl-C arrives."""

import errno
import gc
import os
import threading
import time
import webbrowser
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from queue import Empty

from ensemble.api import steps, viewing
from ensemble.api.movements import Task, find
from ensemble.api.viewing import Contents, Served, View
from ensemble.cli import terminal
from ensemble.cli.batch import compiled_task
from ensemble.cli.faults import diagnose
from ensemble.cli.serving import HOST, Request, Server
from ensemble.cli.watch import PAUSE, Watcher
from ensemble.diagnostics import Diagnostic, Report
from ensemble.text import printable

#: With the same address each time, a page that is still open finds the next run.
_USUAL_PORT = 8440
#: So many movements of a batch are kept in memory.
_KEPT = 4


class _Overtaken(BaseException):
    """Something more urgent has come."""


def preview(options: Namespace) -> int:
    for path in (path for path in options.parts if not os.path.exists(path)):
        Report().fatal(str(path), 0, "there is no such file or folder", "check its name")
    if viewing.is_ensemble(options.parts[0]):
        options.ensemble, *options.parts = options.parts
        if not options.parts:
            terminal.remark(f"ensemble preview: error: {options.ensemble} holds no music; name the parts after it")
            return 2
        if options.players or options.continuo:
            terminal.remark("ensemble preview: error: --for and --continuo take the place of an ensemble file")
            return 2
    # Nothing is written, and nothing is played but by the page.
    options.output = options.soundfont = None
    viewing.require(str(options.parts[0]))
    with _listen(options.port) as server, suppress(KeyboardInterrupt):
        threading.Thread(target=server.serve_forever, args=(PAUSE,), daemon=True).start()
        try:
            address = f"http://{HOST}:{server.port}/"
            terminal.say(f"the preview is at {address} and follows each save; Ctrl-C stops")
            if options.open:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            _Preview(options, server).run()
        finally:
            server.shutdown()
    return 0


def _listen(port: int | None) -> Server:
    if port is None:
        with suppress(OSError):
            return Server(_USUAL_PORT)
    try:
        return Server(port or 0)
    except OSError as error:
        why = "is in use by another program" if error.errno == errno.EADDRINUSE else f"is refused ({error.strerror})"
        Report().fatal("ensemble", 0, f"port {port or 0} {why}", "choose another with --port, or leave that out")


class _Preview:
    def __init__(self, options: Namespace, server: Server) -> None:
        self.options, self.server, self.watcher = options, server, Watcher(options)
        self.tasks: list[Task] = []
        self.ensemble: steps.Ensemble | None = None
        #: The errors that concern all movements, and whether they keep any from being compiled.
        self.errors: tuple[Diagnostic, ...] = ()
        self.blocked = False
        #: By a movement's name: its errors if it has been compiled since the last save, and its last good state.
        self.tried: dict[Path, tuple[Diagnostic, ...]] = {}
        self.good: dict[Path, View] = {}
        self.saved = False
        self.request = Request("", None)

    def run(self) -> None:
        waiting: list[Request] = []
        while True:
            if self.saved or self.watcher.changed():
                self._renew()
            with suppress(Empty):
                while True:
                    waiting.append(self.server.requests.get(block=not waiting, timeout=PAUSE))
            # The bars in view come before a whole score, and the latest wish first.
            waiting = sorted((one for one in waiting if not one.abandoned), key=lambda one: one.bars is not None)
            with suppress(_Overtaken):
                if waiting:
                    self.request = waiting[-1]
                    self.request.page = self._page(self.request)
                    waiting.pop().answered.set()
                    gc.collect()

    def _renew(self) -> None:
        options, search = self.options, Report()
        self.saved, self.tried = False, {}
        self.server.announce(str(time.time_ns()))
        try:
            tasks = find(options.parts, options.output, search, options.sources or ())
            self.tasks = tasks or self.tasks
            self.ensemble = steps.load(options.ensemble) if "ensemble" in options else None
            said, self.blocked = (*search.diagnostics, *search.remarks), not tasks
        except Exception as error:
            said, self.blocked = (*search.diagnostics, *diagnose(error, "ensemble")), True
        terminal.show(said)
        self.errors = _errors(said)
        if self.tasks:
            self._compile(self.tasks[self._current()])

    def _compile(self, task: Task) -> None:
        if self.blocked or task.stem in self.tried:
            return
        try:
            compilation = compiled_task(task, self.ensemble, self.options)
            view = View(compilation, self._heed)
        except Exception as error:
            said = diagnose(error, str(task.movement.files[0]))
        else:
            said = steps.said(compilation)
            self.good.pop(task.stem, None)
            self.good[task.stem] = view
        for stem in list(self.good)[:-_KEPT]:
            del self.good[stem]
            self.tried.pop(stem, None)
        terminal.show(said)
        self.tried[task.stem] = _errors(said)
        terminal.remark(f"{time.strftime('%H:%M:%S')} {task.stem} {'has errors' if _errors(said) else 'is compiled'}")

    def _names(self) -> list[str]:
        return [printable(task.stem.as_posix()) for task in self.tasks]

    def _current(self) -> int:
        return next((place for place, name in enumerate(self._names()) if name == self.request.movement), 0)

    def _page(self, request: Request) -> bytes:
        current, errors, shown = self._current(), self.errors, Contents()
        for task in self.tasks[current : current + 1]:
            self._compile(task)
            errors += self.tried.get(task.stem, ())
            try:
                shown = self.good[task.stem].contents(request.bars) if task.stem in self.good else shown
            except Exception as error:
                errors += _errors(diagnose(error, str(task.movement.files[0])))
        return viewing.page(shown, self._names(), Served(self.server.version, current, errors))

    def _heed(self, share: float) -> None:
        self.saved = self.saved or self.watcher.changed()
        wanted_less = self.request.bars is None and not self.server.requests.empty()
        if self.saved or self.request.abandoned or wanted_less:
            raise _Overtaken


def _errors(said: tuple[Diagnostic, ...]) -> tuple[Diagnostic, ...]:
    return tuple(found for found in said if found.severity == "error")

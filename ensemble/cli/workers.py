"""Worker processes. The standard pools cannot say which task killed a worker, nor carry on without it."""

import gc
import multiprocessing
import signal
import sys
import time
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import NamedTuple, TypeVar

from ensemble.api.interrupts import allow_interrupts, uninterrupted

Result = TypeVar("Result")

#: A forked worker starts with our modules loaded. macOS's own libraries do not survive a fork, and Windows has none.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
#: Seconds for a worker to clear up after itself before it is killed.
_GRACE = 1.0


class Death(NamedTuple):
    """Stands for the result of a task whose worker ended. A `status` below 0 is the signal that ended it."""

    process: int
    status: int


def spread(
    work: Callable[[int], Result], tasks: Iterable[int], workers: int
) -> Generator[tuple[int, Result | Death], None, None]:
    """Each task with its result, as they finish. Closing the generator stops the workers."""
    processes: dict[Connection, BaseProcess] = {}
    busy: dict[Connection, int] = {}
    waiting = iter(tasks)

    def assign(line: Connection | None) -> None:
        if (task := next(waiting, None)) is not None:
            line = line or _start(work, processes)
            busy[line] = task
            # If the worker has just died, reading from it says so.
            with suppress(OSError):
                line.send(task)

    try:
        for _ in range(workers):
            assign(None)
        while busy:
            for line in wait(list(busy)):
                assert isinstance(line, Connection)
                task = busy.pop(line)
                try:
                    result = line.recv()
                except (EOFError, OSError):
                    result = _bury(line, processes.pop(line), _GRACE)
                assign(line if line in processes else None)
                yield task, result
    finally:
        for process in processes.values():
            process.terminate()
        deadline = time.monotonic() + _GRACE
        for line, process in processes.items():
            _bury(line, process, max(0, deadline - time.monotonic()))


def _start(work: Callable[[int], Result], processes: dict[Connection, BaseProcess]) -> Connection:
    context = multiprocessing.get_context(START_METHOD)
    ours, theirs = context.Pipe()
    inherited = [ours, *processes] if START_METHOD == "fork" else []
    process = context.Process(target=_serve, args=(work, theirs, inherited), daemon=True)  # type: ignore[attr-defined]
    with uninterrupted():
        process.start()
        processes[ours] = process
    theirs.close()
    return ours


def _bury(line: Connection, process: BaseProcess, grace: float) -> Death:
    line.close()
    process.join(grace)
    process.kill()
    process.join()
    return Death(process.pid or 0, process.exitcode or 0)


def _serve(work: Callable[[int], Result], line: Connection, inherited: list[Connection]) -> None:
    # While we hold the parent's end of a pipe, its death would go unnoticed.
    for other in inherited:
        other.close()
    gc.disable()
    gc.freeze()
    with suppress(KeyboardInterrupt, EOFError, ConnectionError):
        # Ctrl-C reaches every process of the terminal. The parent alone answers it, and then tells us.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        allow_interrupts()
        while True:
            line.send(work(line.recv()))
            gc.collect(1)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)

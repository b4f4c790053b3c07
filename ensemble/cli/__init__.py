"""The command line: arguments, progress and messages. Nothing else in the package prints."""

import atexit
import gc
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from ensemble.cli import arguments, terminal
from ensemble.cli.faults import diagnose

INTERRUPTED = 128 + signal.SIGINT


def main(argv: Sequence[str] | None = None) -> int:
    """Carry out a command and return its exit status: 0 for success, 1 for bad input, 2 for bad usage."""
    try:
        options = arguments.parse(sys.argv[1:] if argv is None else argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        module, function = options.action
        status: int = getattr(import_module(f"{__name__}.{module}"), function)(options)
    except KeyboardInterrupt:
        terminal.remark("interrupted")
        return INTERRUPTED
    except Exception as error:
        terminal.show(diagnose(error, "ensemble"), strict=getattr(options, "strict", False))
        return 1
    return status


def run() -> NoReturn:
    """The program: `main`, in a process that is tuned for it."""
    # We do no linear algebra, and OpenBLAS would start a spinning thread for each core when numpy is imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A movement is a great many tuples and no cycles. Longer runs collect between movements.
    gc.disable()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    status = 1
    # Exit handlers run in reverse, so this one follows the libraries' own and only spares us freeing every object.
    atexit.register(lambda: _leave(status))
    try:
        status = main()
    except KeyboardInterrupt:
        status = INTERRUPTED
    sys.exit(status)


def _leave(status: int) -> None:
    terminal.flush()
    os._exit(status)

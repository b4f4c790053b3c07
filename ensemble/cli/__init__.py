"""The command line: arguments, progress and messages. Nothing else in the package prints.

Ctrl-C gives a traceback until `run` is reached, so whatever takes time to import is imported after that.
"""

import atexit
import gc
import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import NoReturn

#: What a shell reports for a program that Ctrl-C ended.
INTERRUPTED = 130


def main(argv: "Sequence[str] | None" = None) -> int:
    """Carry out a command and return its exit status: 0 for success, 1 for bad input, 2 for bad usage."""
    from importlib import import_module

    from ensemble.cli import arguments, terminal
    from ensemble.cli.faults import diagnose

    options = None
    try:
        try:
            options = arguments.parse(sys.argv[1:] if argv is None else argv)
            module, function = options.action
            status: int = getattr(import_module(f"{__name__}.{module}"), function)(options)
            return status
        except SystemExit as stop:
            return int(stop.code or 0)
        except Exception as error:
            terminal.show(diagnose(error, "ensemble"), strict=getattr(options, "strict", False))
            return 1
    except KeyboardInterrupt:
        pass
    # Out here a further signal is answered, in case this line waits for a pipe that nobody reads.
    terminal.remark("interrupted")
    return INTERRUPTED


def run() -> "NoReturn":
    """The program: `main`, in a process that is tuned for it."""
    status = 1
    try:
        # Exit handlers run in reverse, so this one follows the libraries' own and only spares us freeing every object.
        atexit.register(lambda: os._exit(status))
        # We do no linear algebra, and OpenBLAS would start a spinning thread for each core when numpy is imported.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # A movement is a great many tuples and no cycles. Longer runs collect between movements.
        gc.disable()
        from ensemble.api.interrupts import answering, heeded

        with answering(heeded()):
            status = main()
    except KeyboardInterrupt:
        status = INTERRUPTED
    sys.exit(status)

"""What the user is told about an exception."""

import os

from ensemble.api.interrupts import stop_if_asked
from ensemble.diagnostics import Diagnostic, EnsembleError

#: With this set in the environment, a fault of ours is raised as it is.
TRACEBACK = "ENSEMBLE_TRACEBACK"


def diagnose(error: Exception, file: str) -> tuple[Diagnostic, ...]:
    """`file` is the input that was being worked on."""
    stop_if_asked()
    if isinstance(error, EnsembleError):
        return error.diagnostics
    if os.environ.get(TRACEBACK):
        raise error
    if isinstance(error, MemoryError):
        message = "out of memory; close other programs, use fewer workers (-j 1), or compile an excerpt (--bars)"
    elif isinstance(error, OSError) and error.strerror:
        remedy = "check that the current folder exists, or use fewer workers (-j 1)"
        message = f"the system refused a request ({error.strerror}); {remedy}"
    else:
        remedy = f"please report it with this input, and with the details that {TRACEBACK}=1 prints"
        message = f"internal fault ({type(error).__name__}: {str(error)[:200]}); {remedy}"
    return (Diagnostic("error", file, 0, message),)

"""Holding Ctrl-C and `kill` back for a moment, on the systems that can."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_POSSIBLE = hasattr(signal, "pthread_sigmask")


@contextmanager
def uninterrupted() -> Iterator[None]:
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS) if _POSSIBLE else None
    try:
        yield
    finally:
        if before is not None:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def allow_interrupts() -> None:
    """For a process that was started inside `uninterrupted`, once it is ready for them."""
    if _POSSIBLE:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _SIGNALS)

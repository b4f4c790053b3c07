"""The signals that ask a process to stop: Ctrl-C, Ctrl-\\, `kill` and a hang-up.

Only our own processes answer them. In a user's program they are at most held back for a moment.
"""

import signal
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT") if hasattr(signal, name)]
_CAN_HOLD = hasattr(signal, "pthread_sigmask")
_answering = _asked = False


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold the signals back, on the systems that can."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS) if _CAN_HOLD else None
    try:
        yield
    finally:
        if before is not None:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def heeded() -> list[int]:
    """Those that the process was not started to ignore, as `nohup` starts it."""
    return [number for number in _SIGNALS if signal.getsignal(number) != signal.SIG_IGN]


@contextmanager
def answering(numbers: Collection[int]) -> Iterator[None]:
    """Around the whole work of a process: these signals raise KeyboardInterrupt, and the others are ignored."""
    global _answering
    usual = sys.unraisablehook
    sys.unraisablehook = lambda lost: None if lost.exc_type is KeyboardInterrupt else usual(lost)
    try:
        _answering = True
        for number in _SIGNALS:
            signal.signal(number, _answer if number in numbers else signal.SIG_IGN)
        # A worker is started inside `uninterrupted`.
        if _CAN_HOLD:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, _SIGNALS)
        yield
    finally:
        _answering = False


def stop_if_asked() -> None:
    """Raise an interrupt again that got lost. A finaliser drops one, and a library may turn it into an ImportError."""
    if _asked:
        raise KeyboardInterrupt


def _answer(number: int, frame: object) -> None:
    global _asked
    if _CAN_HOLD and number in signal.pthread_sigmask(signal.SIG_BLOCK, ()):
        # A library's thread took it while ours was holding it back. Sent to our thread, it waits.
        signal.raise_signal(number)
    elif _answering and not _clearing_up():
        _asked = True
        raise KeyboardInterrupt


def _clearing_up() -> bool:
    """Whether an interrupt is on its way out. A terminal that closes sends two, and an impatient user more."""
    error = sys.exception()
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None

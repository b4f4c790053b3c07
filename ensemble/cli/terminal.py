"""All that is printed: safe text, colour and progress only on a terminal, and no fuss about a closed pipe."""

import errno
import os
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import TextIO

from ensemble.diagnostics import Diagnostic, EnsembleError
from ensemble.text import printable

_COLOURS = {"error": "1;31", "warning": "1;35", "note": "1;36"}
_UNDECODED = re.compile("[\udc80-\udcff]+")
_BAR_WIDTH = 20
_progress_shown = ""


class Unwritable(EnsembleError):
    """Standard output did not take the result."""


def show(diagnostics: Iterable[Diagnostic], strict: bool = False) -> None:
    coloured = _is_terminal(sys.stderr) and not os.environ.get("NO_COLOR")
    for found in diagnostics:
        severity: str = "error" if strict and found.severity == "warning" else found.severity
        place = safe(f"{found.file}:{found.line}" if found.line else found.file)
        if coloured:
            place, severity = f"\x1b[1m{place}\x1b[0m", f"\x1b[{_COLOURS[severity]}m{severity}\x1b[0m"
        _line(f"{place}: {severity}: {safe(found.message)}")


def say(text: str) -> None:
    """A line of the result."""
    _clear_progress()
    _result(f"{safe(text)}{os.linesep}")


def remark(text: str) -> None:
    """A line about the run, which stays out of the result."""
    _line(safe(text))


def emit(document: str) -> None:
    """A file's contents on standard output, in UTF-8 whatever the locale."""
    _result(document, "utf-8")


def progress(share: float, text: str) -> None:
    """Draw a bar, which the next line replaces."""
    global _progress_shown
    if not _is_terminal(sys.stderr):
        return
    done = round(min(max(share, 0), 1) * _BAR_WIDTH)
    line = f"[{'#' * done:{_BAR_WIDTH}}] {safe(text)}"
    with suppress(OSError):
        line = line[: (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1]
    if line != _progress_shown:
        _progress_shown = line
        _message(f"\r{line}\x1b[K")


def safe(text: str) -> str:
    """Bytes of a path that the locale could not decode are most likely UTF-8."""
    return printable(
        _UNDECODED.sub(lambda run: run[0].encode("ascii", "surrogateescape").decode(errors="backslashreplace"), text)
    )


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def _clear_progress() -> None:
    global _progress_shown
    if _progress_shown:
        _progress_shown = ""
        _message("\r\x1b[K")


def _line(text: str) -> None:
    _clear_progress()
    _message(f"{text}{os.linesep}")


def _message(text: str) -> None:
    """A message that nobody is left to read is no reason to stop writing files."""
    with suppress(OSError):
        _write(sys.stderr, text)


def _result(text: str, encoding: str | None = None) -> None:
    """A reader that closes the pipe, as `head` does, has all that it wants."""
    try:
        with suppress(BrokenPipeError):
            _write(sys.stdout, text, encoding)
    except OSError as error:
        message = f"cannot be written ({error.strerror}); send it somewhere else"
        raise Unwritable((Diagnostic("error", "standard output", 0, message),)) from None


def _write(stream: TextIO | None, text: str, encoding: str | None = None) -> None:
    if stream is None:
        raise OSError(errno.EBADF, "it is closed")
    if not hasattr(stream, "buffer"):
        stream.write(text)
        return
    stream.flush()
    data = memoryview(text.encode(encoding or stream.encoding, "backslashreplace"))
    # An unbuffered stream may take only a part, and its text layer would drop the rest.
    while data:
        data = data[stream.buffer.write(data) :]
    stream.buffer.flush()

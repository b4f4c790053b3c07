"""All that is printed: safe text, colour and progress only on a terminal, and no fuss about a closed pipe."""

import os
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import TextIO

from ensemble.diagnostics import Diagnostic, Report
from ensemble.text import printable

_COLOURS = {"error": "1;31", "warning": "1;35", "note": "1;36"}
_UNDECODED = re.compile("[\udc80-\udcff]+")
_BAR_WIDTH = 20
_progress_shown = ""


def show(diagnostics: Iterable[Diagnostic], strict: bool = False) -> None:
    coloured = _is_terminal(sys.stderr) and not os.environ.get("NO_COLOR")
    for found in diagnostics:
        severity: str = "error" if strict and found.severity == "warning" else found.severity
        place = safe(f"{found.file}:{found.line}" if found.line else found.file)
        if coloured:
            place, severity = f"\x1b[1m{place}\x1b[0m", f"\x1b[{_COLOURS[severity]}m{severity}\x1b[0m"
        _line(sys.stderr, f"{place}: {severity}: {safe(found.message)}")


def say(text: str) -> None:
    """A line of the result."""
    _line(sys.stdout, safe(text))


def remark(text: str) -> None:
    """A line about the run, which stays out of the result."""
    _line(sys.stderr, safe(text))


def emit(document: str) -> None:
    """A file's contents on standard output, in UTF-8 whatever the locale."""
    if sys.stdout is None:
        return
    try:
        data = memoryview(document.encode())
        # An unbuffered stream may take only a part.
        while data:
            data = data[sys.stdout.buffer.write(data) :]
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        pass
    except OSError as error:
        Report().fatal("standard output", 0, f"cannot be written ({error.strerror})", "send it somewhere else")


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
        _write(sys.stderr, f"\r{line}\x1b[K")


def safe(text: str) -> str:
    """Bytes of a path that the locale could not decode are most likely UTF-8."""
    return printable(
        _UNDECODED.sub(lambda run: run[0].encode("ascii", "surrogateescape").decode(errors="backslashreplace"), text)
    )


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def flush() -> None:
    _write(sys.stdout, "")
    _write(sys.stderr, "")


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def _line(stream: TextIO | None, text: str) -> None:
    global _progress_shown
    if _progress_shown:
        _progress_shown = ""
        _write(sys.stderr, "\r\x1b[K")
    _write(stream, f"{text}\n")


def _write(stream: TextIO | None, text: str) -> None:
    """A message that nobody is left to read is no reason to stop writing files."""
    if stream is not None:
        encoding = stream.encoding or "utf-8"
        with suppress(OSError):
            stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
            stream.flush()

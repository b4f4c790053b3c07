"""Telling MusicXML and kern from other files by their first bytes, without the cost of importing their readers."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ensemble import limits
from ensemble.diagnostics import EnsembleError, Report

#: Gives so many bytes from the start of a file, or None if it cannot be opened.
Peek = Callable[[Path, int], bytes | None]

#: The endings that promise a format, so that a damaged file with one of them is never passed over in silence.
ENDINGS = {".musicxml": "musicxml", ".mxl": "musicxml", ".krn": "kern", ".kern": "kern"}
_SIZES = (4096, 65536, limits.FILE_BYTES)
_ZIP = b"PK\x03\x04"
_MARKS_AND_BLANKS = b"\xef\xbb\xbf\xfe\xff \t\r\n"
#: All that may stand before the root: declarations, comments, and a DOCTYPE with its own definitions.
PROLOG = r"""(?sx)(?:\s++|<\?.*?\?>|<!--.*?-->|```\w*+
    |<!DOCTYPE(?:"[^"]*+"|'[^']*+'|[^\[>"'])*+(?:\[(?:<!--.*?(?:-->|\Z)|"[^"]*+"|'[^']*+'|[^\]"'])*+\]\s*+)?>)*+"""
_ROOT = PROLOG.encode() + rb"<(?:[\w.-]+:)?([\w.-]{1,80})[\s/>]"
#: The outermost elements that a MusicXML score may have.
SCORE_ROOTS = ("score-partwise", "score-timewise")
_SPINES = rb"(?:\s+|![^\r\n]*+)*+(\*\*[^\r\n]*+)[\r\n]"


class Sight(NamedTuple):
    """What the start of a file shows."""

    #: `musicxml`, `kern`, or empty.
    format: str = ""
    #: Its outermost element, if it is XML.
    root: str = ""
    #: Whether it is a file that we wrote.
    ours: bool = False
    #: Gives so many bytes of its music, which may be packed inside it.
    read: Callable[[int], bytes] = lambda _: b""
    #: So many bytes hold all that comes before the notes.
    head: int = 0


def start_of(path: Path, size: int) -> bytes | None:
    """A `Peek` at the disk."""
    try:
        if not path.is_file():
            return b"" if path.exists() else None
        with path.open("rb") as file:
            # Room for as many bytes as are asked for is set aside at once.
            return file.read(min(size, os.fstat(file.fileno()).st_size))
    except OSError:
        return None


def recognise(path: Path, peek: Peek = start_of) -> Sight:
    def read(size: int) -> bytes:
        return peek(path, size) or b""

    start = read(_SIZES[0])
    return _packed(path, read) if start.startswith(_ZIP) else _plain(start, read)


def _plain(start: bytes, read: Callable[[int], bytes]) -> Sight:
    sight = Sight()
    for size in _SIZES:
        data = start if size == _SIZES[0] else read(size)
        # Without its zeros, markup in UTF-16 or UTF-32 reads as ASCII.
        text = data.replace(b"\0", b"").lstrip(_MARKS_AND_BLANKS)
        if not text.startswith((b"<", b"`", b"!", b"**")) and text:
            break
        if found := re.match(_ROOT, text):
            root = found[1].decode()
            if root not in SCORE_ROOTS:
                return Sight(root=root)
            header, ended, _ = text.partition(b"part-list>")
            # A program that has edited our file adds its own name, or puts it in the place of ours.
            ours = header.count(b"<software>") == 1 and bool(re.search(rb"<software>ensemble \d[^<\s]*<", header))
            sight = Sight("musicxml", root, ours, read, size)
            if ended and b"</part-list>" in text:
                break
        elif found := re.match(_SPINES, text):
            return Sight("kern", read=read, head=size) if b"**kern" in found[1].split() else sight
        if len(data) < size:
            break
    return sight


def _packed(path: Path, read: Callable[[int], bytes]) -> Sight:
    """An .mxl is a zip archive whose container names a score. Other programs' files have containers too."""
    data = read(limits.FILE_BYTES)
    if b"META-INF" not in data:
        return Sight()
    from ensemble.readers.archives import Archive

    with suppress(EnsembleError):
        archive = Archive(path, Report(), data)
        named = re.search(rb"""full-path\s*=\s*(["'])(.*?)\1""", archive.read(path / "META-INF/container.xml", 65536))
        scores = [one for one in archive.members if one.suffix.lower() in (".xml", ".musicxml", ".mscx")]
        wanted = Path(f"{path}/{named[2].decode(errors='replace')}") if named else None
        member = wanted if wanted in archive.members else next((one for one in scores if one.parent == path), None)

        def unpacked(size: int) -> bytes:
            # The archive is opened anew, so that a search does not hold every file of a collection in memory.
            with suppress(EnsembleError):
                return Archive(path, Report(), read(limits.FILE_BYTES)).read(member or path, size)
            return b""

        if member:
            sight = _plain(archive.read(member, _SIZES[0]), lambda size: archive.read(member, size))
            return sight._replace(read=unpacked)
    return Sight()

"""Knowing our own pages again, so that those which a shorter score leaves over can go, and nobody else's.

A page carries a seal: a comment with a digest of its movement's name, its place among the pages, and all its other
bytes. A file that was edited, renamed or written for another movement does not match its seal.
"""

import os
import re
import stat
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from ensemble import limits
from ensemble.diagnostics import Report

#: The endings that come and go with the number of pages and of players.
_PAGE = re.compile(r"(-part\d+)?(-\d+)?\.svg|-part\d+\.pdf")
_LABEL = b"ensemble seal "
#: What the seal stands before, and its form. Here it moves none of the places that a PDF's index points to.
_FORMS = {".svg": (b"</svg>", b"<!-- %s -->"), ".pdf": (b"startxref", b"%% %s\n")}
#: How a page begins that was written before there were seals.
_UNSEALED = re.compile(rb'<svg width="210mm" height="297mm" viewBox=[^>]*><desc>Engraved by Verovio')


def sealed(name: str, ending: str, data: bytes) -> bytes:
    """The contents to write for a movement's file. Only a page is changed."""
    if not _PAGE.fullmatch(ending):
        return data
    from hashlib import sha256

    last, form = _FORMS[ending[-4:]]
    digest = sha256(os.fsencode(f"{name}/{ending}/") + data).hexdigest().encode()
    head, found, tail = data.rpartition(last)
    return head + form % (_LABEL + digest) + found + tail if found else data


def left_over(folder: Path, name: str, endings: Collection[str], report: Report) -> Iterator[str]:
    """The endings of our earlier pages that these `endings` make stale. A kind that is not written again stays."""
    kinds = {_kind(ending) for ending in endings if _PAGE.fullmatch(ending)}
    entries: list[str] = []
    with suppress(OSError):
        entries = os.listdir(folder) if kinds else []
    for ending in sorted(entry.removeprefix(name) for entry in entries if entry.startswith(name)):
        if _PAGE.fullmatch(ending) and ending not in endings and _kind(ending) in kinds:
            data = _contents(folder / f"{name}{ending}")
            seal = _FORMS[ending[-4:]][1] % (_LABEL + rb"\w{64}")
            bare, seals = re.subn(seal, b"", data)
            if seals and sealed(name, ending, bare) == data:
                yield ending
            elif not seals and _UNSEALED.match(data):
                fact = "this looks like a page from an earlier release, which may have been edited, so it stays"
                report.note(str(folder / f"{name}{ending}"), 0, fact, "delete it if you do not want it")


def _kind(ending: str) -> tuple[bool, str]:
    return ending.startswith("-part"), ending[-4:]


def _contents(path: Path) -> bytes:
    """Nothing for a link or anything else that we cannot have written."""
    with suppress(OSError):
        status = path.lstat()
        if stat.S_ISREG(status.st_mode) and status.st_size <= limits.FILE_BYTES:
            return path.read_bytes()
    return b""

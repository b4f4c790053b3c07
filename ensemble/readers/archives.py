"""The files in a zip archive, read in memory and within the limits, whatever their format."""

import io
import re
import stat
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

from ensemble import limits
from ensemble.diagnostics import Report
from ensemble.text import printable, read_bytes

#: How each entry of an archive's index begins.
_ENTRY = b"PK\x01\x02"
_ENCRYPTED = 1
#: zipfile unpacks the other methods a whole block at a time, however large that turns out to be.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_LONGEST_NAME = 300
_UNPACK = "unpack it, and give the folder"


class Archive:
    """A member goes by the archive's path with its own name below it. That is for messages: nothing on disk has it."""

    def __init__(self, path: Path, report: Report, data: bytes | None = None) -> None:
        self._path, self._report = path, report
        data = read_bytes(path, report) if data is None else data
        # zipfile makes an object of every entry before they can be counted.
        if data.count(_ENTRY) > limits.ARCHIVE_FILES:
            self._refuse(path, f"the archive holds more than the limit of {limits.ARCHIVE_FILES:,} files", _UNPACK)
        with self._unpacking(path):
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        entries = [entry for entry in self._zip.infolist() if not entry.filename.endswith(("/", "\\"))]
        if (size := sum(entry.file_size for entry in entries)) > limits.FILE_BYTES:
            problem = f"the archive unpacks to {size:,} bytes, and the limit is {limits.FILE_BYTES:,}"
            self._refuse(path, problem, "check that it is the file you meant, and pack only the music")
        self._entries: dict[Path, zipfile.ZipInfo] = {}
        for number, entry in enumerate(entries, 1):
            steps = re.split(r"[/\\]", printable(entry.filename[-_LONGEST_NAME:]))
            member = Path(f"{path}/{'/'.join(step for step in steps if step.strip('.')) or number}")
            while member in self._entries:
                member = member.with_stem(f"{member.stem} ({number})")
            self._entries[member] = entry
        self.members = tuple(self._entries)

    def is_link(self, member: Path) -> bool:
        return stat.S_ISLNK(self._entries[member].external_attr >> 16 & 0xFFFF)

    def read(self, member: Path, most: int = limits.FILE_BYTES) -> bytes:
        """The first `most` bytes. No more is ever unpacked than the size that was counted against the limit."""
        if (entry := self._entries.get(member)) is None:
            self._refuse(member, "there is no such file in the archive", "get the archive again")
        if entry.flag_bits & _ENCRYPTED:
            self._refuse(member, "this file is locked with a password", "unpack the archive, and give the folder")
        if entry.compress_type not in _METHODS:
            self._refuse(self._path, "the archive is packed by another method than the usual deflate", _UNPACK)
        with self._unpacking(member), self._zip.open(entry) as file:
            # The spare byte makes zipfile reach the checksum of an empty file, which gives away a false size.
            return file.read(min(most, entry.file_size + 1))

    @contextmanager
    def _unpacking(self, path: Path) -> Iterator[None]:
        try:
            yield
        except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, OverflowError, RuntimeError):
            self._refuse(path, "the archive is damaged or cut short, or is no zip archive", "get it again")

    def _refuse(self, path: Path, problem: str, remedy: str) -> NoReturn:
        self._report.fatal(str(path), 0, problem, remedy)

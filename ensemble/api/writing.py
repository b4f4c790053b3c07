"""Files that appear whole or not at all, and never in the place of an input."""

import os
import re
import stat
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from itertools import count, takewhile
from pathlib import Path

from ensemble.api.interrupts import stop_if_asked, uninterrupted
from ensemble.diagnostics import Report

#: A device and an inode: the same for every spelling of a file's path, and for every link to it.
Identity = tuple[int, int]

_ENDING = re.compile(r"[-.][-.\w]{1,80}", re.ASCII)
_ELSEWHERE = "choose another place with -o"


def identities(paths: Iterable[Path]) -> frozenset[Identity]:
    return frozenset((status.st_dev, status.st_ino) for status in map(status_of, paths) if status)


def status_of(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except (OSError, ValueError):
        return None


def named(folder: Path, name: str, files: Mapping[str, bytes]) -> dict[Path, bytes]:
    """The paths for an exporter's files. Neither the name nor an ending can lead out of `folder`."""
    if strays := [ending for ending in files if not _ENDING.fullmatch(ending)]:
        raise ValueError(f"{strays[0]!r} is not the ending of a file's name")
    return {folder / f"{name}{ending}".replace(os.sep, "_"): data for ending, data in files.items()}


def write(
    files: Mapping[Path, bytes], inputs: Collection[Identity], report: Report, stale: Iterable[Path] = ()
) -> list[Path]:
    """Write every file or none: each is finished under a hidden name, and only then are they all renamed.

    Once they are, the `stale` files are removed, apart from any input.
    """
    stop_if_asked()
    for path in files:
        _check_place(path, inputs, report, alone=len(files) == 1)
    report.stop_on_error()
    folders: list[Path] = []
    drafts: dict[Path, Path] = {}
    try:
        for path, data in files.items():
            folders += reversed(list(takewhile(lambda folder: not status_of(folder), path.parents)))
            drafts[path] = _unused_name(path.parent)
            _create(drafts[path], data)
            # A name that is too long must fail now, before any file is renamed.
            with suppress(FileNotFoundError):
                path.lstat()
        with uninterrupted():
            for path, draft in drafts.items():
                draft.replace(path)
            _remove_stale(stale, inputs, report)
    except BaseException as error:
        with uninterrupted():
            _remove(drafts.values(), reversed(folders))
        if not isinstance(error, OSError):
            raise
        remedy = f"check the name, the folder's permissions and the free space, or {_ELSEWHERE}"
        report.fatal(str(path), 0, f"cannot be written ({error.strerror})", remedy)
    return list(files)


def clear_drafts(folder: Path, process: int) -> None:
    """Remove what a process was writing when it was killed."""
    with suppress(OSError):
        _remove(folder.glob(_draft_name(process, "*")), ())


def _check_place(path: Path, inputs: Collection[Identity], report: Report, *, alone: bool) -> None:
    if status := status_of(path):
        if (status.st_dev, status.st_ino) in inputs:
            remedy = _ELSEWHERE if alone else f"{_ELSEWHERE}, or only other formats with --to"
            report.error(str(path), 0, "this is an input, and the output would overwrite it", remedy)
        elif not stat.S_ISREG(status.st_mode):
            report.error(str(path), 0, "the output cannot replace this, which is not an ordinary file", _ELSEWHERE)
    elif (nearest := next(filter(status_of, path.parents), None)) and not nearest.is_dir():
        report.error(str(nearest), 0, "this is a file, and the output needs a folder here", _ELSEWHERE)


def _remove_stale(paths: Iterable[Path], inputs: Collection[Identity], report: Report) -> None:
    for path in paths:
        try:
            if identities([path]).isdisjoint(inputs):
                path.unlink(missing_ok=True)
        except OSError as error:
            report.note(str(path), 0, f"this old page cannot be removed ({error.strerror})", "delete it yourself")


def _draft_name(process: int, number: object) -> str:
    return f".ensemble-{process}-{number}.tmp"


def _unused_name(folder: Path) -> Path:
    names = (folder / _draft_name(os.getpid(), number) for number in count())
    return next(name for name in names if not os.path.lexists(name))


def _create(path: Path, data: bytes) -> None:
    # Unlike tempfile's functions, open() leaves the permissions to the umask.
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(path, "xb") as file:
        file.write(data)


def _remove(files: Iterable[Path], folders: Iterable[Path]) -> None:
    for file in files:
        with suppress(OSError):
            file.unlink()
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()

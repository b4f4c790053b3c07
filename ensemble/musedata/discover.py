"""Which files hold MuseData, and which of them make one movement."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ensemble import limits
from ensemble.diagnostics import Report
from ensemble.musedata.sections import SIGNATURE, read_section, split
from ensemble.text import decode

_LEFTOVERS = re.compile(r"\..*|#.*#|.*~|__MACOSX|.*\.(?:bak|backup|orig|old|rej|swp|swo|tmp|save)", re.I | re.DOTALL)
_ENDINGS = (".msd", ".md2", ".mds", ".md", ".md1", ".musedata", ".txt")
#: The endings that promise MuseData, so that a file with one of them is never passed over in silence.
_OWN_ENDINGS = (".msd", ".md2", ".mds", ".musedata")
_HEAD_BYTES = 65536


class Movement(NamedTuple):
    name: str
    #: Where it lies within the tree that was searched.
    folder: Path
    files: tuple[Path, ...]
    #: Whether it is a file that we wrote.
    ours: bool = False


class _Glance(NamedTuple):
    """What the start of a file shows. `work` is None unless the file holds one part of someone else's making."""

    path: Path
    is_musedata: bool = False
    ours: bool = False
    work: object = None
    part: object = None


def find_movements(paths: Iterable[Path], report: Report) -> list[Movement]:
    """The movements in some files and trees. A file that is named outright is taken whatever it holds.

    A path that gives none is an error in `report`, and the search goes on.
    """
    movements: list[Movement] = []
    loose: dict[Path, list[Path]] = defaultdict(list)
    for path in dict.fromkeys(map(Path, paths)):
        if os.path.isdir(path):
            found = list(_tree(path, report))
            if not found:
                report.error(str(path), 0, "no MuseData was found in this folder", "give a folder that holds parts")
            movements += found
        elif os.path.exists(path):
            loose[path.parent].append(path)
        else:
            report.error(str(path), 0, "there is no such file or folder", "check the path")
    for folder, files in loose.items():
        movements += _grouped([_glance(path) or _Glance(path) for path in sorted(files, key=_order)], folder, Path())
    return movements


def _tree(root: Path, report: Report) -> Iterator[Movement]:
    visited: set[str] = set()

    def unreadable(error: OSError) -> None:
        report.warning(str(error.filename), 0, f"cannot be read ({error.strerror})", "check its permissions")

    for place, folders, names in os.walk(root, onerror=unreadable, followlinks=True):
        real = os.path.realpath(place)
        if real in visited:  # a link back to a folder that we have been in
            folders.clear()
            continue
        visited.add(real)
        folder = Path(place)
        folders[:] = sorted((name for name in folders if not _LEFTOVERS.fullmatch(name)), key=_order)
        files = []
        for path in sorted((folder / name for name in names if not _LEFTOVERS.fullmatch(name)), key=_order):
            glance = _glance(path)
            if (glance and glance.is_musedata) or path.suffix.lower() in _OWN_ENDINGS:
                files.append(glance or _Glance(path))
            elif glance is None:
                report.warning(str(path), 0, "cannot be read, and is passed over", "check its permissions or its link")
        yield from _grouped(files, folder, folder.relative_to(root))


def _order(path: Path | str) -> list[tuple[str, int]]:
    """Names in the order that people number them: p2 before p10."""
    name = os.path.basename(path)
    return [*((text.casefold(), int(number or -1)) for text, number in re.findall(r"(\D*)(\d{0,9})", name)), (name, 0)]


def _glance(path: Path) -> _Glance | None:
    """None if the file cannot be opened."""
    try:
        if not path.is_file():
            return _Glance(path) if path.exists() else None
        with path.open("rb") as file:
            data = file.read(_HEAD_BYTES)
            glance = _first_part(path, decode(data))
            if glance.work and len(data) == _HEAD_BYTES:
                glance = _first_part(path, decode(data + file.read(limits.FILE_BYTES)))
    except OSError:
        return None
    return glance


def _first_part(path: Path, text: str) -> _Glance:
    chunks = split(text)
    first = next(chunks, None)
    section = read_section(first[0], str(path), first[1]) if first else None
    ours = text.startswith(SIGNATURE)
    if section is None or ours or next(chunks, None):
        return _Glance(path, section is not None, ours)
    header = section.header
    work = (section.stage, header.work_number, header.movement_number)
    return _Glance(path, True, False, work, (section.name, section.filename, header.groups, header.identifier))


def _grouped(files: list[_Glance], folder: Path, relative: Path) -> list[Movement]:
    works: dict[object, list[_Glance]] = defaultdict(list)
    for file in files:
        works[file.work or file.path].append(file)
    sets: list[list[_Glance]] = []
    for members in works.values():
        sets += [members] if len({file.part for file in members}) > 1 else [[file] for file in members]
    folder_name = Path(os.path.abspath(folder)).name or "parts"
    several = sum(len(members) > 1 for members in sets) > 1
    movements = []
    for members in sets:
        paths = tuple(file.path for file in members)
        stem = paths[0].stem if paths[0].suffix.lower() in _ENDINGS else paths[0].name
        if len(paths) == 1:
            movements.append(Movement(stem, relative, paths, members[0].ours))
        elif several:
            movements.append(Movement(f"{folder_name}-{stem}", relative, paths))
        else:
            movements.append(Movement(folder_name, relative.parent, paths))
    return movements

"""Which files hold MuseData, and which of them make one movement."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Literal, NamedTuple

from ensemble import limits
from ensemble.diagnostics import Report
from ensemble.musedata.sections import SIGNATURE, read_section, split
from ensemble.text import decode

_LEFTOVERS = re.compile(r"\..*|#.*#|.*~|__MACOSX|.*\.(?:bak|backup|orig|old|rej|swp|swo|tmp|save)", re.I | re.DOTALL)
_ENDINGS = (".msd", ".md2", ".mds", ".md", ".md1", ".musedata", ".txt")
#: The endings that promise MuseData, so that a file with one of them is never passed over in silence.
_OWN_ENDINGS = (".msd", ".md2", ".mds", ".musedata")
_HEAD_BYTES = 65536
_PROSE = re.compile(r"(readme|licen[cs]e|copying|notes|changelog)\b|.*\.(html?|rst|py|sh|tex)$", re.IGNORECASE)
#: Records that give away a MuseData file whose header is damaged.
_TELLTALES = re.compile(
    r"^(?:(WK#:)|(Group memberships:)|(\$.*Q:\d)|(TIMESTAMP: |ID: \{|FILENAME = )|(\d\d/\d\d/\d\d+ ))", re.M
)
_PITCH = re.compile(r"\n([A-G][#f]*\d)")


class Movement(NamedTuple):
    name: str
    #: Where it lies within the tree that was searched.
    folder: Path
    files: tuple[Path, ...]
    #: Whether it is a file that we wrote.
    ours: bool = False
    #: Its work and movement numbers.
    numbers: tuple[str, ...] = ()


class _Glance(NamedTuple):
    """What the start of a file shows."""

    path: Path
    #: `part` is one part of someone else's making, and `whole` any other MuseData.
    kind: Literal["foreign", "damaged", "part", "whole", "ours"] = "damaged"
    #: The stage, and the work and movement numbers.
    work: tuple[str, ...] = ()
    #: Which part it says it is.
    claim: object = None
    bars: int = 0
    opening: tuple[str, ...] = ()


def find_movements(paths: Iterable[Path], report: Report) -> list[Movement]:
    """The movements in some files and trees. A file that is named outright is taken whatever it holds.

    A path that gives none is an error in `report`, and the search goes on.
    """
    trees: dict[Path, list[Movement]] = {}
    loose: dict[Path, list[Path]] = defaultdict(list)
    for path in dict.fromkeys(map(Path, paths)):
        if os.path.isdir(path):
            trees[path] = list(_tree(path, report))
            if not trees[path]:
                report.error(str(path), 0, "no MuseData was found in this folder", "give a folder that holds parts")
        elif os.path.exists(path):
            loose[path.parent].append(path)
        else:
            report.error(str(path), 0, "there is no such file or folder", "check the path")
    movements = _apart(trees)
    for folder, files in loose.items():
        movements += _grouped([_glance(path) or _Glance(path) for path in sorted(files, key=_order)], folder, Path())
    return movements


def _apart(trees: dict[Path, list[Movement]]) -> list[Movement]:
    """The movements of all trees. If names recur between them, each tree is mirrored under its own name."""
    owners: dict[Path, set[tuple[str, ...]]] = defaultdict(set)
    for root, movements in trees.items():
        for movement in movements if len(trees) > 1 else ():
            owners[movement.folder / movement.name].add((_folder_name(root), os.path.realpath(movement.files[0])))
    clash = any(len({name for name, _ in some}) > 1 and len({file for _, file in some}) > 1 for some in owners.values())
    return [
        movement._replace(folder=_folder_name(root) / movement.folder) if clash else movement
        for root, movements in trees.items()
        for movement in movements
    ]


def _folder_name(folder: Path) -> str:
    return Path(os.path.abspath(folder)).name or "parts"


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
            if glance and glance.kind != "foreign":
                files.append(glance)
            elif path.suffix.lower() in _OWN_ENDINGS:
                files.append(_Glance(path))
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
            return _Glance(path, "foreign") if path.exists() else None
        with path.open("rb") as file:
            data = file.read(_HEAD_BYTES)
            glance = _first_part(path, decode(data))
            if glance.kind == "part" and len(data) == _HEAD_BYTES:
                glance = _first_part(path, decode(data + file.read(limits.FILE_BYTES)))
    except OSError:
        return None
    return glance


def _first_part(path: Path, text: str) -> _Glance:
    chunks = split(text)
    first = next(chunks, None)
    section = read_section(first[0], str(path), first[1]) if first else None
    if section is None or (section.stage == 2 and not section.header.work_number and "\n$" not in text):
        signs = {found.lastindex for found in _TELLTALES.finditer(text)}
        return _Glance(path, "damaged" if len(signs) > 1 and not _PROSE.match(path.name) else "foreign")
    header = section.header
    work = (str(section.stage), header.work_number, header.movement_number)
    if text.startswith(SIGNATURE):
        return _Glance(path, "ours", work)
    if next(chunks, None):
        return _Glance(path, "whole", work)
    opening = () if section.name else tuple(_PITCH.findall(section.body[:4000])[:16])
    claim = (section.name, section.filename, header.groups, header.identifier)
    return _Glance(path, "part", work, claim, section.body.count("\nm"), opening)


def _different_parts(files: list[_Glance]) -> bool:
    """Nameless extracted parts all make one claim. They have the same bars and other notes, as versions do not."""
    if len({file.claim for file in files}) > 1:
        return True
    return len({file.bars for file in files}) == 1 and len({file.opening for file in files}) == len(files) > 1


def _grouped(files: list[_Glance], folder: Path, relative: Path) -> list[Movement]:
    works: dict[object, list[_Glance]] = defaultdict(list)
    for file in files:
        works[file.work if file.kind == "part" else file.path].append(file)
    sets: list[list[_Glance]] = []
    for members in works.values():
        sets += [members] if _different_parts(members) else [[file] for file in members]
    # Among one movement's parts a damaged file is one of them, and the movement must not pass as whole.
    if sum(members[0].kind != "damaged" for members in sets) == 1 and max(map(len, sets)) > 1:
        sets = [[*max(sets, key=len), *(file for file in files if file.kind == "damaged")]]
    folder_name = _folder_name(folder)
    several = sum(len(members) > 1 for members in sets) > 1
    movements = []
    for members in sets:
        paths = tuple(file.path for file in members)
        stem = paths[0].stem if paths[0].suffix.lower() in _ENDINGS else paths[0].name
        name, place = stem, relative
        if len(paths) > 1:
            name, place = (f"{folder_name}-{stem}", relative) if several else (folder_name, relative.parent)
        movements.append(Movement(name, place, paths, members[0].kind == "ours", members[0].work[1:]))
    return movements

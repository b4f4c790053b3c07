"""Finding the movements in files and trees, whatever their format."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ensemble.diagnostics import Report

_LEFTOVERS = re.compile(r"\..*|#.*#|.*~|__MACOSX|.*\.(?:bak|backup|orig|old|rej|swp|swo|tmp|save)", re.I | re.DOTALL)


class Movement(NamedTuple):
    #: A key of `READERS`.
    format: str
    name: str
    #: Where it lies within the tree that was searched.
    folder: Path
    files: tuple[Path, ...]
    #: Whether it is a file that we wrote.
    ours: bool = False
    #: Its work and movement numbers.
    numbers: tuple[str, ...] = ()


#: Takes some files of one folder, that folder's place in its tree, and whether the user named the files outright.
Finder = Callable[[Sequence[Path], Path, bool, Report], list[Movement]]


def search(paths: Iterable[Path], among: Finder, report: Report) -> list[Movement]:
    """A path that gives no movement is an error in `report`, and the search goes on."""
    trees: dict[Path, list[Movement]] = {}
    loose: dict[Path, list[Path]] = defaultdict(list)
    for path in dict.fromkeys(map(Path, paths)):
        if os.path.isdir(path):
            trees[path] = [
                movement
                for files in _folders(path, report)
                for movement in among(files, files[0].parent.relative_to(path), False, report)
            ]
            if not trees[path]:
                report.error(str(path), 0, "no MuseData was found in this folder", "give a folder that holds parts")
        elif os.path.exists(path):
            loose[path.parent].append(path)
        else:
            report.error(str(path), 0, "there is no such file or folder", "check the path")
    movements = _apart(trees)
    for files in loose.values():
        movements += among(sorted(files, key=_order), Path(), True, report)
    return movements


def _apart(trees: dict[Path, list[Movement]]) -> list[Movement]:
    """The movements of all trees. If names recur between them, each tree is mirrored under its own name."""
    owners: dict[Path, set[tuple[str, ...]]] = defaultdict(set)
    for root, movements in trees.items():
        for movement in movements if len(trees) > 1 else ():
            owners[movement.folder / movement.name].add((folder_name(root), os.path.realpath(movement.files[0])))
    clash = any(len({name for name, _ in some}) > 1 and len({file for _, file in some}) > 1 for some in owners.values())
    return [
        movement._replace(folder=folder_name(root) / movement.folder) if clash else movement
        for root, movements in trees.items()
        for movement in movements
    ]


def folder_name(folder: Path) -> str:
    return Path(os.path.abspath(folder)).name or "parts"


def _folders(root: Path, report: Report) -> Iterator[list[Path]]:
    """The files of each folder that has any, without what editors and archivers leave behind."""
    visited: set[str] = set()

    def unreadable(error: OSError) -> None:
        report.warning(str(error.filename), 0, f"cannot be read ({error.strerror})", "check its permissions")

    for place, folders, names in os.walk(root, onerror=unreadable, followlinks=True):
        real = os.path.realpath(place)
        if real in visited:  # a link back to a folder that we have been in
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted((name for name in folders if not _LEFTOVERS.fullmatch(name)), key=_order)
        if files := sorted((Path(place, name) for name in names if not _LEFTOVERS.fullmatch(name)), key=_order):
            yield files


def _order(path: Path | str) -> list[tuple[str, int]]:
    """Names in the order that people number them: p2 before p10."""
    name = os.path.basename(path)
    return [*((text.casefold(), int(number or -1)) for text, number in re.findall(r"(\D*)(\d{0,9})", name)), (name, 0)]

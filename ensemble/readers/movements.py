"""Finding the movements in files, trees and archives, whatever their format."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ensemble.diagnostics import EnsembleError, Report
from ensemble.readers.recognising import Peek, start_of
from ensemble.text import decode, read_bytes

if TYPE_CHECKING:
    from ensemble.readers.choosing import Choice

_LEFTOVERS = re.compile(r"\..*|#.*#|.*~|__MACOSX|.*\.(?:bak|backup|orig|old|rej|swp|swo|tmp|save)", re.I | re.DOTALL)


class Movement(NamedTuple):
    #: A key of `READERS`.
    format: str
    name: str
    #: Where it lies within the tree that was searched.
    folder: Path
    #: What it is read from on disk: its own files, or the archive that holds them.
    files: tuple[Path, ...]
    #: Whether it is a file that we wrote.
    ours: bool = False
    #: Its work and movement numbers.
    numbers: tuple[str, ...] = ()
    #: Its work and movement titles.
    titles: tuple[str, ...] = ()
    #: Its files within the archive.
    members: tuple[Path, ...] = ()

    @property
    def label(self) -> str:
        """Its name as text, which a file's name is not yet under some locales or in a legacy code page."""
        return decode(os.fsencode(self.name))


class Folder(NamedTuple):
    """Some files of one folder, on disk or in an archive."""

    files: Sequence[Path]
    #: Its place in its tree.
    relative: Path = Path()
    #: Whether the user named the files outright.
    named: bool = False
    peek: Peek = start_of


class Finder(NamedTuple):
    #: The movements that the files of a folder make.
    among: Callable[[Folder, Report], list[Movement]]
    is_archive: Callable[[Path, Peek], bool]


#: Takes a finder through one tree or archive.
Walk = Callable[[Finder, Report], list[Movement]]


def contents(movement: Movement, report: Report) -> Iterator[tuple[bytes, str]]:
    """The bytes of each of its files, and what messages call that file."""
    if not movement.members:
        return ((read_bytes(path, report), str(path)) for path in movement.files)
    from ensemble.readers.archives import Archive

    archive = Archive(movement.files[0], report)
    return ((archive.read(member), str(member)) for member in movement.members)


def placed(sets: Sequence[Sequence[Path]], folder: Folder, stem: Callable[[Path], str]) -> Iterator[tuple[str, Path]]:
    """The name and the place of the movement that each set of files makes. Parts are called after their folder."""
    home, several = folder_name(folder.files[0].parent), sum(len(paths) > 1 for paths in sets) > 1
    for first, *others in sets:
        if not others:
            yield stem(first), folder.relative
        else:
            yield (f"{home}-{stem(first)}", folder.relative) if several else (home, folder.relative.parent)


def refuse_group(movement: Movement, group: str | None, report: Report) -> None:
    """For a format whose one set of parts is both the score and the sound."""
    if group is not None and group.lower() not in ("score", "sound"):
        problem = f'only MuseData has groups of parts, so there is no group "{group}"'
        report.fatal(str((movement.members or movement.files)[0]), 0, problem, "leave the group out")


def search(paths: Iterable[Path], choice: "Choice", report: Report) -> list[Movement]:
    """A path that gives no movement is an error in `report`, and the search goes on."""
    trees: dict[Path, list[Movement]] = {}
    loose: dict[Path, list[Path]] = defaultdict(list)
    packed: list[Movement] = []
    for path in dict.fromkeys(map(Path, paths)):
        if os.path.isdir(path):
            trees[path] = choice.within(path, partial(_in_tree, path), report)
        elif not os.path.exists(path):
            report.error(str(path), 0, "there is no such file or folder", "check the path")
        elif choice.is_archive(path, start_of):
            with suppress(EnsembleError):
                packed += choice.within(path, partial(_in_archive, path, Path()), report)
        else:
            loose[path.parent].append(path)
    movements = _apart(trees) + packed
    for movement in movements:
        if movement.members and movement.name != _stem(movement.files[0]):
            fact = f"this movement is called {movement.name}, after its archive"
            report.note(str(movement.members[0]), 0, fact, "unpack the archive to keep the names inside it")
    for files in loose.values():
        movements += choice.named(Folder(sorted(files, key=_order), named=True), report)
    return movements


def _in_tree(root: Path, finder: Finder, report: Report) -> list[Movement]:
    """Archives count too, but for those that lie among unpacked music or repeat it: these are backups and downloads."""
    movements: list[Movement] = []
    archives: list[Path] = []
    for files in _folders(root, report):
        archives += (file for file in files if finder.is_archive(file, start_of))
        if others := [file for file in files if not finder.is_archive(file, start_of)]:
            movements += finder.among(Folder(others, files[0].parent.relative_to(root)), report)
    unpacked = [movement for movement in movements if not movement.ours] if archives else []
    homes = {movement.files[0].parent for movement in unpacked}
    known = {mark for movement in unpacked for mark in _marks(movement)}
    for path in archives:
        # What is wrong with a stray archive must not fail the music beside it.
        faults = Report() if unpacked else report
        with suppress(EnsembleError):
            found = _in_archive(path, path.parent.relative_to(root), finder, faults)
            new = [movement for movement in found if known.isdisjoint(_marks(movement))]
            if homes.isdisjoint(path.parents):
                movements += new
            elif new:
                report.note(str(path), 0, "an archive among unpacked music is passed over", "name it to have it read")
        if unpacked and faults.diagnostics and homes.isdisjoint(path.parents):
            report.note(str(path), 0, "an archive cannot be read in full", "name it by itself to learn why")
    return movements


def _marks(movement: Movement) -> list[object]:
    """What shows two movements to be one: the name of their output, or what their headers call them."""
    heading = (*movement.numbers, *movement.titles)
    return [movement.folder / movement.name, *([heading] if any(heading) else [])]


def _in_archive(path: Path, relative: Path, finder: Finder, report: Report) -> list[Movement]:
    """They are named after the archive, and numbered if there are several, so that no name inside it reaches a path."""
    from ensemble.readers.archives import Archive

    archive = Archive(path, report)
    folders: dict[Path, list[Path]] = defaultdict(list)
    for member in sorted(archive.members, key=lambda member: [*map(_order, member.parts)]):
        if any(map(_LEFTOVERS.fullmatch, member.relative_to(path).parts)):
            continue
        if archive.is_link(member) or finder.is_archive(member, archive.read):
            problem = f"{'a link' if archive.is_link(member) else 'an archive'} inside an archive is passed over"
            report.warning(str(member), 0, problem, f"unpack {path.name}, and give the folder")
        else:
            folders[member.parent].append(member)
    found = [one for files in folders.values() for one in finder.among(Folder(files, peek=archive.read), report)]
    sources = {mark for movement in found if not movement.ours for mark in (movement.numbers, movement.name) if mark}
    found = [movement for movement in found if not (movement.ours and {movement.numbers, movement.name} & sources)]
    width = len(str(len(found)))
    names = [f"{_stem(path)}-{number:0{width}}" for number, _ in enumerate(found, 1)]
    return [
        movement._replace(
            name=name if found[1:] else _stem(path), folder=relative, files=(path,), members=movement.files
        )
        for movement, name in zip(found, names, strict=True)
    ]


def _stem(archive: Path) -> str:
    return archive.stem.lstrip(".") or "parts"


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

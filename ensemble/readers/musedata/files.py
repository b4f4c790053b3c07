"""Which files hold MuseData, and which of them make one movement."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Literal, NamedTuple

from ensemble import limits
from ensemble.diagnostics import Report
from ensemble.readers.movements import Folder, Movement, folder_name
from ensemble.readers.musedata.pasted import unpasted
from ensemble.readers.musedata.sections import SIGNATURE, read_section, split
from ensemble.text import decode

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
    titles: tuple[str, ...] = ()


def movements_among(folder: Folder, report: Report) -> list[Movement]:
    """The movements that some files of one folder make. Files that were named outright are all taken."""
    files = []
    for path in folder.files:
        glance = _glance(path, folder)
        if glance and (folder.named or glance.kind != "foreign"):
            files.append(glance)
        elif folder.named or path.suffix.lower() in _OWN_ENDINGS:
            files.append(_Glance(path))
        elif glance is None:
            report.warning(str(path), 0, "cannot be read, and is passed over", "check its permissions or its link")
    return _grouped(files, folder.files[0].parent, folder.relative)


def _glance(path: Path, folder: Folder) -> _Glance | None:
    """None if the file cannot be opened."""
    for size in (_HEAD_BYTES, limits.FILE_BYTES):
        if (data := folder.peek(path, size)) is None:
            return None
        glance = _first_part(path, decode(data))
        if glance.kind != "part" or len(data) < size:
            break
    return glance


def _first_part(path: Path, raw: str) -> _Glance:
    text = unpasted(raw)
    chunks = split(text)
    first = next(chunks, None)
    section = read_section(first[0], str(path), first[1]) if first else None
    if section is None or (section.stage == 2 and not section.header.work_number and "\n$" not in text):
        signs = {found.lastindex for found in _TELLTALES.finditer(raw)}
        return _Glance(path, "damaged" if len(signs) > 1 and not _PROSE.match(path.name) else "foreign")
    header = section.header
    work = (str(section.stage), header.work_number, header.movement_number)
    titles = (header.work_title, header.movement_title)
    if text.startswith(SIGNATURE):
        return _Glance(path, "ours", work)
    if next(chunks, None):
        return _Glance(path, "whole", work, titles=titles)
    opening = () if section.name else tuple(_PITCH.findall(section.body[:4000])[:16])
    claim = (section.name, section.filename, header.groups, header.identifier)
    return _Glance(path, "part", work, claim, section.body.count("\nm"), opening, titles)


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
    home = folder_name(folder)
    several = sum(len(members) > 1 for members in sets) > 1
    movements = []
    for members in sets:
        paths = tuple(file.path for file in members)
        stem = paths[0].stem if paths[0].suffix.lower() in _ENDINGS else paths[0].name
        name, place = stem, relative
        if len(paths) > 1:
            name, place = (f"{home}-{stem}", relative) if several else (home, relative.parent)
        first = members[0]
        movements.append(Movement("musedata", name, place, paths, first.kind == "ours", first.work[1:], first.titles))
    return movements

"""Which files hold MuseData, and which of them make one movement."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Literal, NamedTuple

from ensemble import limits
from ensemble.diagnostics import Report
from ensemble.readers.movements import Folder, Movement, placed
from ensemble.readers.musedata.native import Membership
from ensemble.readers.musedata.pasted import unpasted
from ensemble.readers.musedata.sections import SIGNATURE, read_section, split
from ensemble.text import decode, name_key, nearest, plain_words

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
    name: str = ""
    groups: tuple[Membership, ...] = ()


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
    return _grouped(files, folder)


def is_musedata(path: Path, folder: Folder) -> bool:
    """Whether its content says so, be it damaged."""
    glance = _glance(path, folder, (_HEAD_BYTES,))
    return glance is not None and glance.kind != "foreign"


def _glance(path: Path, folder: Folder, sizes: tuple[int, ...] = (_HEAD_BYTES, limits.FILE_BYTES)) -> _Glance | None:
    """None if the file cannot be opened."""
    for size in sizes:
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
    return _Glance(path, "part", work, claim, section.body.count("\nm"), opening, titles, section.name, header.groups)


def _different_parts(files: list[_Glance]) -> bool:
    """Nameless extracted parts all make one claim. They have the same bars and other notes, as versions do not."""
    if len({file.claim for file in files}) > 1:
        return True
    return len({file.bars for file in files}) == 1 and len({file.opening for file in files}) == len(files) > 1


class _Piece(NamedTuple):
    """Files that have the same numbers and titles."""

    files: list[_Glance]
    places: set[tuple[str, int]]
    #: Whether any of them says that it is one of several.
    numbered: bool


def _piece(files: list[_Glance]) -> _Piece:
    groups = [member for file in files for member in file.groups]
    return _Piece(files, {(one.group, one.position) for one in groups}, any(one.size > 1 for one in groups))


def _pieces(files: list[_Glance]) -> list[list[_Glance]]:
    """Files of one work and movement number, parted by their titles: people give every tune the number 1."""
    titled: dict[tuple[str, ...], list[_Glance]] = defaultdict(list)
    for file in files:
        titled[tuple(map(name_key, file.titles))].append(file)
    pieces: list[_Piece] = []
    # A numbered part is to meet the rest of its group before it meets a tune that merely has room for it.
    for piece in sorted(map(_piece, titled.values()), key=lambda piece: not piece.numbered):
        # No movement has more parts than this, and it keeps a folder of thousands of tunes quick.
        if other := next((other for other in pieces[-limits.VOICES :] if _belong_together(other, piece)), None):
            other.files.extend(piece.files)
            other.places.update(piece.places)
        else:
            pieces.append(piece)
    order = {file.path: index for index, file in enumerate(files)}
    return [sorted(piece.files, key=lambda file: order[file.path]) for piece in pieces]


def _belong_together(one: _Piece, other: _Piece) -> bool:
    """Titles are typed anew for each part, so they give way to the parts' numbers, or to a slip among equal bars."""
    if (one.numbered or other.numbered) and one.places.isdisjoint(other.places):
        return True
    first, second = one.files[0], other.files[0]
    if first.bars != second.bars or first.name == second.name != "":
        return False
    return all(map(_alike, _title_words(first), _title_words(second)))


def _title_words(file: _Glance) -> list[list[str]]:
    """An extracted part may have its own name in a title."""
    return [f" {plain_words(title)} ".replace(f" {plain_words(file.name)} ", " ").split() for title in file.titles]


def _alike(one: list[str], other: list[str]) -> bool:
    """Whether two titles differ by slips of the pen at most. Another number or key is no slip."""
    if not one or not other or "".join(one) == "".join(other):
        return True
    return len(one) == len(other) and all(
        word == rival or (word.isalpha() and len(word) > 3 and nearest(word, [rival], 0.8))
        for word, rival in zip(one, other, strict=True)
    )


def _grouped(files: list[_Glance], folder: Folder) -> list[Movement]:
    works: dict[object, list[_Glance]] = defaultdict(list)
    for file in files:
        works[file.work if file.kind == "part" else file.path].append(file)
    sets: list[list[_Glance]] = []
    for members in (piece for work in works.values() for piece in _pieces(work)):
        sets += [members] if _different_parts(members) else [[file] for file in members]
    # Among one movement's parts a damaged file is one of them, and the movement must not pass as whole.
    if sum(members[0].kind != "damaged" for members in sets) == 1 and max(map(len, sets)) > 1:
        sets = [[*max(sets, key=len), *(file for file in files if file.kind == "damaged")]]
    paths = [tuple(file.path for file in members) for members in sets]
    movements = []
    for members, own, (name, place) in zip(sets, paths, placed(paths, folder, _stem), strict=True):
        first = members[0]
        movements.append(Movement("musedata", name, place, own, first.kind == "ours", first.work[1:], first.titles))
    return movements


def _stem(path: Path) -> str:
    return path.stem if path.suffix.lower() in _ENDINGS else path.name

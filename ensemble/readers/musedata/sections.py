"""A file's parts, and their headers."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import Literal, NamedTuple

from ensemble.readers.musedata.escapes import unescape
from ensemble.readers.musedata.native import Header, Membership
from ensemble.score import Comment

#: The first line of a file that we wrote.
SIGNATURE = "@ Written by ensemble"

_ENDS = re.compile(r"\n/(eof|EOF|END)[^\n]*")
_NEXT_HEADER = re.compile(r"\nGroup memberships?:", re.IGNORECASE)
_GROUPS = re.compile(r"\s*group memberships?\s*:(.*)", re.IGNORECASE)
_POSITION = re.compile(r"\s*(\w[\w-]*)\s*:\s*part\s*(\d{1,4})(?:\s*[o0]f\s*(\d{1,4}))?", re.IGNORECASE | re.ASCII)
_NUMBERS = re.compile(r"WK[#n]?:\s*(.*?)\s*(?:M[VU][#n]?:\s*(.*))?$", re.IGNORECASE)
#: A header has 11 records before its groups; this leaves room for blank lines and for a mail or archive header.
_HEADER_RECORDS = 60


class Section(NamedTuple):
    """One part's share of a file. `body` is the text after the header, and begins on line `body_line`."""

    file: str
    line: int
    stage: Literal[1, 2]
    header: Header
    name: str
    #: The name that the part had as a file of its own.
    filename: str
    comments: tuple[Comment, ...]
    body: str
    body_line: int
    #: Stage 1 only: divisions to a quarter.
    divisions: int = 0

    def position(self, group: str) -> Membership | None:
        return next((member for member in self.header.groups if member.group == group), None)


def split(text: str) -> Iterator[tuple[str, int]]:
    """The text of each part that has any, with the number of its first line."""
    start, line = 0, 1
    for end, resume in _separators(text):
        chunk = text[start:end]
        if len(chunk) > 4000 or any(row.strip() not in ("", "//") and row[0] != "@" for row in chunk.split("\n")):
            yield chunk, line
        line += text.count("\n", start, resume)
        start = resume


def _separators(text: str) -> Iterator[tuple[int, int]]:
    """Where each part ends and the next begins: at `/eof`, or in files that were simply joined, after `/END`."""
    for found, following in pairwise(chain(_ENDS.finditer(text), [None])):
        assert found is not None
        if found[1].lower() == "eof":
            yield found.start(), found.end() + 1
        elif _NEXT_HEADER.search(text, found.end(), following.start() if following else len(text)):
            yield found.end(), found.end() + 1
    yield len(text), len(text)


def read_section(text: str, file: str, first_line: int) -> Section | None:
    """None if the text does not begin with a MuseData header."""
    records: list[tuple[str, int]] = []
    comments: list[Comment] = []
    groups: list[str] | None = None
    positions: dict[str, Membership] = {}
    commenting = False
    body_start = body_line = 0
    for line, (record, end) in enumerate(_records(text), first_line):
        # Some published rows of ampersands have a stray character before them.
        if record[:1] == "&" or record[1:].startswith("&" * 20):
            commenting = not commenting
        elif record == SIGNATURE:
            continue
        elif commenting or record[:1] == "@":
            comments.append(Comment(0, line, record if commenting else record[1:]))
        elif groups is None:
            if found := _GROUPS.match(record):
                groups = list(dict.fromkeys(re.findall(r"[^\s,]+", found[1].lower())))
            elif len(records) > _HEADER_RECORDS:
                break
            else:
                records.append((record, line))
                continue
        elif found := _POSITION.match(record):
            positions[found[1].lower()] = Membership(found[1].lower(), int(found[2]), int(found[3] or 0))
        elif record and record.lower().partition(":")[0] not in groups:
            break
        if not commenting:
            body_start, body_line = end, line + 1
    if groups is None:
        return _without_groups(text, file, first_line)
    members = tuple(positions.get(group, Membership(group)) for group in dict.fromkeys([*groups, *positions]))
    header, name, line = _header(records, members or (Membership("score"),), first_line)
    # A comment block that never closes is the body's to report.
    kept = tuple(comment for comment in comments if comment.line < body_line)
    return Section(file, line, 2, header, name, _filename(kept), kept, text[body_start:], body_line)


def _records(text: str) -> Iterator[tuple[str, int]]:
    """Each line and where the next begins, without splitting the whole text."""
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        yield text[start:end].rstrip(), end
        start = end


def _without_groups(text: str, file: str, first_line: int) -> Section | None:
    from ensemble.readers.musedata import stage1

    found = stage1.read_header(text[:8000].split("\n"))
    if found is None:
        return None
    return Section(file, first_line, 1, found[0], "", "", (), text, first_line, found[1])


def _header(records: list[tuple[str, int]], groups: tuple[Membership, ...], line: int) -> tuple[Header, str, int]:
    """The header, the part's name and the line of that name. Records 1 to 4 may be missing, so count from record 5."""
    numbers = next((index for index, (text, _) in enumerate(records) if _NUMBERS.match(text.strip())), None)
    fifth = max(len(records) - 6, -1) if numbers is None else numbers
    source, work, movement, name, designation = _five(records[fifth + 1 :], line)
    before = [unescape(text).strip() for text, _ in records[: max(fifth, 0)]]
    before = [text for text in before if len(text) > 1]
    encoding = before.pop() if before and not re.match(r"ID:|TIMESTAMP:|\([Cc]\)|©", before[-1]) else ""
    labelled = {label: [text for text in before if text.startswith(label)] for label in ("ID:", "TIMESTAMP:")}
    found = _NUMBERS.match(records[fifth][0].strip()) if numbers is not None else None
    header = Header(
        rights=" ".join(text for text in before if not text.startswith(tuple(labelled))),
        identifier="".join(labelled["ID:"][:1]).removeprefix("ID:").strip(),
        timestamp="".join(labelled["TIMESTAMP:"][:1]).removeprefix("TIMESTAMP:").strip(),
        encoding=encoding,
        work_number=unescape(found[1]) if found else "",
        movement_number=unescape(found[2] or "") if found else "",
        source=unescape(source[0]).strip(),
        work_title=unescape(work[0]).strip(),
        movement_title=unescape(movement[0]).strip(),
        designation=unescape(designation[0]).strip(),
        groups=groups,
    )
    return header, "\n".join(piece.strip() for piece in unescape(name[0]).split("//")).strip(), name[1]


def _five(records: list[tuple[str, int]], line: int) -> list[tuple[str, int]]:
    """Records 6 to 10, where blank lines may have been added or removed."""
    if len(records) == 11 and not any(text for text, _ in records[::2]):
        return records[1::2]
    records = list(records)
    while len(records) > 5 and (blanks := [index for index, (text, _) in enumerate(records) if not text]):
        del records[blanks[0]]
    blank = ("", records[-1][1] if records else line)
    if len(records) < 5 and not (records and re.fullmatch(r"\d+ +\d+.*|", records[-1][0])):
        records.append(blank)
    while len(records) < 5:
        records.insert(max(len(records) - 2, 0), blank)
    return [*records[:3], *records[-2:]]


def _filename(comments: tuple[Comment, ...]) -> str:
    found = (re.match(r"FILENAME\s*=\s*(\S+)|stage[12]/\S+/(\S+)$", comment.text) for comment in comments)
    return next((unescape(name[1] or name[2]) for name in found if name), "")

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
_FILLED = re.compile(r"^(?!@|// *$) *\S", re.MULTILINE)
_NEXT_HEADER = re.compile(r"\nGroup memberships?:", re.IGNORECASE)
_GROUPS = re.compile(r"\s*group memberships?\s*:(.*)", re.IGNORECASE)
_POSITION = re.compile(r"\s*(\w[\w-]*)\s*:\s*part\s*(\d{1,4})(?:\s*[o0]f\s*(\d{1,4}))?", re.IGNORECASE | re.ASCII)
_NUMBERS = re.compile(r"WK[#n]?:\s*(.*?)\s*(?:M[VU][#n]?:\s*(.*))?$", re.IGNORECASE)
#: A header has 11 records before its groups; this leaves room for blank lines and for a covering letter.
_HEADER_RECORDS = 60
_LABELLED = re.compile(r"ID:|TIMESTAMP:|\([Cc]\)|©|Copyright")
_MAIL_HEADER = re.compile(
    r"(?:From |(?:From|Received|Return-Path|Delivered-To|MIME-Version|Date):).*\n(?:.+\n){1,999}\n"
)
#: Lines of words before the count of records with which stage 1 begins.
_BEFORE_STAGE_1 = re.compile(r"\s*+[^@\d][^\d]{0,4000}\n(?= *\d+ *\n)")
#: The record that ends the music, in each stage.
_LAST = {1: re.compile(r"\n *END *\n", re.IGNORECASE), 2: re.compile(r"\n/(?i:END).*\n")}
#: A comment's switch, an end record, or another line that only a part would have.
_TRACES = re.compile(
    r"^(?:(&)|(/END)| *(?:WK#:|Group memberships?:|TIMESTAMP: |ID: \{|\$ .*Q:\d|measure +\d+ *$"
    r"|(?:[A-G][#f]*\d|rest) +\d+-?(?:  | ?$)))",
    re.MULTILINE,
)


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
    """The text of each part, with the number of its first line. Remarks between and after the parts are left out."""
    start, line, first = 0, 1, True
    for end, resume in _separators(text):
        chunk = text[start:end]
        if (first and _FILLED.search(chunk)) or _holds_music(chunk):
            first = False
            yield chunk, line
        line += text.count("\n", start, resume)
        start = resume


def _holds_music(text: str) -> bool:
    """Whether this is a part or what is left of one. A comment may quote records, but one with /END hides a part."""
    commenting = False
    for found in _TRACES.finditer(text):
        if found[1]:
            commenting = not commenting
        elif found[2] or not commenting:
            return True
    return False


def _without_postscript(body: str, stage: int) -> str:
    """The body with only its `@` comments after the end. Music that stands there is left for the reader to report."""
    end = _LAST[stage].search(body)
    if end is None or _holds_music(rest := body[end.end() :]):
        return body
    return body[: end.end()] + "\n".join(row if row[:1] == "@" else "" for row in rest.split("\n"))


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
    if (mail := _MAIL_HEADER.match(text)) and not _holds_music(mail[0]):
        text, first_line = text[mail.end() :], first_line + mail[0].count("\n")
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
    body = _without_postscript(text[body_start:], 2)
    return Section(file, line, 2, header, name, _filename(kept), kept, body, body_line)


def _records(text: str) -> Iterator[tuple[str, int]]:
    """Each line and where the next begins, without splitting the whole text."""
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        yield text[start:end].rstrip(), end
        start = end


def _without_groups(text: str, file: str, first_line: int) -> Section | None:
    from ensemble.readers.musedata import stage1

    if letter := _BEFORE_STAGE_1.match(text):
        text, first_line = text[letter.end() :], first_line + letter[0].count("\n")
    found = stage1.read_header(text[:8000].split("\n"))
    if found is None:
        return None
    return Section(file, first_line, 1, found[0], "", "", (), _without_postscript(text, 1), first_line, found[1])


def _header(records: list[tuple[str, int]], groups: tuple[Membership, ...], line: int) -> tuple[Header, str, int]:
    """The header, the part's name and the line of that name. Records 1 to 4 may be missing, so count from record 5."""
    numbers = next((index for index, (text, _) in enumerate(records) if _NUMBERS.match(text.strip())), None)
    fifth = max(len(records) - 6, -1) if numbers is None else numbers
    source, work, movement, name, designation = _five(records[fifth + 1 :], line)
    before = _first_four([text for text, _ in records[: max(fifth, 0)]], _double_spaced(records[fifth + 1 :]))
    encoding = before.pop() if before and not _LABELLED.match(before[-1]) else ""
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


def _first_four(records: list[str], double_spaced: bool) -> list[str]:
    """Those of records 1 to 4 that say anything. Where other text comes first, only a label marks records 1 to 3."""
    filled = [(index, text) for index, record in enumerate(records) if len(text := unescape(record).strip()) > 1]
    start = len(records) - (8 if double_spaced else 4)
    if any(index < start and not _LABELLED.match(text) for index, text in filled):
        return [text for index, text in filled if _LABELLED.match(text) or index == filled[-1][0] >= start]
    return [text for _, text in filled]


def _double_spaced(records: list[tuple[str, int]]) -> bool:
    return len(records) == 11 and not any(text for text, _ in records[::2])


def _five(records: list[tuple[str, int]], line: int) -> list[tuple[str, int]]:
    """Records 6 to 10, where blank lines may have been added or removed."""
    if _double_spaced(records):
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

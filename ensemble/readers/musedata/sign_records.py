"""Attribute (`$`), direction (`*`), bar line (`m`) and figure (`f`) records."""

import re
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from ensemble.readers.musedata import tables
from ensemble.readers.musedata.escapes import unescape
from ensemble.readers.musedata.faults import BadRecord, Warn, quoted, whole_number
from ensemble.readers.musedata.native import Hint
from ensemble.readers.musedata.note_records import dynamic_letters
from ensemble.readers.musedata.suggestions import DIRECTION, TEXT, look_of
from ensemble.score import USUAL, Attributes, Barline, Direction, Figure, Figures, Interval, Key, Look, Metre
from ensemble.score.notes import EDITORIAL
from ensemble.text import nearest

_HEADING = re.compile(r"(?<!\S)D(\d?):(.*)", re.ASCII)
_FIELD_NAME = re.compile(r"[A-Z]\d?:", re.ASCII)
_FIELD = re.compile(r"([A-Z])(\d?): ?(\S*)|\S+", re.ASCII)
_BAR_FLAG = re.compile(r"(start|stop|disc)-end(\d{1,2}(?:,\d{1,2})*)|(:\|+:?|\|+:)|\S", re.ASCII)
_FIGURE = re.compile(
    rf"(&(?:[{tables.LEVELS}](?=[\d#nfxb_(-]))?)|([#nfx](?=\d))?(1?\d|[#nfxb_-])([#nfx+\\/]?)(_?)|\S", re.ASCII
)


class AttributeRecord(NamedTuple):
    attributes: Attributes | None
    divisions: int | None
    heading: Direction | None


def read_attributes(record: str, time: int, line: int, warn: Warn) -> AttributeRecord:
    # Columns 2 and 3 are the level and the footnote, unless the fields start at once.
    early = _FIELD_NAME.search(record, 1, 5)
    start = min(early.start(), 3) if early else 3
    text, flags = record[start:], record[1:start]
    level, footnote = flags[:1].strip(), flags[1:].strip()
    heading = None
    if found := _HEADING.search(text):
        text = text[: found.start()]
        words, fonts = _words(found[2].strip())
        if words:
            staff = int(found[1] or 1) or 1
            heading = Direction(time, line, "heading", words, None, True, "left", staff, 0, level, footnote, fonts)
    fields: dict[str, Any] = {}
    for found in _FIELD.finditer(text):
        try:
            fields |= _field(found[1], int(found[2] or 1) or 1, found[3], fields)
        except ValueError:
            if found[1] == "Q":
                raise BadRecord(
                    f"{quoted(found[0])} is no number of divisions", "give a whole number above 0, such as Q:4"
                ) from None
            warn(f"the attribute {quoted(found[0])} is not understood, and is left out", _FORMS.get(found[1], _ANY))
    divisions = fields.pop("divisions", None)
    highest = max([staff for staff, _ in fields.get("clefs", ())] + [heading.staff if heading else 1])
    if highest > fields.get("staves", 1):
        fields["staves"] = highest
    attributes = Attributes(time, line, level=level, footnote=footnote, **fields) if fields else None
    return AttributeRecord(attributes, divisions, heading)


_ANY = "use K:, Q:, T:, C:, X:, S:, I: or D:"
_FORMS = {
    "K": "give from -7 to 7 sharps, such as K:-2",
    "T": "give a metre such as T:3/4",
    "C": "give a clef code such as C:4, C:13 or C:22",
    "X": "give a base-40 interval such as X:-23",
    "S": "give from 1 to 9 staves",
    "I": "give from 1 to 9 instruments",
}


def _field(name: str | None, staff: int, text: str | None, so_far: dict[str, Any]) -> dict[str, Any]:
    number = whole_number(text or "")
    if name == "K" and (key := re.fullmatch(r"([-+]?0?[0-7])(?:\(([-+]?[0-7])\))?", text or "")):
        return {"key": Key(int(key[1]), int(key[2] or 0))}
    if name == "T" and (metre := re.fullmatch(r"(\d{1,3})/(\d{1,3})", text or "", re.ASCII)):
        return {"metre": _metre(int(metre[1]), int(metre[2]))}
    if number is not None:
        if name == "Q" and number > 0:
            return {"divisions": number}
        if name == "C" and number in tables.CLEFS:
            return {"clefs": tuple(sorted((dict(so_far.get("clefs", ())) | {staff: tables.CLEFS[number]}).items()))}
        if name in ("S", "I") and 0 < number < 10:
            return {"staves" if name == "S" else "players": number}
        if name == "X":
            doubled = number > tables.DOUBLING // 2
            octaves, rest = divmod(number - doubled * tables.DOUBLING + 2, 40)
            if rest - 2 in tables.INTERVALS:
                interval = tables.INTERVALS[rest - 2].then(Interval(7 * octaves, 12 * octaves))
                if abs(interval.semitones) <= 60:
                    return {"transposition": interval, "doubled": doubled}
    raise ValueError


def _metre(beats: int, unit: int) -> Metre:
    if (beats, unit) in tables.METRES:
        return tables.METRES[beats, unit]
    if not beats:
        raise ValueError
    if unit:
        return Metre(beats, unit)
    return Metre(beats, 2, "single-number") if beats <= tables.LARGEST_SINGLE_NUMBER else Metre(3, 1, f"{beats}/0")


def _words(text: str) -> tuple[str, Look]:
    """The text, and its font designators (`!1`) as the print suggestions that mean the same."""
    if "!" not in text:
        return unescape(text).strip(" "), USUAL
    pieces = re.split(r"(?<!\\)!(\d\d?)", text, flags=re.ASCII)
    words, fonts = pieces[0], []
    for font, more in zip(pieces[1::2], pieces[2::2], strict=True):
        fonts.append(Hint(TEXT + len(words), "f", font))
        words += more
    return unescape(words).strip(" "), look_of(tuple(fonts), DIRECTION)


def read_directions(record: str, time: int, line: int, tick: int, warn: Warn) -> list[Direction]:
    """One direction for each of the record's one or two types."""
    codes = record[tables.DIRECTION_TYPES].replace(" ", "")
    offset = whole_number(record[4:12].strip() or "0")
    if not codes or offset is None or codes.strip("".join(tables.DIRECTION_CODES)):
        problem = f"the direction {quoted(record)} is not understood, and is left out"
        warn(problem, "put its type, such as D for words or G for a dynamic, in column 17 and its text in column 25")
        return []
    start = tables.DIRECTION_TEXT.start
    while start > 19 and record[start - 1 : start].isalpha():
        start -= 1  # text that begins a little early
    words, fonts = _words(record[start:].strip())
    number = whole_number(record[19 : min(start, 23)])
    takers = [code for code in codes if code in tables.TEXT_CODES]
    if words and not takers:
        warn(f"the text {quoted(words)} belongs to no direction, and is left out", "add the type D in column 18")
    directions = []
    for code in codes:
        # A record with both words and a dynamic has one text, which the words print whole.
        if code in takers and len(takers) > 1 and code == "G":
            continue
        text = words if code in takers else ""
        directions.append(
            Direction(
                max(0, time + offset * tick),
                line,
                tables.DIRECTION_CODES[code],
                dynamic_letters(text) if code == "G" and not text.strip("ZRpfm") else text,
                number if code in tables.NUMBER_CODES else None,
                record[tables.DIRECTION_PLACE] == "+",
                tables.ALIGNMENTS.get(code, "left"),
                (whole_number(record[tables.STAFF]) or 1) if start == tables.DIRECTION_TEXT.start else 1,
                whole_number(record[tables.TRACK]) or 0,
                record[tables.LEVEL].strip(),
                record[tables.FOOTNOTE].strip(),
                fonts if code in takers else USUAL,
            )
        )
    return directions


def read_barline(record: str, warn: Warn) -> Barline | None:
    """The bar line at time 0 and line 0, or None if the record is no bar line."""
    style = tables.BAR_STYLES.get(record[:7])
    if style is None:
        word = nearest(record[:7].strip(), tables.BAR_STYLES, 0.8)
        if word is None:
            return None
        warn(f"{quoted(record[:7])} is no kind of bar line, and is read as {word}", "correct it")
        style = tables.BAR_STYLES[word]
    label = re.match(r" {0,4}(\d{1,6}[a-z]?)(?!\S)| (\d{4})|", record[7:], re.ASCII)
    assert label is not None
    rest = 7 + label.end()
    fields: dict[str, Any] = {}
    if rest <= 12 and re.fullmatch(r" *[^:|]{0,2}  ", record[rest:16].ljust(16 - rest)):
        fields = {"footnote": record[tables.FOOTNOTE].strip(), "level": record[tables.LEVEL].strip()}
        rest = 16 if not record[rest:12].strip() else rest
    for found in _BAR_FLAG.finditer(record, rest):
        ending, passes, repeat = found.groups()
        if ending:
            fields["ending_start" if ending == "start" else "ending_stop"] = tuple(map(int, passes.split(",")))
            fields["ending_open"] = fields.get("ending_open", False) or ending == "disc"
        elif repeat:
            fields["repeat_end"] = fields.get("repeat_end", False) or repeat[0] == ":"
            fields["repeat_start"] = fields.get("repeat_start", False) or repeat[-1] == ":"
        elif found[0] in tables.BAR_FLAGS:
            fields.update([tables.BAR_FLAGS[found[0]]])
        else:
            problem = f"the bar line's flags {quoted(record[rest:])} are not all understood"
            warn(problem, "use :|, |:, start-end1, stop-end1, disc-end1 or one of * ~ & A F E")
    return Barline(0, 0, style, label[1] or label[2] or "", **fields)


def read_figures(record: str, time: int, line: int, tick: int, warn: Warn) -> Figures | None:
    """None if the record holds no figures."""
    fields, stray = _figures(record, tick)
    if stray:
        warn(f"{quoted(stray)} among the figures is not understood, and is left out", "remove or correct it")
    return tuple.__new__(Figures, (time, line, *fields)) if fields else None


@lru_cache(maxsize=1024)
def _figures(record: str, tick: int) -> tuple[tuple[Any, ...], str]:
    """The stack's fields from its figures on, and what is no figure."""
    advance = whole_number(record[2:12].strip() or "0")
    if record[1:2] not in "123456789 " or advance is None or advance < 0:
        return (), ""
    figures, stray, level, enclosed = [], "", "", False
    for found in _FIGURE.finditer(record[tables.FIELDS]):
        switch, prefix, body, suffix, runs_on = found.groups()
        if switch:
            level = switch[1:] or EDITORIAL
        elif body:
            number = int(body) if body.isdigit() else None
            before = tables.FIGURE_SIGNS.get(prefix or body, "")
            extend: Literal["", "short", "long"] = tables.FIGURE_LINES.get(runs_on or body, "")
            figures.append(Figure(number, before, tables.FIGURE_SIGNS.get(suffix, ""), extend, enclosed, level))
            level = ""
        elif found[0] in "()":
            enclosed = found[0] == "("
        else:
            stray += found[0]
    flags = record[tables.LEVEL].strip(), record[tables.FOOTNOTE].strip()
    return Figures(0, 0, tuple(figures), advance * tick, *flags)[2:], stray

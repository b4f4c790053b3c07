"""Whether a record's fields stand in their columns, and how to read one whose fields do not."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, lru_cache
from typing import NamedTuple

from ensemble.readers.musedata import sign_records, tables
from ensemble.readers.musedata.faults import BadRecord, Warn, quoted
from ensemble.readers.musedata.note_records import START, has_its_value, read_note
from ensemble.score import Note

#: Records are filled up to this many columns to be compared with a layout.
_WIDTH = tables.LYRICS.start + 1
_TUPLET = 19
_PITCH = r"[A-G][#f]{0,2}\d"
_BEAMS = "|".join(r"[][=/\\]" * count + " " * (6 - count) for count in range(7))
_TO_8 = r"(?<=^.{8})"


class Layout(NamedTuple):
    fits: Callable[[str], object]
    #: From this index on the record is running text, which can only move as a whole.
    text: int
    remedy: str


class _Move(NamedTuple):
    """The record after its columns from `start` up to `stop` have moved by `step`. With no `stop`, all that follow."""

    record: str
    start: int
    stop: int | None
    step: int


def _either(codes: Iterable[str]) -> str:
    return f"[ {re.escape(''.join(codes))}]"


_NOTE = Layout(
    re.compile(
        rf"(?:(?:{_PITCH}|rest|ire?st) *\d+| {_PITCH} *\d*|[gc] ?(?:{_PITCH}|rest) *[\dA]?){_TO_8}[ -]   ..[ \d] "
        rf"(?:{_either(tables.NOTE_TYPES)}|0){_either(tables.DOTS)}{_either(tables.ACCIDENTALS)}"
        rf"(?:   |[2-9A-Z](?:  |:[1-9A-Z]))[ ud][ \d] (?:{_BEAMS})"
        # What stands apart in column 43 and reads like a syllable is sung text that begins early.
        rf"(?!.{{9}}  (?:\S\S|[-_AIOaeo]))|g{_PITCH} *X{_TO_8}",
        re.ASCII,
    ).match,
    tables.MARKS.start,
    "end the duration in column 8, and put a tie in 9, the note type in 17, the stem in 23 and marks from 32",
)


@cache
def _layouts(staves: int) -> dict[str, Layout]:
    """Those of records that are no notes, by their first character. A wedge's spread can look like a staff's number."""
    direction = (
        rf"\* *(?:-?\d+)?{_TO_8}    ..[ \d] (?=.?[{tables.NUMBER_CODES}]|(?!.{{4}}  \d))"
        rf"(?:[A-Z][A-Z ]| [A-Z])[ +] [ \d]{{3}}[ 1-{max(staves, 2)}]"
    )
    rows = (
        ("*", direction, 24, "end an offset in column 8, and put the type in 17, + in 19 and the text in 25"),
        ("m", r"m\S{6} (?! {1,3}\d)", 12, "start the bar's number in column 9"),
        ("b", rf"back *\d+{_TO_8} ", 12, "end the duration in column 8"),
        ("f", rf"f[\d ] *\d*{_TO_8}    ..  ", 16, "end a duration in column 8, and start the figures in 17"),
    )
    return {code: Layout(re.compile(pattern, re.ASCII).match, text, remedy) for code, pattern, text, remedy in rows}


def layout_of(record: str, staves: int) -> Layout:
    return _layouts(staves).get(record[0], _NOTE)


def is_aligned(record: str, staves: int) -> object:
    code = record[0]
    if "\t" in record:
        return code in "@&"
    # The reader asks about a plain note only once, and about other records again and again.
    return _NOTE.fits(record.ljust(_WIDTH)) if code in "ABCDEFGr" else code in "$PS/d@&" or _fits(record, staves)


@lru_cache(maxsize=4096)
def _fits(record: str, staves: int) -> bool:
    return bool(layout_of(record, staves).fits(record.ljust(_WIDTH)))


def realigned(record: str, staves: int, tick: int, divisions: int, warn: Warn) -> str | None:
    """The record with one field, or all from one on, moved by a column. None unless one reading is the likeliest.

    That is one whose note value fits its duration, which has the fewest faults, and which makes no chord, no
    editorial level and no further number.
    """
    readings: dict[object, tuple[tuple[int, ...], _Move]] = {}
    for move in _moves(record, layout_of(record.lstrip(), staves).text):
        if layout_of(move.record, staves).fits(move.record.ljust(_WIDTH)):
            meaning, faults = _meaning(move.record, tick, divisions)
            note = meaning if isinstance(meaning, Note) else None
            odd = note is not None and not has_its_value(note.glyph, note.duration, divisions)
            # A stray digit is no tuplet unless the duration bears it out.
            if meaning and not (odd and move.start + move.step == _TUPLET):
                joins_a_chord = move.step > 0 and move.start < 2
                editorial = bool(note and note.glyph.level)
                numbers = len(re.findall(r"\d+", move.record))
                readings.setdefault(meaning, ((odd, faults, joins_a_chord, editorial, numbers), move))
    least = min((doubt for doubt, _ in readings.values()), default=None)
    best = {meaning: move for meaning, (doubt, move) in readings.items() if doubt == least}
    if len({(one.duration, one.pitch, one.chord) for one in best if isinstance(one, Note)}) > 1:
        raise BadRecord(
            f"{quoted(record[:12])} is out of its columns, and can be read in more than one way",
            "start the pitch in column 1, or in 2 for a further note of a chord, and end the duration in column 8",
        )
    if len(best) != 1:
        return None
    ((mended, start, stop, step),) = best.values()
    moved = quoted(record[start:stop].split()[0])
    warn(
        f"{moved if stop else f'all from {moved} on'} stands a column too far {'left' if step > 0 else 'right'}, "
        f"and is read as if it began in column {start + step + 1}",
        "move it there",
    )
    return mended


def _moves(record: str, text: int) -> Iterator[_Move]:
    """Fields that touch, such as a note type and its dot, may move together or part."""
    words = [found.span() for found in re.finditer(r"\S+", record[:_WIDTH])]
    for first, last in words:
        for start in range(first, last if last <= text else first):
            yield _Move(f"{record[:start]} {record[start:last]}{record[last + 1 :]}", start, last, 1)
        for stop in range(first + 1, min(last, text + 1) + 1) if first else ():
            yield _Move(f"{record[: first - 1]}{record[first:stop]} {record[stop:]}".rstrip(), first, stop, -1)
    for start in range(min(len(record), _WIDTH)):
        begins = start and record[start - 1] == " "
        if record[start] != " " and (begins or start < text):
            yield _Move(f"{record[:start]} {record[start:]}", start, None, 1)
            if begins and start <= text:
                yield _Move(record[: start - 1] + record[start:], start, None, -1)


def _meaning(record: str, tick: int, divisions: int) -> tuple[object, int]:
    """What the record says, and how many faults it has."""
    faults: list[str] = []

    def warn(problem: str, _: str) -> None:
        faults.append(problem)

    meaning: object = None
    match record[0]:
        case "*":
            meaning = tuple(sign_records.read_directions(record, 0, 0, 1, warn))
        case "m":
            meaning = sign_records.read_barline(record, warn)
        case "f":
            meaning = sign_records.read_figures(record, 0, 0, 1, warn)
        case "b":
            meaning = record[:8]
        case _:
            with suppress(BadRecord):
                meaning = read_note(record, tick, divisions, warn)
    return meaning, len(faults)


def without_tabs(record: str) -> str:
    """The record with its tabs as blanks, provided that there is only one way to read them."""
    is_note = START.match(record.expandtabs(1))
    if (is_note or record[0] == "b") and (short := re.fullmatch(r"(\S+| \S+)\s+(\d{1,3})(-?)", record)):
        return f"{short[1]:5}{short[2]:>3}{short[3]}"
    if not is_note:
        # Fields that blanks separate read the same at any width, and a direction's text is in column 25.
        return record.expandtabs(8)
    readings = {text for text in map(record.expandtabs, (8, 4)) if _NOTE.fits(text.ljust(_WIDTH))}
    if len(readings) != 1:
        raise BadRecord("a tab in this record leaves its columns in doubt", "replace the tabs with blanks")
    return readings.pop()

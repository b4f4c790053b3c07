"""Sound records (`S`) and print suggestions (`P`), which both say more about the record before them."""

import re
from collections.abc import Iterable
from functools import lru_cache

from ensemble.readers.musedata import tables
from ensemble.readers.musedata.faults import Warn, quoted
from ensemble.readers.musedata.native import Hint
from ensemble.readers.musedata.note_records import read_marks
from ensemble.readers.musedata.suggestions import DIRECTION, MARK, RECORD, with_more
from ensemble.score import Direction, GraceSound, Look, Mark, Note, OrnamentSound

_FIELD = re.compile(r"C:?(\d{1,2})([a-z#<>\d]*):", re.ASCII)
_ELEMENT = re.compile(r"(z)(\d\S*)|(\|>|\S)([-+]?\d{1,6})?", re.ASCII)
_SOUNDING = frozenset(("trill", "shake", "mordent", "turn", "delayed-turn", "wavy-line", "slide", "tremolo"))


@lru_cache(maxsize=4096)
def read_elements(record: str) -> tuple[Hint, ...] | None:
    """The elements of a sound record or print suggestion, or None if it has no fields."""
    head, *fields = _FIELD.split(record[1:])
    if head[:1] in ("v", "x") and not fields:
        return (Hint(0, "P", head.strip()),)  # the typesetter's version and switches
    if not fields or len(head.split()) > 1:
        return None
    return tuple(
        Hint(int(column), found[1] or found[3], found[2] or found[4] or "", scope or head.strip())
        for column, scope, text in zip(fields[::3], fields[1::3], fields[2::3], strict=True)
        for found in _ELEMENT.finditer(text)
    )


def with_hints(note: Note, record: str, hints: tuple[Hint, ...]) -> Note:
    """The note of `record` with the hints on it, or on the marks in their columns."""
    marks, look = _hinted(note.marks, note.look, record[tables.MARKS] if note.kind != "arpeggio" else "", hints)
    return note._replace(marks=marks, look=look)


@lru_cache(maxsize=4096)
def _hinted(before: tuple[Mark, ...], look: Look, codes: str, hints: tuple[Hint, ...]) -> tuple[tuple[Mark, ...], Look]:
    columns, marks, own = read_marks(codes)[1], list(before), []
    for hint in hints:
        for index, span in enumerate(columns):
            if hint.column in span:
                mark = marks[index]
                marks[index] = mark._replace(look=with_more(mark.look, [Hint(MARK, *hint[1:])], MARK))
                break
        else:
            # On a column that holds no mark a hint has no effect, and no lasting meaning once marks move.
            if not 32 <= hint.column <= 43:
                own.append(hint)
    return tuple(marks), with_more(look, own, RECORD) if own else look


def directions_with_hints(directions: list[Direction], record: str, hints: Iterable[Hint]) -> list[Direction]:
    """The directions of one record, each with the hints for its column, or for its text."""
    own: list[list[Hint]] = [[] for _ in directions]
    worded = next((index for index, found in enumerate(directions) if found.text), 0)
    for hint in hints:
        index = worded
        if hint.column in (17, 18):
            index = -1 if hint.column == 18 or record[16:17] == " " else 0
            hint = Hint(DIRECTION, hint.code, hint.value, hint.scope)
        own[index].append(hint)
    return [
        found._replace(look=with_more(found.look, some, DIRECTION)) if some else found
        for found, some in zip(directions, own, strict=True)
    ]


def sound_directions(elements: Iterable[Hint], time: int, line: int, warn: Warn) -> list[Direction]:
    """The directions in a sound record's `C0:` field."""
    directions = []
    for element in elements:
        kind = tables.SOUND_DIRECTIONS.get(element.code)
        valued = element.code in ("W", "V")
        if kind is None or (valued and not element.value.isdigit()):
            _unknown(element, warn)
        elif kind == "sound-tempo" and not int(element.value):
            directions.append(Direction(time, line, "listed-tempo"))  # W0 means "look in the midi group"
        else:
            directions.append(Direction(time, line, kind, value=int(element.value) if valued else None))
    return directions


def with_sound(note: Note, record: str, elements: list[Hint], tick: int, warn: Warn) -> Note:
    """The note of `record` as a sound record's other fields have it played."""
    for element in elements:
        column, code, value, _ = element
        if column == 1 and note.kind == "grace" and (code in tables.GRACE_SOURCES or (code == "t" and value.isdigit())):
            grace = note.grace or GraceSound()
            grace = (
                grace._replace(amount=int(value)) if code == "t" else grace._replace(source=tables.GRACE_SOURCES[code])
            )
            note = note._replace(grace=grace)
        elif column == 2 and code in tables.TECHNIQUES:
            note = note._replace(technique=tables.TECHNIQUES[code])
        elif 32 <= column <= 43 and (index := _ornament(note, record, column)) is not None:
            mark = note.marks[index]
            if sound := _shaped(mark.sound or OrnamentSound(), code, value):
                note = note._replace(marks=(*note.marks[:index], mark._replace(sound=sound), *note.marks[index + 1 :]))
            else:
                _unknown(element, warn)
        else:
            _unknown(element, warn)
    if note.grace and note.grace.source == "make" and note.grace.amount and any(one.column == 1 for one in elements):
        note = note._replace(grace=GraceSound("make", note.grace.amount * tick))
    return note


def _ornament(note: Note, record: str, column: int) -> int | None:
    """The ornament in `column`. Published files often miscount it, so failing that, the note's first."""
    columns = read_marks(record[tables.MARKS])[1]
    ornaments = [index for index, mark in enumerate(note.marks) if mark.kind in _SOUNDING]
    return next((index for index in ornaments if column in columns[index]), ornaments[0] if ornaments else None)


def _shaped(sound: OrnamentSound, code: str, value: str) -> OrnamentSound | None:
    if code in tables.ORNAMENT_STARTS:
        return sound._replace(start=tables.ORNAMENT_STARTS[code])
    if code in tables.ORNAMENT_INTERVALS:
        return sound._replace(interval=tables.ORNAMENT_INTERVALS[code])
    if code in tables.ORNAMENT_TURNS:
        return sound._replace(turn=tables.ORNAMENT_TURNS[code])
    if code == "a":
        return sound._replace(accelerate=True)
    if not value.isdigit():
        return None
    if code == "n" and 2 <= int(value) <= 999:
        return sound._replace(beats=int(value))
    if code in ("s", "t") and 0 < int(value) < 100:
        return sound._replace(second=int(value)) if code == "s" else sound._replace(last=int(value))
    return None


def _unknown(element: Hint, warn: Warn) -> None:
    field = f"C{element.column}:"
    warn(
        f"the sound direction {quoted(field)} does not fit the record before it, or has a code that is not defined",
        "correct the column or the code; it has no effect",
    )

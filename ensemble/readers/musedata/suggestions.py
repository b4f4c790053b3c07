"""What print suggestions ask for, as a `Look`."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, cast

from ensemble.readers.musedata import tables
from ensemble.readers.musedata.native import Hint
from ensemble.score import USUAL, Look

#: The columns by which a hint is about a mark; a note, bar line or figures; a direction; its text; an accidental.
MARK, RECORD, DIRECTION, TEXT, ACCIDENTAL = 0, 1, 17, 25, 19
#: A height counts down from the top line in tenths, so this is the middle line.
MIDDLE_LINE = 20


def hints_of(look: Look) -> tuple[Hint, ...]:
    return cast(tuple[Hint, ...], look.native or ())


def with_more(look: Look, hints: Iterable[Hint], subject: int) -> Look:
    """The look of something whose own column is `subject`, after further hints."""
    return look_of((*hints_of(look), *hints), subject)


@lru_cache(maxsize=4096)
def look_of(hints: tuple[Hint, ...], subject: int) -> Look:
    if not hints:
        return USUAL
    if not any(hint.scope for hint in hints):
        return _look(list(hints), subject)._replace(native=hints)
    in_score, in_parts = (_look(_applying(hints, scope), subject) for scope in "sp")
    return in_score._replace(in_parts=in_parts if in_parts != in_score else None, native=hints)


def short_name(hints: Iterable[Hint]) -> str:
    """From a part's general suggestions."""
    names = [hint.value for hint in _applying(hints, "s") if hint.code == "z"]
    return "".join(names[-1:]).lstrip("0123456789").removeprefix("(g)").replace("_", " ").replace("/", "\n")


def staff_distance(hints: Iterable[Hint]) -> int | None:
    return next(filter(None, (number_of(hint) for hint in _applying(hints, "s") if hint.code == "s")), None)


def applies(hint: Hint, scope: str) -> bool:
    return not hint.scope or scope in hint.scope or "a" in hint.scope


def _applying(hints: Iterable[Hint], scope: str) -> list[Hint]:
    return [hint for hint in hints if applies(hint, scope)]


def font_of(number: int | None) -> Literal["", "roman", "bold", "italic"]:
    """Empty for a music font."""
    if number is None or number < tables.FIRST_TEXT_FONT:
        return ""
    return tables.FONTS[(number - tables.FIRST_TEXT_FONT) % len(tables.FONTS)]


def number_of(hint: Hint) -> int | None:
    return int(hint.value) if hint.value.lstrip("+-").isdecimal() else None


def _look(hints: list[Hint], subject: int) -> Look:
    numbers = {(hint.column, hint.code): number_of(hint) for hint in hints}
    codes = [hint.code for hint in reversed(hints) if hint.column == subject]
    look = Look(shift=(numbers.get((subject, "x")) or 0, numbers.get((subject, "y")) or 0))
    height = numbers.get((subject, "Y"))
    if subject == MARK:
        return look._replace(
            side=next((tables.SIDES[code] for code in codes if code in tables.SIDES), ""),
            bracket=next((tables.BRACKETS[code] for code in codes if code in tables.BRACKETS), ""),
            hidden="*" in codes,
        )
    if subject == DIRECTION:
        # Published files also name the font in the direction's own column, and the typesetter takes it there.
        fonts = (font_of(numbers[hint[:2]]) for hint in hints if hint.code == "f")
        return look._replace(
            side="" if height is None else "above" if height < MIDDLE_LINE else "below",
            font=next(filter(None, fonts), ""),
            hidden=numbers.get((TEXT, "f")) == 0,
        )
    return look._replace(
        accidental_shift=(numbers.get((ACCIDENTAL, "x")) or 0, numbers.get((ACCIDENTAL, "y")) or 0),
        height=height,
        hidden=numbers.get((RECORD, "p")) == 1,
        head=tables.HEADS.get(numbers.get((RECORD, "s")) or 0, ""),
        new_system="]" in codes,
        ends_rest="f" in codes,
    )

"""Which spines make up each part, and the staff that each stands on."""

import re
from typing import NamedTuple

from ensemble.diagnostics import Report
from ensemble.readers.kern import tables
from ensemble.readers.kern.spines import Column, Segment
from ensemble.readers.kern.words import plain_text

_KEYBOARD_NAME = re.compile(r"piano|[ck]lavi|cembalo|harpsichord|clavecin|organ|orgel|orgue|keyboard", re.IGNORECASE)
#: A player has at most three staves, so more spines than that for one keyboard instrument are several players.
_MOST_STAVES = 3


class Seat(NamedTuple):
    """One part."""

    #: The staff of each of its kern columns, from the top down.
    staves: dict[Column, int]
    #: Its columns of dynamics, lyrics and figures, each with the kern column that it goes with.
    beside: dict[Column, Column]

    @property
    def instrument(self) -> str:
        return next(filter(None, (tables.INSTRUMENTS.get(_code(column)) for column in self.staves)), "")

    @property
    def name(self) -> str:
        return next(filter(None, map(_name, self.staves)), "")

    @property
    def short_name(self) -> str:
        return plain_text(next(filter(None, (column.tagged(r"\*I'(.*)") for column in self.staves)), ""))

    @property
    def size(self) -> int:
        return max(self.staves.values())

    @property
    def numbered(self) -> dict[int, int]:
        """Its staff for each number that `*staff` may give."""
        return {number: staff for column, staff in self.staves.items() for number in _numbers(column)[:1]}


def seats_of(segment: Segment, report: Report) -> list[Seat]:
    """From the top of the score down. Spines run from the bass up, unless their `*staff` numbers say otherwise."""
    kerns = [column for column in reversed(segment.columns) if column.kind == "kern"]
    if all(map(_numbers, kerns)) and not any(map(_part, kerns)):
        kerns.sort(key=lambda column: _numbers(column)[0])
    spans = [set(_numbers(column)) for column in segment.columns if column.kind in tables.DYNAMICS]
    groups: list[list[Column]] = []
    for column in kerns:
        if groups and (_one_player(groups[-1][-1], column, spans) or _is_grand_staff(kerns, segment)):
            groups[-1].append(column)
        else:
            groups.append([column])
    seats = [seat for group in groups for seat in _seated(group)]
    for at, column in enumerate(segment.columns):
        if column.kind in tables.DYNAMICS | tables.LYRICS | tables.FIGURES:
            left = [one for one in reversed(segment.columns[:at]) if one.kind == "kern"][:1] or kerns[-1:]
            named = [one for one in kerns if set(_numbers(one)[:1]) & set(_numbers(column))]
            owners = left if len(_numbers(column)) == 1 and left[0] in named else named or left
            for seat in seats:
                seat.beside.update([(column, owner) for owner in owners if owner in seat.staves][:1])
        elif column.kind != "kern":
            fact = f"a **{plain_text(column.kind[:20])} spine is left out"
            report.note(segment.file, column.line, fact, "only notes, dynamics, lyrics and figures are read")
    for column in kerns:
        if _code(column) and _code(column) not in tables.INSTRUMENTS:
            fact = f"the instrument code *I{plain_text(_code(column))} is not known"
            report.note(segment.file, column.line, fact, 'name the instrument, as in *I"Flute')
    return seats


def _seated(group: list[Column]) -> list[Seat]:
    places = [tuple(_numbers(column)[:1]) or column for column in group]
    order = list(dict.fromkeys(places))
    size = len(order) if len(order) <= _MOST_STAVES + bool(_part(group[0])) else 2
    seats = [Seat({}, {}) for _ in order[::size]]
    for column, place in zip(group, places, strict=True):
        player, staff = divmod(order.index(place), size)
        seats[player].staves[column] = staff + 1
    return seats


def _one_player(upper: Column, lower: Column, spans: list[set[int]]) -> bool:
    """`spans` are the staves that each spine of dynamics is for."""
    if _part(upper) and _part(lower):
        return _part(upper) == _part(lower)
    numbers = [*_numbers(upper)[:1], *_numbers(lower)[:1]]
    if numbers[1:] == numbers[:1] != [] or ("*RH" in upper.tags and "*LH" in lower.tags):
        return True
    if any(said(upper) and said(lower) and said(upper) != said(lower) for said in (_code, _name)):
        return False
    if any(_code(column) and not _is_keyboard(column) for column in (upper, lower)):
        return False
    if len(numbers) == 2 and any(span.issuperset(numbers) for span in spans):
        return True
    return _is_keyboard(upper) and (_is_keyboard(lower) or not _name(lower))


def _is_grand_staff(kerns: list[Column], segment: Segment) -> bool:
    """Two staves that name no player and sing no words, with numbers or with one spine of dynamics after both."""
    kinds = [column.kind for column in segment.columns]
    if (
        len(kerns) != 2
        or tables.LYRICS.intersection(kinds)
        or any(_code(one) or _name(one) or _part(one) for one in kerns)
    ):
        return False
    return "*clefF4" in kerns[1].tags and (all(map(_numbers, kerns)) or kinds == ["kern", "kern", "dynam"])


def _is_keyboard(column: Column) -> bool:
    return _code(column) in tables.KEYBOARDS if _code(column) else bool(_KEYBOARD_NAME.search(_name(column)))


def _code(column: Column) -> str:
    return column.tagged(r"\*I([a-z]\w{0,20})")


def _name(column: Column) -> str:
    return plain_text(column.tagged(r'\*I[":](.+)'))


def _part(column: Column) -> str:
    return column.tagged(r"\*part([0-9]+)")


def _numbers(column: Column) -> list[int]:
    return [int(number) for number in re.findall(r"[0-9]{1,4}", column.tagged(r"\*staff([0-9/,]+)"))]

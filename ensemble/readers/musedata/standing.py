"""Print suggestions that reach beyond one record: the general ones (`C0:`), repeaters, and lengthened notes."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from itertools import islice, pairwise
from operator import attrgetter
from typing import Any

from ensemble.readers.musedata import tables
from ensemble.readers.musedata.native import Hint
from ensemble.readers.musedata.suggestions import MIDDLE_LINE, RECORD, applies, font_of, hints_of, number_of
from ensemble.score import USUAL, Attributes, Barline, Direction, Look, Mark, Note, Part

#: The latest number after each general letter.
_State = dict[str, int]
_Fields = dict[str, Any]
#: For the score, and for a player's part.
_SCOPES = "sp"
_LOOK, _LINE = Note._fields.index("look"), attrgetter("line")


def is_standing(hint: Hint) -> bool:
    """Whether `with_standing` needs it."""
    if hint.column == RECORD:
        return hint.code == "p" and hint.value in tables.LENGTHENED
    if hint.column:
        return hint.column in tables.REPEATERS and hint.code in "aAbc"
    return hint.code in "acfFjkmrt"


def with_standing(part: Part, hints: Sequence[tuple[int, Hint]]) -> Part:
    """The part with the looks that `hints`, each with its line, ask of the records after them."""
    notes = list(part.notes)
    if general := [(line, hint) for line, hint in hints if not hint.column]:
        part = _General(general).applied(part, notes)
    beams = [(line, hint) for line, hint in hints if hint.column in tables.REPEATERS]
    in_score, in_parts = ([one for one in beams if applies(one[1], scope)] for scope in _SCOPES)
    printed = dict(_repeaters(notes, in_score))
    played_from = printed if in_parts == in_score else dict(_repeaters(notes, in_parts))
    for index in {*printed, *played_from}:
        look = _repeating(notes[index].look, printed.get(index, ""), played_from.get(index, ""))
        notes[index] = _with_look(notes[index], look)
    if any(hint.column == RECORD for _, hint in hints):
        _show_continuations(notes)
    return replace(part, notes=tuple(notes))


def _with_look(note: Note, look: Look) -> Note:
    """`_replace` takes four times as long, and a symphony has thousands of these."""
    return tuple.__new__(Note, (*note[:_LOOK], look, *note[_LOOK + 1 :]))


@lru_cache(maxsize=256)
def _repeating(look: Look, in_score: str, in_parts: str) -> Look:
    return _also(look, {"repeater": in_score}, {"repeater": in_parts})


class _General:
    def __init__(self, hints: Sequence[tuple[int, Hint]]) -> None:
        self.lines = [line for line, _ in hints]
        self.states: list[list[_State]] = [[{}, {}]]
        for _, hint in hints:
            change = {hint.code: number_of(hint) or 0}
            pairs = zip(self.states[-1], _SCOPES, strict=True)
            self.states.append([state | change if applies(hint, scope) else state for state, scope in pairs])

    def at(self, line: int) -> list[_State]:
        return self.states[bisect_left(self.lines, line)]

    def look(self, look: Look, line: int, ask: Callable[[_State], _Fields]) -> Look:
        return _also(look, *map(ask, self.at(line)))

    def applied(self, part: Part, notes: list[Note]) -> Part:
        """The part with its signs' looks. Those of its `notes` are changed in that list."""
        edges = [*(bisect_right(notes, line, key=_LINE) for line in self.lines), len(notes)]
        for states, (first, last) in zip(self.states[1:], pairwise(edges), strict=True):
            notes[first:last] = _noted(notes[first:last], states)
        asked = {code for state in self.states[-1] for code in state}
        return replace(
            part,
            attributes=tuple(map(self.attributes, part.attributes)),
            directions=tuple(map(self.direction, part.directions)) if asked & {"f", "F"} else part.directions,
            barlines=tuple(map(self.barline, part.barlines)) if "m" in asked else part.barlines,
        )

    def barline(self, line: Barline) -> Barline:
        return line._replace(look=self.look(line.look, line.line, lambda state: {"ends_rest": state.get("m") == 0}))

    def attributes(self, change: Attributes) -> Attributes:
        if change.key is None:
            return change
        flags = self.at(change.line)[0].get("k", 0)
        key = change.key._replace(restated=bool(flags & tables.RESTATE_KEY), hidden=bool(flags & tables.HIDE_KEY))
        return change._replace(key=key)

    def direction(self, found: Direction) -> Direction:
        code = {"words": "f", "heading": "F"}.get(found.kind)
        if code is None:
            return found
        return found._replace(look=self.look(found.look, found.line, lambda state: {"font": font_of(state.get(code))}))


def _noted(notes: list[Note], states: list[_State]) -> list[Note]:
    """Notes under one set of suggestions. Most ask for little, and what recurs is worked out once."""

    def asked(code: str, bits: int = -1) -> bool:
        return any(state.get(code, 0) & bits for state in states)

    @cache
    def rest(look: Look, value: str) -> Look:
        return _also(look, *(_rest(value, state) for state in states))

    @cache
    def marks(own: tuple[Mark, ...], stem: str) -> tuple[Mark, ...]:
        return tuple(one._replace(look=_also(one.look, *(_mark(one, stem, state) for state in states))) for one in own)

    if asked("c") or asked("r", tables.CENTRE_RESTS):
        notes = [_with_look(one, rest(one.look, one.glyph.value)) if one.kind == "rest" else one for one in notes]
    if stem := tables.FORCED_STEMS.get(states[0].get("j", 0)):
        notes = [one._replace(glyph=one.glyph._replace(stem=stem)) if one.glyph.stem else one for one in notes]
    everywhere = asked("a") or asked("k", tables.EDITORIAL_SLURS)
    if everywhere or asked("t"):
        for index in [index for index, one in enumerate(notes) if one.marks and (everywhere or one.glyph.tuplet)]:
            if (placed := marks(notes[index].marks, notes[index].glyph.stem)) != notes[index].marks:
                notes[index] = notes[index]._replace(marks=placed)
    return notes


def _rest(value: str, state: _State) -> _Fields:
    # A whole rest in the middle of the staff hangs from the line above the middle.
    middle = MIDDLE_LINE // 2 if value in ("", "whole") else MIDDLE_LINE
    return {"hidden": bool(state.get("c")), "height": middle if state.get("r", 0) & tables.CENTRE_RESTS else None}


def _mark(mark: Mark, stem: str, state: _State) -> _Fields:
    if mark.kind == "tuplet-start":
        return {"side": tables.TUPLET_SIDES.get((state.get("t", 0), stem), "")}
    if mark.kind == "slur-start":
        return {"dashed": mark.value in ("3", "4") and bool(state.get("k", 0) & tables.EDITORIAL_SLURS)}
    return {"side": "above" if state.get("a", 0) & tables.ABOVE_BITS.get(mark.kind, 0) else ""}


def _also(look: Look, in_score: _Fields, in_parts: _Fields) -> Look:
    """The look with more fields set, except those that a suggestion of its own has set."""
    if not any((*in_score.values(), *in_parts.values())):
        return look

    def filled(own: Look, fields: _Fields) -> Look:
        unset = {name: value for name, value in fields.items() if getattr(own, name) == getattr(USUAL, name)}
        return own._replace(in_parts=None, native=None, **unset)

    score, parts = filled(look, in_score), filled(look.in_parts or look, in_parts)
    return score._replace(in_parts=parts if parts != score else None, native=hints_of(look))


def _repeaters(notes: Sequence[Note], hints: Sequence[tuple[int, Hint]]) -> Iterator[tuple[int, str]]:
    """The index of the first note of each beam that ends while repeaters are asked for, and their kind."""
    edges = [*(bisect_right(notes, line, key=_LINE) for line, _ in hints), len(notes)]
    for (_, asked), (start, stop) in zip(hints, pairwise(edges), strict=True):
        if asked.code != "b":
            ends = (index for index in range(start, stop) if notes[index].glyph.beams and _beam(notes[index]) == "end")
            for end in ends if asked.code == "A" else islice(ends, 1):
                first = next((index for index in range(end, -1, -1) if _beam(notes[index]) == "begin"), 0)
                yield first, tables.REPEATERS[asked.column]


def _beam(note: Note) -> str:
    return note.glyph.beams[0] if note.glyph.beams and note.duration and not note.chord else ""


def _show_continuations(notes: list[Note]) -> None:
    """A note cannot be drawn longer than it is, so what it is tied to stays in sight, though the source hides it."""
    reached = set()
    for index, note in enumerate(notes):
        if continues := (note.onset, note.pitch) in reached:
            notes[index] = note._replace(look=note.look._replace(hidden=False, in_parts=None))
        if note.tie and (continues or any(one.column == RECORD and is_standing(one) for one in hints_of(note.look))):
            reached.add((note.end, note.pitch))

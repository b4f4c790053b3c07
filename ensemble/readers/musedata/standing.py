"""Print suggestions that reach beyond one record: the general ones (`C0:`), repeaters, and lengthened notes."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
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


@lru_cache(maxsize=4096)
def among(hints: tuple[Hint, ...]) -> tuple[Hint, ...]:
    """Those of a record's hints that `with_standing` needs."""
    return tuple(filter(_is_standing, hints))


def _is_standing(hint: Hint) -> bool:
    if hint.column == RECORD:
        return hint.code == "p" and hint.value in tables.LENGTHENED
    if hint.column:
        return hint.column in tables.REPEATERS and hint.code in "aAbc"
    return hint.code in "acfFjkmrt"


def with_standing(part: Part, hints: Sequence[tuple[int, Hint]]) -> Part:
    """The part with the looks that `hints`, each with its line, ask of the records after them."""
    general = [(line, hint) for line, hint in hints if not hint.column]
    if general:
        part = _General(general).applied(part)
    notes = list(part.notes)
    beams = [(line, hint) for line, hint in hints if hint.column in tables.REPEATERS]
    repeaters = [dict(_repeaters(notes, [one for one in beams if applies(one[1], scope)])) for scope in _SCOPES]
    for index in {index for some in repeaters for index in some}:
        wanted = [{"repeater": some.get(index, "")} for some in repeaters]
        notes[index] = notes[index]._replace(look=_also(notes[index].look, *wanted))
    if any(hint.column == RECORD for _, hint in hints):
        _show_continuations(notes)
    return replace(part, notes=tuple(notes))


class _General:
    def __init__(self, hints: Sequence[tuple[int, Hint]]) -> None:
        self.lines = [line for line, _ in hints]
        self.rests: dict[tuple[int, str, Look], Look] = {}
        self.states: list[list[_State]] = [[{}, {}]]
        for _, hint in hints:
            change = {hint.code: number_of(hint) or 0}
            pairs = zip(self.states[-1], _SCOPES, strict=True)
            self.states.append([state | change if applies(hint, scope) else state for state, scope in pairs])

    def at(self, line: int) -> list[_State]:
        return self.states[bisect_left(self.lines, line)]

    def look(self, look: Look, line: int, ask: Callable[[_State], _Fields]) -> Look:
        return _also(look, *map(ask, self.at(line)))

    def applied(self, part: Part) -> Part:
        """Only what some suggestion is about is looked at, since most parts ask for little."""
        asked = {code for state in self.states[-1] for code in state}
        notes: Sequence[Note] = part.notes
        if asked & {"c", "r"}:
            notes = [self.rest(note) if note.kind == "rest" else note for note in notes]
        if "j" in asked:
            notes = [self.stemmed(note) if note.glyph.stem else note for note in notes]
        if asked & {"a", "k"}:
            notes = [self.marked(note) if note.marks else note for note in notes]
        elif "t" in asked:
            notes = [self.marked(note) if note.marks and note.glyph.tuplet else note for note in notes]
        return replace(
            part,
            notes=tuple(notes),
            attributes=tuple(map(self.attributes, part.attributes)),
            directions=tuple(map(self.direction, part.directions)) if asked & {"f", "F"} else part.directions,
            barlines=tuple(map(self.barline, part.barlines)) if "m" in asked else part.barlines,
        )

    def rest(self, note: Note) -> Note:
        key = (bisect_left(self.lines, note.line), note.glyph.value, note.look)
        if key not in self.rests:
            self.rests[key] = self.look(note.look, note.line, lambda state: _rest(note, state))
        return note._replace(look=self.rests[key])

    def stemmed(self, note: Note) -> Note:
        stem = tables.FORCED_STEMS.get(self.at(note.line)[0].get("j", 0))
        return note._replace(glyph=note.glyph._replace(stem=stem)) if stem else note

    def marked(self, note: Note) -> Note:
        return note._replace(marks=tuple(self.mark(mark, note) for mark in note.marks))

    def barline(self, line: Barline) -> Barline:
        return line._replace(look=self.look(line.look, line.line, lambda state: {"ends_rest": state.get("m") == 0}))

    def mark(self, mark: Mark, note: Note) -> Mark:
        return mark._replace(look=self.look(mark.look, note.line, lambda state: _mark(mark, note, state)))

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


def _rest(note: Note, state: _State) -> _Fields:
    # A whole rest in the middle of the staff hangs from the line above the middle.
    middle = MIDDLE_LINE // 2 if note.glyph.value in ("", "whole") else MIDDLE_LINE
    return {"hidden": bool(state.get("c")), "height": middle if state.get("r", 0) & tables.CENTRE_RESTS else None}


def _mark(mark: Mark, note: Note, state: _State) -> _Fields:
    if mark.kind == "tuplet-start":
        return {"side": tables.TUPLET_SIDES.get((state.get("t", 0), note.glyph.stem), "")}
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
    waiting, first = list(reversed(hints)), 0
    asked: Hint | None = None
    for index, note in enumerate(notes if hints else ()):
        if not note.glyph.beams or note.chord or not note.duration:
            continue
        while waiting and waiting[-1][0] < note.line:
            asked = waiting.pop()[1]
        if note.glyph.beams[0] == "begin":
            first = index
        elif note.glyph.beams[0] == "end" and asked and asked.code != "b":
            yield first, tables.REPEATERS[asked.column]
            asked = asked if asked.code == "A" else None


def _show_continuations(notes: list[Note]) -> None:
    """A note cannot be drawn longer than it is, so what it is tied to stays in sight, though the source hides it."""
    reached = set()
    for index, note in enumerate(notes):
        if continues := (note.onset, note.pitch) in reached:
            notes[index] = note._replace(look=note.look._replace(hidden=False, in_parts=None))
        if note.tie and (continues or any(one.column == RECORD and _is_standing(one) for one in hints_of(note.look))):
            reached.add((note.end, note.pitch))

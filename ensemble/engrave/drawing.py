"""A part's notes drawn again: with values for what has none, whole beams, and stems where the source's do not suit."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

from ensemble.engrave.beams import add_beams, beam_graces, mend_beams
from ensemble.engrave.rhythm import spell_voice
from ensemble.engrave.stems import Stem, add_stems
from ensemble.engrave.tuplets import group_tuplets, is_complete
from ensemble.score import USUAL, Bar, Look, Mark, Note, Part, Score
from ensemble.score.editing import with_directions
from ensemble.score.lines import Chord, Line, chords_of, split_voices
from ensemble.score.tremolos import own_tuplet


def drawn_afresh(part: Part, score: Score, shortest: str | None) -> Part:
    """The part with its notes bar by bar."""
    edges = {time for origin in part.origins for time in (origin.start, origin.end)} - set(score.bar_starts)
    cut = {score.bar_index(time) for time in edges if time < score.length}
    picked = {
        index
        for origin in part.origins
        if origin.picked
        for index in range(score.bar_index(origin.start), score.bar_index(origin.end - 1) + 1)
    }
    part = part if part.laid_out else with_looks(part, Look.unplaced)
    part = _with_room_for_stresses(part) if picked else part
    lines = [_spelled(line, score, cut, picked, shortest, beamed=part.beamed) for line in split_voices(part)]
    if not part.laid_out:
        lines = list(_stemmed(lines, part, score))
    notes = [note for line in lines for chord in line.chords for note in chord]
    return replace(part, notes=tuple(sorted(notes, key=lambda note: _bar(score, note))), laid_out=True, beamed=True)


def with_looks(part: Part, change: Callable[[Look], Look]) -> Part:
    """The part with `change` made to the look of each of its notes, marks and signs."""

    def note_with(note: Note) -> Note:
        return note._replace(
            look=change(note.look), marks=tuple(one._replace(look=change(one.look)) for one in note.marks)
        )

    return replace(
        with_directions(
            part, lambda found: found if found.kind == "layout" else found._replace(look=change(found.look))
        ),
        notes=tuple(note_with(note) if note.marks or note.look != USUAL else note for note in part.notes),
        barlines=tuple(line._replace(look=change(line.look)) for line in part.barlines),
        slurs=tuple(
            slur._replace(
                opening=slur.opening._replace(look=change(slur.opening.look)),
                closing=slur.closing._replace(look=change(slur.closing.look)),
            )
            for slur in part.slurs
        ),
    )


def _with_room_for_stresses(part: Part) -> Part:
    """Where a player comes in on an "sf", it keeps its place below the staff, and the level goes above."""
    taken = {(note.onset, note.staff) for note in part.marked if any(mark.kind == "dynamic" for mark in note.marks)}
    directions = (
        found._replace(above=True) if found.kind == "dynamic" and (found.time, found.staff) in taken else found
        for found in part.directions
    )
    return replace(part, directions=tuple(directions))


def _bar(score: Score, note: Note) -> int:
    return score.bar_index(note.onset - note.closing)


def _spelled(line: Line, score: Score, cut: set[int], picked: set[int], shortest: str | None, *, beamed: bool) -> Line:
    """`cut` are the bars in which a source begins or ends, and `picked` those that may have notes of several."""
    notes: list[Note] = []
    rebeamed = set(picked)
    for index, found in groupby(line.chords, key=lambda chord: _bar(score, chord[0])):
        chords = list(found)
        if index in picked:
            chords = _with_whole_tuplets(chords, score.bars[index], score.divisions)
        elif index in cut or not all(chord[0].glyph.value for chord in chords):
            chords = _without_broken_tuplets(chords, score.divisions)
        notes += [note for chord in chords for note in chord]
        for note, *_ in chords:
            if note.kind == "note" and not note.glyph.value:
                rebeamed.update(range(index, score.bar_index(note.end - 1) + 1))
    spelled: list[Note] = []
    for index, some in groupby(
        spell_voice(notes, score.bars, score.divisions, shortest), key=lambda one: _bar(score, one)
    ):
        inside = list(some)
        inside = beam_graces(inside) if index in picked else inside
        kept = beamed and index not in rebeamed
        spelled += inside if kept else add_beams(inside, score.bars[index : index + 1], score.divisions)
    chords = chords_of(spelled)
    for index, beams in enumerate(mend_beams(chords)):
        first, *others = chords[index]
        if beams != first.glyph.beams:
            chords[index] = (first._replace(glyph=first.glyph._replace(beams=beams)), *others)
    return line._replace(chords=tuple(chords))


def _without_broken_tuplets(chords: list[Chord], divisions: int) -> list[Chord]:
    """What is left of a tuplet is spelled again, with the rests that complete it and the bar's other tuplets."""
    if all(is_complete(chords[one.first : one.last + 1], divisions) for one in group_tuplets(chords, divisions)):
        return chords
    return _without_tuplets(chords)


def _without_tuplets(chords: list[Chord]) -> list[Chord]:
    return [
        tuple(note._replace(glyph=note.glyph.undrawn()) for note in chord)
        if own_tuplet(chord) and chord[0].kind in ("note", "rest")
        else chord
        for chord in chords
    ]


def _with_whole_tuplets(chords: list[Chord], bar: Bar, divisions: int) -> list[Chord]:
    """Notes of several sources may add up to a tuplet off the beat, or lack the one that had its number."""
    tuplets = group_tuplets(chords, divisions)
    for one in tuplets:
        place = Fraction(chords[one.first][0].onset - bar.start + bar.offset, divisions)
        if place.denominator.bit_count() > 1 or not is_complete(chords[one.first : one.last + 1], divisions):
            return _without_tuplets(chords)
    if any(one.inner for one in tuplets):
        return chords
    marks: dict[int, tuple[Mark, ...]] = {}
    for before, one in zip([None, *tuplets], tuplets, strict=False):
        # The first of a run has a number, whether or not the source thought that its player still needed one.
        if one.opening or not before or (before.last + 1, before.ratio) != (one.first, one.ratio):
            marks[one.first] = (Mark("tuplet-start"),)
            marks[one.last] = (*marks.get(one.last, ()), Mark("tuplet-stop"))

    def marked(note: Note, new: tuple[Mark, ...]) -> Note:
        own = (*(mark for mark in note.marks if not mark.kind.startswith("tuplet")), *new)
        return note if own == note.marks else note._replace(marks=own)

    return [
        (marked(head, marks.get(place, ())), *(marked(note, ()) for note in others))
        for place, (head, *others) in enumerate(chords)
    ]


def _stemmed(lines: list[Line], part: Part, score: Score) -> Iterator[Line]:
    """A line that is alone on its staff in a bar follows the middle line. Where there are more, they alternate."""
    present: dict[tuple[int, int], list[int]] = {}
    for number, line in enumerate(lines):
        seen = (note for note, *_ in line.chords if note.glyph.value or note.kind == "rest")
        for place in {(_bar(score, note), note.staff) for note in seen}:
            present.setdefault(place, []).append(number)

    def direction(number: int, note: Note) -> Stem:
        others = present.get((_bar(score, note), note.staff), [])
        if len(others) < 2 or number not in others:
            return ""
        return "down" if others.index(number) % 2 else "up"

    for number, line in enumerate(lines):
        notes = []
        for stem, chords in groupby(line.chords, key=lambda chord: direction(number, chord[0])):
            notes += add_stems([note for chord in chords for note in chord], part.attributes, stem)
        yield line._replace(chords=tuple(chords_of(notes)))

"""The notes of a printed part: its passages put together, with rests between them, and drawn again where needed."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby

from ensemble.arrange.layout.cutting import Reading, Strip, cut_passage
from ensemble.arrange.layout.model import Printed, unplaced
from ensemble.arrange.layout.passage import Passage
from ensemble.arrange.layout.sharing import share_marks
from ensemble.arrange.model import Arrangement
from ensemble.score import Bar, Note, Part, Score
from ensemble.score.engraving import Stem, add_beams, add_stems
from ensemble.score.ranges import mend_beams
from ensemble.score.rhythm import spell_voice
from ensemble.score.voices import Line, chords_of, split_voices


def gather_notes(
    arrangement: Arrangement, printed: Printed, passages: Sequence[Passage], staves: int
) -> tuple[list[Note], tuple[int, ...]]:
    """The notes and rests, with a track for each line, and the seat that owns each track."""
    cuts: list[list[Strip]] = []
    filled: dict[tuple[int, int], list[tuple[int, int]]] = {
        (index, staff): []
        for index, seat in enumerate(printed.seats)
        for staff in range(seat.staff, seat.staff + seat.staves)
    }
    for staff in set(range(1, staves + 1)) - {staff for _, staff in filled}:
        filled[0, staff] = []
    readings: dict[tuple[int, bool], Reading] = {}
    for passage in passages:
        source = (passage.shares[0].strand.position, passage.complete)
        if source not in readings:
            readings[source] = Reading.of(passage, arrangement.score.divisions)
        cut = list(cut_passage(passage, readings[source]))
        cuts.append(cut)
        for place, spans in _filled(passage, cut):
            filled.setdefault(place, []).extend(spans)
    if len(passages) > 1:
        share_marks(passages, cuts)
    strips = [strip for cut in cuts for strip in cut]
    for (seat, staff), spans in filled.items():
        rests = [Note(start, end - start, 0, "rest", staff=staff) for start, end in _gaps(spans, arrangement)]
        strips.append(Strip(seat, staff, 0, rests))
    keys = sorted({(strip.staff, strip.seat, strip.rank) for strip in strips if strip.notes})
    tracks = {key: track for track, key in enumerate(keys, 1)}
    notes = [
        note._replace(track=tracks[strip.staff, strip.seat, strip.rank]) for strip in strips for note in strip.notes
    ]
    return notes, tuple(seat for _, seat, _ in keys)


def _filled(passage: Passage, strips: list[Strip]) -> Iterator[tuple[tuple[int, int], list[tuple[int, int]]]]:
    """The spans in which each seat's staves need no rests. What a whole source part leaves blank stays blank."""
    for strip in strips:
        spans = [(note.onset, note.end) for note in strip.notes if note.kind in ("note", "rest")]
        yield (strip.seat, strip.staff), spans
    if passage.keeps_staves:
        # The rest of a note that began before the passage is silence, so blanks count from the first bar line.
        barlines = (line.time for line in passage.part.barlines if line.time >= passage.start)
        start, end = next(barlines, passage.end) if passage.start else 0, min(passage.end, passage.part.length)
        for _, seat, index in passage.shares if start < end else ():
            for staff in range(seat.staff, seat.staff + seat.staves):
                if passage.source_staff(staff):
                    yield (index, staff), [(start, end)]


def _gaps(spans: list[tuple[int, int]], arrangement: Arrangement) -> Iterator[tuple[int, int]]:
    """The silences between `spans`, cut at the bar lines."""
    score, reached = arrangement.score, arrangement.start
    for start, end in (*sorted(spans), (arrangement.end, arrangement.end)):
        while reached < start:
            until = min(start, max(score.bar_at(reached).end, reached + 1))
            yield reached, until
            reached = until
        reached = max(reached, end)


def draw_notes(part: Part, score: Score, restem: bool, shortest: str | None) -> tuple[Note, ...]:
    """The part's notes bar by bar, with values for what has none, whole beams, and with `restem` new stems."""
    lines = [_spelled(line, score, shortest) for line in split_voices(part)]
    if restem:
        lines = list(_stemmed(lines, part, score))
    notes = [note for line in lines for chord in line.chords for note in chord]
    return tuple(sorted(notes, key=lambda note: _bar_index(score, note)))


def _bar_index(score: Score, note: Note) -> int:
    return max(bisect_right(score.bar_starts, note.onset - note.closing) - 1, 0)


def _spelled(line: Line, score: Score, shortest: str | None) -> Line:
    notes: list[Note] = []
    for index, found in groupby(line.chords, key=lambda chord: _bar_index(score, chord[0])):
        inside = [note for chord in found for note in chord]
        if all(note.glyph.value or note.kind not in ("note", "rest") for note in inside):
            notes += inside
        else:
            notes += _spelled_bar(inside, score.bars[index], score.divisions, shortest)
    chords = chords_of(notes)
    for index, beams in enumerate(mend_beams(chords)):
        first, *others = chords[index]
        if beams != first.glyph.beams:
            chords[index] = (first._replace(glyph=first.glyph._replace(beams=beams)), *others)
    return line._replace(chords=tuple(chords))


def _spelled_bar(notes: list[Note], bar: Bar, divisions: int, shortest: str | None) -> list[Note]:
    spelled = spell_voice(notes, (bar,), divisions, shortest)
    redrawn = any(note.kind == "note" and not note.glyph.value for note in notes)
    return add_beams(spelled, (bar,), divisions) if redrawn else spelled


def _stemmed(lines: list[Line], part: Part, score: Score) -> Iterator[Line]:
    """A line that is alone on its staff in a bar follows the middle line. Where there are more, they alternate."""
    present: dict[tuple[int, int], list[int]] = {}
    for number, line in enumerate(lines):
        seen = (note for note, *_ in line.chords if note.glyph.value or note.kind == "rest")
        for place in {(_bar_index(score, note), note.staff) for note in seen}:
            present.setdefault(place, []).append(number)

    def direction(number: int, note: Note) -> Stem:
        others = present.get((_bar_index(score, note), note.staff), [])
        if len(others) < 2 or number not in others:
            return ""
        return "down" if others.index(number) % 2 else "up"

    for number, line in enumerate(lines):
        notes = []
        for stem, chords in groupby(line.chords, key=lambda chord: direction(number, chord[0])):
            notes += add_stems([_bare(note) for chord in chords for note in chord], part.attributes, stem)
        yield line._replace(chords=tuple(chords_of(notes)))


def _bare(note: Note) -> Note:
    if not note.hints and not note.marks:
        return note
    marks = tuple(mark._replace(hints=unplaced(mark.hints)) for mark in note.marks)
    return note._replace(hints=unplaced(note.hints), marks=marks)

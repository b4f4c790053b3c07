"""The notes that a passage takes from its part, with whatever its edges cut through closed again."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ensemble.arrange.layout.model import takes
from ensemble.arrange.layout.passage import Passage, Share
from ensemble.arrange.layout.transposing import transpose_note
from ensemble.score import Mark, Note
from ensemble.score.ranges import Place, Slur, Tuplet, group_tuplets, pair_slurs, pair_ties
from ensemble.score.voices import Chord, Line, split_voices

Taken = dict[Place, Note]


class Strip(NamedTuple):
    """The notes, in time order, that one line of the source gives to a seat."""

    seat: int
    staff: int
    #: Strips with the same seat, staff and rank continue each other.
    rank: int
    notes: list[Note]


class Reading(NamedTuple):
    """A source part's lines and ranges, which all the passages that are cut from it share."""

    lines: tuple[Line, ...]
    slurs: list[Slur]
    ties: dict[Place, Place | None]
    #: For each line.
    tuplets: list[list[Tuplet]]

    @classmethod
    def of(cls, passage: Passage, divisions: int) -> "Reading":
        lines = split_voices(passage.part, divide_chords=not passage.complete)
        barlines = [line.time for line in passage.part.barlines]
        tuplets = [group_tuplets(line.chords, divisions, barlines) for line in lines]
        return cls(lines, pair_slurs(lines)[0], pair_ties(lines), tuplets)


def cut_passage(passage: Passage, reading: Reading) -> Iterator[Strip]:
    lines = reading.lines
    taken = {
        Place(number, index, member): note
        for number, line in enumerate(lines)
        for index in range(*(bisect_left(line.chords, time, key=_time) for time in (passage.start, passage.end)))
        for member, note in enumerate(line.chords[index])
        if passage.complete or passage.share_of(note)
    }
    _close_slurs(reading, taken)
    _close_ties(reading, taken, passage.end)
    _open_up_tuplets(reading, taken, passage)
    by_line: dict[int, list[Note]] = {}
    before = None
    for place, note in taken.items():
        joined = before == place[:2]
        if joined != note.chord:
            # Whichever note now leads a chord carries its stem and beams.
            head = lines[place.line].chords[place.chord][0].glyph
            note = note._replace(chord=joined, glyph=note.glyph._replace(stem=head.stem, beams=head.beams))
        by_line.setdefault(place.line, []).append(note)
        before = place[:2]
    ranks: Counter[tuple[int, int]] = Counter()
    for number, notes in by_line.items():
        share = max(passage.shares, key=lambda share: sum(takes(share.strand, note) for note in notes))
        staff = passage.staff(share, lines[number].staff)
        # A track that is taken alone is one line, though a shared part may have numbered its unisons apart.
        alone = share.strand.track is not None and not lines[number].cue
        rank = 0 if alone else ranks[share.order, staff]
        ranks[share.order, staff] = max(ranks[share.order, staff], rank + 1)
        yield Strip(share.order, staff, rank, [_moved(note, passage, share) for note in notes])


def _time(chord: Chord) -> int:
    """A grace note that ends a bar counts as just before its bar line."""
    return chord[0].onset - chord[0].closing


def _moved(note: Note, passage: Passage, share: Share) -> Note:
    if note.end > passage.end:
        note = _undrawn(note)._replace(duration=passage.end - note.onset)
    if len(passage.shares) > 1:
        share = passage.share_of(note) or share
    staff = passage.staff(share, note.staff)
    if staff != note.staff:
        note = note._replace(staff=staff)
    return transpose_note(note, passage.spelling(note.onset - note.closing))


def _undrawn(note: Note) -> Note:
    """The note without its value, so that it is spelled afresh."""
    return note._replace(glyph=note.glyph._replace(value="", dots=0, tuplet=None, beams=""))


def _without(note: Note, mark: Mark) -> Note:
    return note._replace(marks=tuple(other for other in note.marks if other != mark))


def _close_slurs(reading: Reading, taken: Taken) -> None:
    """A slur that loses one end gets a new one on the last note left under it, or goes if no second note is left."""
    lines = reading.lines
    for start, stop, opening, closing in reading.slurs:
        if (start in taken) == (stop in taken):
            continue
        kept, lost, step = (start, stop, 1) if start in taken else (stop, start, -1)
        limit = lines[lost.line].chords[lost.chord][0].onset
        chords = lines[kept.line].chords
        found = None
        for index in range(kept.chord + step, len(chords) if step > 0 else -1, step):
            if (chords[index][0].onset - limit) * step > 0:
                break
            places = (Place(kept.line, index, member) for member in range(len(chords[index])))
            found = next((place for place in places if place in taken and taken[place].pitch), found)
        if found is None:
            taken[kept] = _without(taken[kept], opening if step > 0 else closing)
        else:
            mark = (closing if step > 0 else opening)._replace(hints=())
            taken[found] = taken[found]._replace(marks=(*taken[found].marks, mark))


def _close_ties(reading: Reading, taken: Taken, end: int) -> None:
    for start, stop in reading.ties.items():
        note = taken.get(start)
        if note and (stop not in taken if stop else note.end > end):
            taken[start] = note._replace(tie=False, marks=tuple(mark for mark in note.marks if mark.kind != "tie"))


def _open_up_tuplets(reading: Reading, taken: Taken, passage: Passage) -> None:
    """What is left of a tuplet that was cut is spelled again, together with the rests that complete it."""
    for number, line in enumerate(reading.lines):
        for first, last, *_ in reading.tuplets[number]:
            if line.chords[first][0].onset < passage.start or line.chords[last][0].end > passage.end:
                for index in range(first, last + 1):
                    for member, note in enumerate(line.chords[index]):
                        place = Place(number, index, member)
                        if place in taken and note.kind in ("note", "rest"):
                            taken[place] = _undrawn(taken[place])

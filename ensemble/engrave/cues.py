"""Cues: before an entry after a long rest, the tune that the player hears, in small notes and in the player's key."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import fmean
from typing import Literal, NamedTuple

from ensemble.diagnostics import Report
from ensemble.engrave.accidentals import with_accidentals
from ensemble.engrave.model import Page
from ensemble.score import USUAL, Direction, Look, Note, Part, Pitch, Score
from ensemble.score.editing import with_added
from ensemble.score.lines import Chord, split_voices
from ensemble.score.pitch import respelled
from ensemble.score.signs import middle_line

#: A rest is long if it has this many bars, or half as many that take this many seconds.
_LONG_BARS, _LONG_SECONDS = 8, 15
#: A cue has this many quarters and bars at least, unless that would make more bars than the last.
_QUARTERS, _FEWEST_BARS, _MOST_BARS = 6, 2, 4
#: Staff steps from the middle line to the third ledger line. A cue that goes further moves by octaves.
_REACH = 10
#: What the label adds where a cue sounds so many octaves from its notes.
_OCTAVES = {0: "", 1: " 8va", 2: " 15ma", 3: " 22ma", -1: " 8vb", -2: " 15mb", -3: " 22mb"}
_KEPT_MARKS = ("tuplet", "tremolo", "staccato", "fermata")


class _Tune(NamedTuple):
    """One line of the printed part at the index `part`."""

    part: int
    chords: Sequence[Chord]


class _Cue(NamedTuple):
    part: int
    #: Written for the player, with the ids that they have in their own part.
    notes: list[Note]
    octaves: int
    #: How well it will be heard and read.
    worth: float


def with_cues(page: Page) -> Page:
    """The page from which the players' parts are printed."""
    score = page.score
    spans = [list(_spans(part, page)) for part in score.parts]
    if len(spans) < 2 or not any(spans):
        return page
    tunes = [
        _Tune(index, [chord for chord in line.chords if chord[0].kind in ("note", "rest")])
        for index, part in enumerate(score.parts)
        if not part.drums and part.clef_at(1, 0).sign != "percussion"
        for line in split_voices(part)
    ]
    parts = []
    for index, part in enumerate(score.parts):
        offers = ((_offer(tune, span, part, score) for tune in tunes if tune.part != index) for span in spans[index])
        chosen = (max(filter(None, some), key=lambda cue: cue.worth, default=None) for some in offers)
        parts.append(_cued(part, list(filter(None, chosen)), page))
    return page._replace(score=replace(score, parts=tuple(parts)))


def _spans(part: Part, page: Page) -> Iterator[tuple[int, int]]:
    """The ticks that each cue fills. The source's own cues count as notes, so they get no second one."""
    score, reached = page.score, 0
    for note in sorted((note for note in part.notes if note.pitch), key=lambda note: note.onset):
        first = max(score.bar_index(reached - 1) + bool(reached), score.bar_index(score.movement_at(note.onset)))
        last, reached = score.bar_index(note.onset), max(reached, note.end)
        bar = score.bars[last]
        # What stands before a second ending is not what is played before it.
        if note.kind == "cue" or not _is_long(first, last, page) or bar.start in score.path.detours:
            continue
        beat = bar.metre.pulse[1] * score.divisions
        end = max(bar.start, note.onset - int((note.onset - bar.start + bar.offset) % beat))
        count = _FEWEST_BARS - (2 * (end - bar.start) >= bar.end - bar.start)
        while count < _MOST_BARS and end - score.bars[last - count].start < _QUARTERS * score.divisions:
            count += 1
        yield score.bars[last - count].start, end


def _is_long(first: int, last: int, page: Page) -> bool:
    if last - first < _LONG_BARS // 2:
        return False
    start, end = page.score.bars[first].start, page.score.bars[last].start
    tempo = page.tempos[bisect_right(page.tempos, start, key=lambda mark: mark.time) - 1].quarters_a_minute
    return last - first >= _LONG_BARS or (end - start) / page.score.divisions * 60 / tempo >= _LONG_SECONDS


def _offer(tune: _Tune, span: tuple[int, int], part: Part, score: Score) -> _Cue | None:
    """A line that lies high, moves, and goes on up to the entry is the one that a player can follow."""
    first, last = (bisect_left(tune.chords, time, key=lambda chord: chord[0].onset) for time in span)
    notes = list(map(_top, tune.chords[first:last]))
    sounded = {score.bar_index(note.onset) for note in notes if note.pitch}
    notes = [note for note in notes if score.bar_index(note.onset) in sounded]
    if not notes:
        return None
    source = score.parts[tune.part]
    keys = [note.pitch.key + source.transposition_at(note.onset).semitones for note in notes if note.pitch]
    notes = [_for_player(note, source, part) for note in notes]
    heights = _heights(notes, part)
    octaves = min(_OCTAVES, key=lambda by: (max(max(abs(one - 7 * by) for one in heights), _REACH), abs(by)))
    moves = sum(one != other for one, other in pairwise(keys))
    silence = (span[1] - max(note.end for note in notes if note.pitch)) / (span[1] - span[0])
    worth = fmean(keys) / 6 + min(moves, 6) / 2 - 4 * max(silence, 0) - abs(octaves)
    moved = [note._replace(pitch=note.pitch and _lowered(note.pitch, octaves)) for note in notes]
    return _Cue(tune.part, moved, octaves, worth)


def _top(chord: Chord) -> Note:
    top = max(chord, key=lambda note: note.pitch.key if note.pitch else 0)
    return chord[0]._replace(pitch=top.pitch, id=top.id, chord=False)


def _lowered(pitch: Pitch, octaves: int) -> Pitch:
    return pitch._replace(octave=pitch.octave - octaves)


def _for_player(note: Note, source: Part, part: Part) -> Note:
    """A percussionist gets the rhythm alone."""
    if note.pitch is None:
        return note
    if (clef := part.clef_at(1, note.onset)).sign == "percussion":
        octave, step = divmod(middle_line(clef) + 2, 7)
        return note._replace(pitch=Pitch(step, 0, octave))
    interval = source.transposition_at(note.onset).then(part.transposition_at(note.onset), -1)
    return note._replace(pitch=respelled(note.pitch.transposed(interval)))


def _heights(notes: Sequence[Note], part: Part) -> list[int]:
    return [note.pitch.degree - middle_line(part.clef_at(1, note.onset)) for note in notes if note.pitch]


def _cued(part: Part, cues: list[_Cue], page: Page) -> Part:
    """A cue's stems point out of the staff, and the player's rests move to the other side."""
    if not cues:
        return part
    score = page.score
    notes: list[Note] = []
    rests: dict[int, Look] = {}
    slurs, ties, labels = list(part.slurs), list(part.ties), []
    for cue in cues:
        heights, source = _heights(cue.notes, part), score.parts[cue.part]
        up = fmean(heights) >= 0
        notes += (_small(note, "up" if up else "down") for note in cue.notes)
        ids = {note.id for note in cue.notes}
        slurs += (one._replace(first=-one.first, last=-one.last) for one in source.slurs if ids.issuperset(one[:2]))
        ties += (one._replace(first=-one.first, last=-one.last) for one in source.ties if ids.issuperset(one[:2]))
        label = page.short_name(cue.part) + _OCTAVES[cue.octaves]
        onset = next(note.onset for note in cue.notes if note.pitch)
        labels.append(Direction(onset, 0, "words", label, above=True, look=Look(font="roman")))
        # A rest stays on a line, and a look counts tenths of a space down from the top one.
        step = min(min(heights) - 3, -4) // 2 * 2 if up else -(min(-max(heights) - 4, -4) // 2 * 2)
        rests |= {score.bar_index(note.onset): Look(height=5 * (4 - step)) for note in cue.notes}

    def aside(note: Note) -> Note:
        look = rests.get(score.bar_index(note.onset)) if note.kind == "rest" and note.staff == 1 else None
        return note._replace(look=look) if look else note

    cued = replace(part, notes=(*map(aside, part.notes), *notes), slurs=tuple(slurs), ties=tuple(ties))
    return with_accidentals(with_added(cued, labels), score, Report())


def _small(note: Note, stem: Literal["up", "down"]) -> Note:
    """Its id is made negative, so that it is taken for no note of the player's."""
    glyph = note.glyph._replace(accidental="", stem=stem if note.pitch else "", style="small")
    marks = tuple(one._replace(look=USUAL) for one in note.marks if one.kind.startswith(_KEPT_MARKS))
    return Note(note.onset, note.duration, note.line, "cue", note.pitch, track=1, glyph=glyph, marks=marks, id=-note.id)

"""A part's lines bar by bar: every note drawn as long as it lasts, and every bar that a line enters full."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import groupby

from ensemble.engrave.beams import beam_groups
from ensemble.engrave.rhythm import spell, spell_voice
from ensemble.score import Bar, Glyph, Note, Score
from ensemble.score.lines import Chord, Line, chords_of

#: A line's chords by the index of their bar.
Bars = dict[int, list[Chord]]
_LARGEST_RATIO = 16


def by_bar(chords: Sequence[Chord], score: Score) -> Bars:
    starts = score.bar_starts
    bars: Bars = {}
    inside: list[Chord] = []
    end = -1
    for chord in chords:
        note = chord[0]
        if note.onset >= end and not (note.closing and note.onset == end):
            index = max(bisect_right(starts, note.onset - note.closing) - 1, 0)
            inside, end = bars.setdefault(index, []), score.bars[index].end
        inside.append(chord)
    return bars


def drawn(line: Line, score: Score, shortest: str | None) -> Line:
    """The line with a value on each note that agrees with its duration, since readers go by either."""
    chords: list[Chord] = []
    divisions = score.divisions
    for index, inside in by_bar(line.chords, score).items():
        bar = score.bars[index]
        if inside[-1][0].end <= bar.end and all(
            _agrees(chord[0].glyph, chord[0].duration, divisions) for chord in inside
        ):
            chords += inside
        else:
            notes = [note for chord in inside for note in _redrawn(chord, bar, score)]
            last = bisect_right(score.bar_starts, max(note.end for note in notes))
            spelled = spell_voice(notes, score.bars[index : max(last, index + 1)], divisions, shortest)
            chords += chords_of(_truthful(note, divisions) for note in spelled)
    return line._replace(chords=tuple(chords))


@lru_cache(maxsize=4096)
def _agrees(glyph: Glyph, duration: int, divisions: int) -> bool:
    if not glyph.value or not duration:
        return not duration
    actual, normal = glyph.tuplet or (1, 1)
    return glyph.quarters * divisions * normal == duration * actual


def _truthful(note: Note, divisions: int) -> Note:
    """Time that is too short for any value goes without one."""
    if _agrees(note.glyph, note.duration, divisions):
        return note
    return note._replace(glyph=note.glyph._replace(value="", dots=0, tuplet=None))


def _redrawn(chord: Chord, bar: Bar, score: Score) -> Chord:
    """A value that differs from its duration keeps its shape in a tuplet without a number, as 12/8 against 4/4 needs.

    One that is wrong by a power of two is taken for a slip, and cleared.
    """
    head, divisions = chord[0], score.divisions
    if head.kind == "cue" and head.onset >= bar.end:
        # No time is left for it.
        return tuple(note._replace(kind="grace", onset=bar.end, duration=0, closing=True) for note in chord)
    limit = bar.end if head.kind == "cue" else score.length
    if head.end > limit:
        chord = tuple(note._replace(duration=limit - head.onset) for note in chord)
        head = chord[0]
    if _agrees(head.glyph, head.duration, divisions):
        return chord
    ratio = head.glyph.quarters * divisions / head.duration if head.glyph.value else Fraction(1)
    fills = head.pitch is None and (head.onset, head.end) == (bar.start, bar.end)
    glyph = head.glyph._replace(value="", dots=0, tuplet=None)
    meant = ratio.numerator.bit_count() + ratio.denominator.bit_count() > 2 and head.glyph.value != "maxima"
    if ratio == 1 and head.glyph.tuplet and head.glyph.value:
        glyph = head.glyph._replace(tuplet=(head.glyph.tuplet[0],) * 2)
    elif meant and max(ratio.numerator, ratio.denominator) <= _LARGEST_RATIO and not fills:
        glyph = head.glyph._replace(tuplet=(ratio.numerator, ratio.denominator))
    elif head.kind in ("space", "cue"):
        first = spell(head.onset - bar.start + bar.offset, head.duration, bar.metre, divisions)[0]
        glyph = glyph._replace(value=first.value, dots=first.dots, tuplet=first.tuplet)
        chord = tuple(note._replace(duration=first.duration) for note in chord)
    return tuple(note._replace(glyph=glyph._replace(accidental=note.glyph.accidental)) for note in chord)


def unite(upper: Bars, lower: Bars) -> None:
    """Move the lower player's notes into the upper one's chords, wherever both have one rhythm and one stem.

    A beamed group moves whole or not at all. Slurs, tuplets and grace notes move only if the whole bar does.
    """
    for index in [index for index in lower if index in upper]:
        chords = lower[index]
        places = dict(_keyed(upper[index]))
        targets = [places.get(key) if chords[place][0].pitch else None for key, place in _keyed(chords)]
        needed = [place for place, chord in enumerate(chords) if chord[0].pitch or chord[0].marks]
        whole = all(targets[place] is not None for place in needed)
        staying = (
            set()
            if whole
            else {place for place, chord in enumerate(chords) if targets[place] is None or _is_bound(chord)}
        )
        staying |= {place + 1 for place in staying if not chords[place][0].duration and place + 1 < len(chords)}
        for group in beam_groups(chords) if staying else ():
            if staying.intersection(group):
                staying.update(group)
        for place, target in enumerate(targets):
            if target is not None and place not in staying:
                upper[index][target] += chords[place]
        if needed:
            lower[index] = [chords[place] for place in sorted(staying)]
        if not lower[index]:
            del lower[index]


def _is_bound(chord: Chord) -> bool:
    slurred = any(mark.kind.startswith("slur") for note in chord for mark in note.marks)
    return slurred or bool(chord[0].glyph.tuplet) or not chord[0].duration


def _keyed(chords: list[Chord]) -> Iterator[tuple[tuple[object, ...], int]]:
    for _, together in groupby(enumerate(chords), key=lambda pair: pair[1][0].onset):
        for order, (place, (note, *_)) in enumerate(together):
            glyph = note.glyph
            stem = "" if glyph.value in ("whole", "breve") else glyph.stem
            strokes = [mark.value for mark in note.marks if mark.kind == "tremolo"]
            drawing = glyph.value, glyph.beams, stem, *strokes
            yield (note.onset, order, note.kind, note.duration, note.staff, *drawing), place


def filled(chords: list[Chord], bar: Bar, staff: int, divisions: int) -> list[Chord]:
    """A bar's chords with invisible rests in the gaps."""
    if sum([chord[0].duration for chord in chords]) == bar.end - bar.start:
        return chords
    full: list[Chord] = []
    reached = bar.start
    for chord in chords:
        full += _spaces(reached, chord[0].onset, bar, staff, divisions)
        full.append(chord)
        reached = chord[0].end
    return [*full, *_spaces(reached, bar.end, bar, staff, divisions)]


def _spaces(start: int, end: int, bar: Bar, staff: int, divisions: int) -> Iterator[Chord]:
    if start < end:
        for value in spell(start - bar.start + bar.offset, end - start, bar.metre, divisions, rest=True):
            glyph = Glyph(value.value, value.dots, tuplet=value.tuplet)
            yield (_truthful(Note(start, value.duration, 0, "space", staff=staff, glyph=glyph), divisions),)
            start += value.duration

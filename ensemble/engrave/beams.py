"""Beams: made by the beat where there are none, and mended so that each that begins also ends."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import groupby

from ensemble.score import Bar, Beam, Note
from ensemble.score.lines import Chord, chords_of
from ensemble.score.notes import FLAGS

Beams = tuple[Beam, ...]

_ONWARD, _BACK = ("begin", "continue"), ("continue", "end")


def add_beams(notes: Sequence[Note], bars: Sequence[Bar], divisions: int) -> list[Note]:
    """One voice, in time order, beamed by the beat. Plain eighths join across half a bar of 4/4 or a bar of 3/4.

    A rest ends a beam. Grace and cue notes keep the beams that they have.
    """
    chords = [list(chord) for chord in chords_of(notes)]
    starts = [bar.start for bar in bars]
    timed = [chord for chord in chords if chord[0].kind in ("note", "rest", "space")]
    for index, found in groupby(timed, key=lambda chord: max(bisect_right(starts, chord[0].onset) - 1, 0)):
        for group in _groups(list(found), bars[index], divisions):
            for flagged, run in groupby(group, key=lambda chord: _flags(chord[0]) > 0):
                beamed = list(run)
                counts = [_flags(chord[0]) if flagged and len(beamed) > 1 else 0 for chord in beamed]
                for place, chord in enumerate(beamed):
                    beams = tuple(_beam(counts, place, level, beamed) for level in range(counts[place]))
                    chord[0] = chord[0]._replace(glyph=chord[0].glyph._replace(beams=beams))
    return [note for chord in chords for note in chord]


def beam_graces(notes: Sequence[Note]) -> list[Note]:
    """One voice, in time order, with each group of grace notes under a beam."""
    beamed: list[Note] = []
    for flagged, run in groupby(chords_of(notes), key=lambda chord: _grace_group(chord[0])):
        chords = [list(chord) for chord in run]
        if flagged and len(chords) > 1:
            counts = [FLAGS[chord[0].glyph.value] for chord in chords]
            for place, chord in enumerate(chords):
                beams = tuple(_beam(counts, place, level, chords) for level in range(counts[place]))
                chord[0] = chord[0]._replace(glyph=chord[0].glyph._replace(beams=beams))
        beamed += [note for chord in chords for note in chord]
    return beamed


def _grace_group(note: Note) -> tuple[int, bool] | None:
    return (note.onset, note.closing) if note.kind == "grace" and FLAGS.get(note.glyph.value) else None


def _flags(note: Note) -> int:
    return FLAGS.get(note.glyph.value, 0) if note.kind == "note" else 0


def _groups(chords: list[list[Note]], bar: Bar, divisions: int) -> Iterator[list[list[Note]]]:
    """A bar's chords in the groups that a beam may span."""

    def split(chords: list[list[Note]], quarters: Fraction) -> Iterator[list[list[Note]]]:
        ticks, scale = quarters.numerator * divisions, quarters.denominator
        shift = bar.offset - bar.start
        return (list(run) for _, run in groupby(chords, key=lambda chord: (chord[0].onset + shift) * scale // ticks))

    count, beat = bar.metre.pulse
    narrow = wide = beat
    if beat.numerator != 3:
        narrow = Fraction(1) if beat >= 1 else 2 * beat
        wide = (
            Fraction(3)
            if count == 3 and beat == 1
            else 2 * narrow
            if beat > 1 or (beat == 1 and count % 4 == 0)
            else narrow
        )
    for group in split(chords, wide):
        glyphs = [chord[0].glyph for chord in group]
        if all(glyph.value == "eighth" and not glyph.dots and not glyph.tuplet for glyph in glyphs):
            yield group
        else:
            yield from split(group, narrow)


def _beam(counts: list[int], place: int, level: int, chords: list[list[Note]]) -> Beam:
    before = place > 0 and counts[place - 1] > level
    after = place + 1 < len(counts) and counts[place + 1] > level
    if before or after:
        return _through(before, after)
    # A hook points to the dotted note that it completes.
    return (
        "backward hook" if place + 1 == len(counts) or (place and chords[place - 1][0].glyph.dots) else "forward hook"
    )


def mend_beams(chords: Sequence[Chord]) -> list[Beams]:
    """Each chord's beams, such that every beam that begins also ends. Grace notes are beamed apart."""
    codes = [chord[0].glyph.beams for chord in chords]
    for group in beam_groups(chords, alone=True):
        if len(group) == 1:
            codes[group[0]] = ()
            continue
        key = tuple([codes[index] for index in group])
        for index, mended in zip(group, _mended(key), strict=True):
            codes[index] = mended
    return codes


def beam_groups(chords: Sequence[Chord], *, alone: bool = False) -> Iterator[list[int]]:
    """The indexes of the chords under each outer beam. With `alone`, also a chord whose beam reaches no other."""
    groups: tuple[list[int], list[int]] = ([], [])
    for index, chord in enumerate(chords):
        note = chord[0]
        code = note.glyph.beams[0] if note.glyph.beams else ""
        group = groups[not note.duration]
        if groups[1] and note.duration:
            yield from _ended(groups[1], alone)
        if group and (code == "begin" or (note.pitch and not code)):
            yield from _ended(group, alone)
        if code:
            group.append(index)
            if code not in _ONWARD:
                yield from _ended(group, alone)
    for group in groups:
        yield from _ended(group, alone)


def _ended(group: list[int], alone: bool) -> list[list[int]]:
    """Empty `group`, and return what it held if that counts as a beam."""
    ended = [group.copy()] if len(group) > (not alone) else []
    group.clear()
    return ended


@lru_cache(maxsize=1024)
def _mended(group: tuple[Beams, ...]) -> list[Beams]:
    mended: list[Beams] = [(_through(index > 0, index + 1 < len(group)),) for index in range(len(group))]
    for level in range(1, min(max(map(len, group)), 8)):
        here = [own[level] if len(own) > level == len(done) else None for own, done in zip(group, mended, strict=True)]
        joined = [
            left in _ONWARD and right in _BACK and done[-1] in _ONWARD
            for left, right, done in zip(here, here[1:], mended, strict=False)
        ]
        for index, beam in enumerate(here):
            before, after = index > 0 and joined[index - 1], index < len(joined) and joined[index]
            if before or after:
                mended[index] += (_through(before, after),)
            elif beam in ("forward hook", "backward hook"):
                mended[index] += (beam,)
            elif beam:
                mended[index] += (
                    "forward hook" if mended[index][-1] in ("begin", "forward hook") else "backward hook",
                )
    return mended


def _through(before: bool, after: bool) -> Beam:
    """For a beam that joins a note to the one before it, the one after it, or both."""
    return "continue" if before and after else "end" if before else "begin"

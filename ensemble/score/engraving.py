"""Accidentals, beams and stems, derived from the notes as a copyist would derive them."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from typing import Literal

from ensemble.score.bars import Bar
from ensemble.score.notes import NOTE_VALUES, Note
from ensemble.score.pitch import Pitch, key_alter
from ensemble.score.rhythm import beats
from ensemble.score.signs import Attributes, Clef
from ensemble.score.voices import chords_of

Stem = Literal["", "up", "down"]

_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
#: The staff step of the note that each clef names: G4, C4 and F3.
_CLEF_DEGREES = {"G": 32, "C": 28, "F": 24}
#: How many flags or beams each note value has.
FLAGS = {value: length.denominator.bit_length() - 1 for value, length in NOTE_VALUES.items()}
_STEMLESS = ("", "whole", "breve")


def add_accidentals(notes: Sequence[Note], bars: Sequence[Bar], attributes: Sequence[Attributes]) -> list[Note]:
    """A part's notes, in the order given, with just the accidentals that its key and each bar call for.

    An accidental holds for its line or space to the end of the bar. A note that is tied over takes none, and a note
    marked `cautionary` always has one.
    """
    keys = [(change.time, change.key.fifths) for change in attributes if change.key]
    resets = sorted({*(bar.start for bar in bars), *(time for time, _ in keys)}, reverse=True)
    keys.reverse()
    key = 0
    holding: dict[tuple[int, int], int | None] = {}
    tied: dict[Pitch, int] = {}
    result = list(notes)
    for index in sorted(range(len(notes)), key=lambda index: (notes[index].onset, not notes[index].closing)):
        note = notes[index]
        pitch = note.pitch
        if pitch is None or note.kind == "arpeggio":
            continue
        while resets and resets[-1] <= note.onset - note.closing:
            resets.pop()
            holding.clear()
        while keys and keys[-1][0] <= note.onset - note.closing:
            key = keys.pop()[1]
        place = (note.staff, pitch.degree)
        needed = holding.get(place, key_alter(key, pitch.step)) != pitch.alter
        if note.kind != "grace" and tied.get(pitch) == note.onset:
            if needed:
                # Readers differ on what holds after a tie, so the next note there says what it is.
                holding[place] = None
            needed = False
        else:
            holding[place] = pitch.alter
        if note.tie:
            tied[pitch] = note.end
        shown = needed or any(mark.kind == "cautionary" for mark in note.marks)
        accidental = _ACCIDENTALS.get(pitch.alter, "") if shown else ""
        if accidental != note.glyph.accidental:
            result[index] = note._replace(glyph=note.glyph._replace(accidental=accidental))
    return result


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
                    beams = "".join(_beam(counts, place, level, beamed) for level in range(counts[place]))
                    chord[0] = chord[0]._replace(glyph=chord[0].glyph._replace(beams=beams))
    return [note for chord in chords for note in chord]


def _flags(note: Note) -> int:
    return FLAGS.get(note.glyph.value, 0) if note.kind == "note" else 0


def _groups(chords: list[list[Note]], bar: Bar, divisions: int) -> Iterator[list[list[Note]]]:
    """A bar's chords in the groups that a beam may span."""

    def split(chords: list[list[Note]], quarters: Fraction) -> Iterator[list[list[Note]]]:
        ticks, scale = quarters.numerator * divisions, quarters.denominator
        shift = bar.offset - bar.start
        return (list(run) for _, run in groupby(chords, key=lambda chord: (chord[0].onset + shift) * scale // ticks))

    count, beat = beats(bar.metre)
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


def _beam(counts: list[int], place: int, level: int, chords: list[list[Note]]) -> str:
    before = place > 0 and counts[place - 1] > level
    after = place + 1 < len(counts) and counts[place + 1] > level
    if before or after:
        return "=" if before and after else "]" if before else "["
    # A hook points to the dotted note that it completes.
    return "\\" if place + 1 == len(counts) or (place and chords[place - 1][0].glyph.dots) else "/"


def add_stems(notes: Sequence[Note], attributes: Sequence[Attributes], direction: Stem = "") -> list[Note]:
    """One voice, in time order, with stems in `direction`, or else away from the note farthest from the middle line.

    A chord and a beamed group each take one direction. Grace notes point up.
    """
    clefs: dict[int, tuple[list[int], list[int]]] = {}
    for change in attributes:
        for staff, clef in change.clefs:
            times, middles = clefs.setdefault(staff, ([], []))
            times.append(change.time)
            middles.append(middle_line(clef))

    def height(note: Note) -> int:
        times, middles = clefs.get(note.staff, ([0], [middle_line(Clef("G", 2))]))
        return note.pitch.degree - middles[max(bisect_right(times, note.onset) - 1, 0)] if note.pitch else 0

    chords = [list(chord) for chord in chords_of(notes)]
    groups: list[list[list[Note]]] = []
    for chord in chords:
        if chord[0].kind == "grace":
            chord[:] = [note._replace(glyph=note.glyph._replace(stem=direction or "up")) for note in chord]
        elif chord[0].pitch and chord[0].kind != "arpeggio" and chord[0].glyph.value not in _STEMLESS:
            if not groups or chord[0].glyph.beams[:1] not in ("=", "]"):
                groups.append([])
            groups[-1].append(chord)
    for group in groups:
        heights = [height(note) for chord in group for note in chord]
        stem: Stem = direction or ("up" if (max(heights) + min(heights) or sum(heights)) < 0 else "down")
        for chord in group:
            chord[:] = [note._replace(glyph=note.glyph._replace(stem=stem)) for note in chord]
    return [note for chord in chords for note in chord]


def middle_line(clef: Clef) -> int:
    if clef.sign == "percussion":
        clef = Clef("G", 2)
    return _CLEF_DEGREES[clef.sign] + 7 * clef.octave + 2 * (3 - clef.line)

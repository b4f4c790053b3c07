"""What the strokes of a tremolo stand for, and which two chords alternate."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from ensemble.score.lines import Chord
from ensemble.score.notes import NOTE_VALUES, Mark, Note

ALTERNATIONS = frozenset(("tremolo-start", "tremolo-stop"))
#: The strokes that mean "as fast as possible", unless there is time to count them.
UNMEASURED = 3
#: MusicXML allows no more.
_MOST_STROKES = 8


def strokes(mark: Mark) -> int:
    """0 for an unmeasured tremolo."""
    return min(int(mark.value), _MOST_STROKES) if mark.value.isdecimal() else 0


def subdivisions(note: Note, count: int, quarters: Fraction) -> int:
    """How many notes `count` strokes make of a note, which lasts `quarters` if it is drawn with no value.

    Each stroke is a beam beside those that the note has. The drawn value decides, so a tuplet needs no allowance.
    """
    glyph = note.glyph
    unit = min(NOTE_VALUES.get(glyph.value, Fraction(1)), Fraction(1, 2 ** len(glyph.beams)))
    return round((glyph.quarters if glyph.value else quarters) / unit * (1 << count))


def alternating(chords: Sequence[Chord]) -> Iterator[tuple[int, Mark]]:
    """The index and mark of each chord that alternates with the next. One whose partner is gone is a plain chord."""
    ends = [
        (index, mark)
        for index, chord in enumerate(chords)
        for mark in {one.kind: one for note in chord for one in note.marks if one.kind in ALTERNATIONS}.values()
    ]
    for (index, start), (after, stop) in pairwise(ends):
        first, second = chords[index][0], chords[after][0]
        paired = (start.kind, stop.kind, after) == ("tremolo-start", "tremolo-stop", index + 1)
        if paired and first.pitch and second.pitch and first.duration and first.end == second.onset:
            yield index, start


def own_tuplet(chord: Chord) -> tuple[int, int] | None:
    """The tuplet that a chord stands in. That it is drawn twice as long in a tremolo with another makes none."""
    ratio = chord[0].glyph.tuplet
    if not ratio or not any(mark.kind in ALTERNATIONS for note in chord for mark in note.marks):
        return ratio
    actual, normal = (ratio[0], 2 * ratio[1]) if ratio[0] % 2 else (ratio[0] // 2, ratio[1])
    return None if actual == normal else (actual, normal)

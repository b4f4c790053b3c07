"""Stems, as a copyist would turn them."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Literal

from ensemble.score import Attributes, Note
from ensemble.score.lines import chords_of
from ensemble.score.signs import TREBLE, middle_line

Stem = Literal["", "up", "down"]
_STEMLESS = ("", "whole", "breve")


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
        times, middles = clefs.get(note.staff, ([0], [middle_line(TREBLE)]))
        return note.pitch.degree - middles[max(bisect_right(times, note.onset) - 1, 0)] if note.pitch else 0

    chords = [list(chord) for chord in chords_of(notes)]
    groups: list[list[list[Note]]] = []
    for chord in chords:
        if chord[0].kind == "grace":
            chord[:] = [note._replace(glyph=note.glyph._replace(stem=direction or "up")) for note in chord]
        elif chord[0].pitch and chord[0].kind != "arpeggio" and chord[0].glyph.value not in _STEMLESS:
            if not groups or not chord[0].glyph.beamed_back:
                groups.append([])
            groups[-1].append(chord)
    for group in groups:
        heights = [height(note) for chord in group for note in chord]
        stem: Stem = direction or ("up" if (max(heights) + min(heights) or sum(heights)) < 0 else "down")
        for chord in group:
            chord[:] = [note._replace(glyph=note.glyph._replace(stem=stem)) for note in chord]
    return [note for chord in chords for note in chord]

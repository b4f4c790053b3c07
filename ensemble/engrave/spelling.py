"""Plainer names for the double sharps and flats that transposition leaves."""

from collections.abc import Sequence
from dataclasses import replace

from ensemble.score import Interval, Note, Part, Pitch, Score
from ensemble.score.notes import ORNAMENTS

#: The places on the line of fifths, from a major key's tonic, of its flat sixth and of its relative's leading note.
_AT_HOME = (-4, 8)
#: Two names for one sound are this many fifths apart.
_CIRCLE = 12


def plainly_spelled(part: Part, score: Score) -> Part:
    """A double sharp or flat stays only where it belongs to the key, as F double sharp does to G sharp minor.

    Figures and ornaments are read from their notes' names, so those notes keep them.
    """
    if part.figures or not any(note.pitch and abs(note.pitch.alter) > 1 for note in part.notes):
        return part
    bars: dict[int, list[Note]] = {}
    for note in part.notes:
        if note.pitch and not note.drum and not note.pitch.cents:
            bars.setdefault(score.bar_index(note.onset - note.closing), []).append(note)
    senses: dict[int, int] = {}
    for notes in bars.values():
        if not any(mark.kind in ORNAMENTS - {"tremolo"} for note in notes for mark in note.marks):
            senses |= _renamed(notes, part.sharps_at(notes[0].onset - notes[0].closing))
    own = {note.id: note for note in part.notes}
    for tie in sorted((tie for tie in part.ties if tie.first in own), key=lambda tie: own[tie.first].onset):
        senses[tie.last] = senses.get(tie.first, 0)
    return replace(part, notes=tuple(_moved(note, senses.get(note.id, 0)) for note in part.notes))


def _renamed(notes: Sequence[Note], key: int) -> dict[int, int]:
    """The steps that each note of a bar moves. All go together if that takes no more signs, so chords keep shape."""
    pitches = {note.pitch._replace(octave=0) for note in notes if note.pitch}
    far = {pitch for pitch in pitches if abs(pitch.alter) > 1 and pitch.fifths - key not in _AT_HOME}
    if not far:
        return {}
    alone = {pitch: pitch.alter // 2 for pitch in far}
    together = dict.fromkeys(pitches, max(alone.values()))

    def signs(senses: dict[Pitch, int]) -> int:
        return sum(((pitch.fifths - _CIRCLE * senses.get(pitch, 0) + 1) // 7) ** 2 for pitch in pitches)

    senses = min(together, alone, key=signs)
    return {note.id: senses.get(note.pitch._replace(octave=0), 0) for note in notes if note.pitch}


def _moved(note: Note, steps: int) -> Note:
    if not steps or note.pitch is None:
        return note
    pitch = note.pitch.transposed(Interval(steps, 0))
    return note._replace(pitch=pitch, glyph=note.glyph._replace(accidental=note.glyph.accidental and pitch.accidental))

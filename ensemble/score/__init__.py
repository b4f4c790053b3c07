"""Notation as plain data: parts, bars, notes, marks, spelled pitch and exact time."""

from ensemble.score.bars import Bar
from ensemble.score.model import Header, ListedTempo, Membership, MidiAssignment, Part, Score
from ensemble.score.notes import NOTE_VALUES, Glyph, GraceSound, Hint, Mark, Note, OrnamentSound, Syllable, find_hint
from ensemble.score.pitch import Interval, Pitch, key_alter
from ensemble.score.signs import Attributes, Barline, Clef, Comment, Direction, Figure, Figures, Key, Metre

__all__ = [
    "NOTE_VALUES", "Attributes", "Bar", "Barline", "Clef", "Comment", "Direction", "Figure", "Figures", "Glyph",
    "GraceSound", "Header", "Hint", "Interval", "Key", "ListedTempo", "Mark", "Membership", "Metre", "MidiAssignment",
    "Note", "OrnamentSound", "Part", "Pitch", "Score", "Syllable", "find_hint", "key_alter",
]  # fmt: skip

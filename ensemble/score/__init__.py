"""Music as plain data, in a musician's terms and no file format's."""

from ensemble.score.bars import Bar
from ensemble.score.form import Ending, Form, Jump, Leg, Path, Repeat
from ensemble.score.looks import USUAL, Look
from ensemble.score.meaning import Meaning, Metronome, dynamic_of, level_of
from ensemble.score.model import Hold, ListedTempo, Origin, Part, Score, Slip, StatedInstrument, Stress
from ensemble.score.notes import NOTE_VALUES, Beam, Glyph, GraceSound, Mark, Note, OrnamentSound, Syllable
from ensemble.score.pitch import Interval, Pitch, key_alter
from ensemble.score.ramps import Ramp
from ensemble.score.signs import Attributes, Barline, ChordSymbol, Clef, Comment, Direction, Figure, Figures, Key, Metre
from ensemble.score.spanners import Slur, Spanner, Tie

__all__ = [
    "NOTE_VALUES", "USUAL", "Attributes", "Bar", "Barline", "Beam", "ChordSymbol", "Clef", "Comment", "Direction",
    "Ending", "Figure", "Figures", "Form", "Glyph", "GraceSound", "Hold", "Interval", "Jump", "Key", "Leg",
    "ListedTempo", "Look", "Mark", "Meaning", "Metre", "Metronome", "Note", "Origin", "OrnamentSound", "Part", "Path",
    "Pitch", "Ramp", "Repeat", "Score", "Slip", "Slur", "Spanner", "StatedInstrument", "Stress", "Syllable", "Tie",
    "dynamic_of", "key_alter", "level_of",
]  # fmt: skip

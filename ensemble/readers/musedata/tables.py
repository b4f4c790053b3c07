"""MuseData's columns and codes, for the reader and the writer. The format counts columns from 1, and slices from 0."""

import re
from string import ascii_uppercase, digits
from typing import Literal

from ensemble.score import Beam, Clef, Interval, Metre, Pitch
from ensemble.score.looks import Side
from ensemble.score.notes import MarkKind
from ensemble.score.signs import DirectionKind

DURATION = slice(5, 8)
FOOTNOTE = slice(12, 13)
LEVEL = slice(13, 14)
TRACK = slice(14, 15)
#: Note type, dots, accidental, tuplet and stem.
DESCRIPTION = slice(16, 23)
STAFF = slice(23, 24)
BEAMS = slice(25, 31)
MARKS = slice(31, 43)
LYRICS = slice(43, None)
#: Where the flags of a bar line, the fields of figures and the text of a continuation begin.
FIELDS = slice(16, None)
DIRECTION_TYPES = slice(16, 18)
DIRECTION_PLACE = slice(18, 19)
DIRECTION_TEXT = slice(24, None)
#: What an editor leaves in place of a record, so that a count of records stays right.
DELETED = re.compile(r"dele(ted)?\b")

_VALUES = ("breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th", "256th")
#: Column 17: the note value and the style of its head.
NOTE_TYPES: dict[str, tuple[str, Literal["", "small", "old"]]] = {
    "M": ("maxima", ""),
    "L": ("long", ""),
    **{code: (value, "") for code, value in zip("bwhqestxyz", _VALUES, strict=True)},
    **{code: (value, "old") for code, value in zip("BWHQESTXYZ", _VALUES, strict=True)},
    **{code: (value, "small") for code, value in zip("987654321", _VALUES[1:], strict=True)},
}
#: Column 8 of a grace or cue note. 0 is an eighth with a slash.
SMALL_TYPES = dict(zip("A987654321", _VALUES, strict=True)) | {"0": "eighth"}
DOTS = {".": 1, ":": 2, ";": 3, "!": 4}
ALTERS = {"": 0, "#": 1, "##": 2, "f": -1, "ff": -2}
ACCIDENTALS = {
    "#": "sharp",
    "n": "natural",
    "f": "flat",
    "x": "double-sharp",
    "X": "sharp-sharp",
    "&": "flat-flat",
    "S": "natural-sharp",
    "F": "natural-flat",
}
STEMS: dict[str, Literal["up", "down"]] = {"u": "up", "d": "down"}
BEAM_CODES: dict[str, Beam] = {"[": "begin", "=": "continue", "]": "end", "/": "forward hook", "\\": "backward hook"}
#: By convention these editorial levels colour a note's head, and their capitals the whole note.
COLOURS: dict[str, Literal["red", "green", "blue"]] = {"r": "red", "g": "green", "b": "blue"}
#: Where players share a part, a track's bits say who plays: track 3 is the first two in unison, and no track is all.
UNISONS = {0: (1, 2, 4), 3: (1, 2), 5: (1, 4), 6: (2, 4), 7: (1, 2, 4), 9: (1,)}
#: The third field of a header's free record.
SINGERS = {"S": "Soprano", "A": "Alto", "T": "Tenor", "B": "Bass"}

#: What names an editorial level after `&`. The specification starts at 1, but published files have 0 too.
LEVELS = digits + ascii_uppercase

#: Columns 32 to 43, apart from dynamics and fingerings.
MARK_CODES: dict[str, tuple[MarkKind, str]] = {
    **{code: ("slur-start", str(number)) for number, code in enumerate("([{z", 1)},
    **{code: ("slur-stop", str(number)) for number, code in enumerate(")]}x", 1)},
    "-": ("tie", ""),
    "J": ("back-tie-over", ""),
    "K": ("back-tie-under", ""),
    "*": ("tuplet-start", ""),
    "!": ("tuplet-stop", ""),
    "t": ("trill", ""),
    "r": ("turn", ""),
    "k": ("delayed-turn", ""),
    "w": ("shake", ""),
    "M": ("mordent", ""),
    "~": ("wavy-line", ""),
    "c": ("wavy-continue", ""),
    "j": ("slide", ""),
    "T": ("tremolo", ""),
    ">": ("accent", ""),
    "A": ("strong-accent-up", ""),
    "V": ("strong-accent-down", ""),
    ".": ("staccato", ""),
    "_": ("tenuto", ""),
    "=": ("detached-legato", ""),
    "i": ("spiccato", ""),
    ",": ("breath", ""),
    "v": ("up-bow", ""),
    "n": ("down-bow", ""),
    "o": ("harmonic", ""),
    "0": ("open-string", ""),
    "Q": ("thumb", ""),
    "S": ("arpeggio", ""),
    "F": ("fermata", ""),
    "E": ("fermata-inverted", ""),
    "G": ("grand-pause", ""),
    "^": ("accidental-above", ""),
    "+": ("cautionary", ""),
}
#: The codes that accidentals may follow.
ORNAMENT_CODES = "trkwM~"
#: Those accidentals. A `u` comes before the one for the note below.
ORNAMENT_ACCIDENTALS = {
    "s": "sharp", "ss": "double-sharp", "h": "natural", "b": "flat", "bb": "flat-flat", "hs": "natural-sharp",
    "hb": "natural-flat",
}  # fmt: skip
#: The letters of a dynamic that stand for more than themselves.
DYNAMIC_CODES = {"Z": "sf", "R": "rf"}

DIRECTION_CODES: dict[str, DirectionKind] = {
    "A": "segno",
    "B": "words",
    "C": "words",
    "D": "words",
    "E": "wedge-start",
    "F": "wedge-stop",
    "G": "dynamic",
    "H": "dashes-start",
    "J": "dashes-stop",
    "P": "pedal-start",
    "Q": "pedal-stop",
    "R": "rehearsal",
    "U": "shift-up",
    "V": "shift-down",
    "W": "shift-stop",
    "X": "tie-stop",
}
ALIGNMENTS: dict[str, Literal["left", "center", "right"]] = {"B": "right", "C": "center", "D": "left"}
#: The direction types that take the record's text, and those that take its number.
TEXT_CODES = "ABCDGRX"
NUMBER_CODES = "EFHUV"

BAR_STYLES = {
    "measure": "regular",
    "mdotted": "dotted",
    "mdouble": "light-light",
    "mheavy1": "heavy",
    "mheavy2": "light-heavy",
    "mheavy3": "heavy-light",
    "mheavy4": "heavy-heavy",
}
#: One-character flags of a bar line: the field that each sets, and to what.
BAR_FLAGS = {
    "*": ("controlling", False),
    "~": ("wavy", True),
    "&": ("loose_tie", True),
    "A": ("segno", True),
    "F": ("fermata_above", True),
    "E": ("fermata_below", True),
}

_CLEF_SIGNS: tuple[Literal["G", "C", "F"], ...] = ("G", "C", "F")
#: The tens give the sign and its octave, and the units the line from the top.
CLEFS = {0: Clef("percussion", 3)} | {
    30 * group + 10 * index + line: Clef(sign, 6 - line, octave)
    for group, octave in enumerate((0, -1, 1))
    for index, sign in enumerate(_CLEF_SIGNS)
    for line in range(1, 6)
}
#: The `T:` codes that are not a plain fraction.
METRES = {
    (1, 1): Metre(4, 4, "common"),
    (0, 0): Metre(2, 2, "cut"),
    (11, 0): Metre(3, 1, "O"),
    (12, 0): Metre(3, 1, "O:"),
    (21, 0): Metre(9, 2, "O."),
    (22, 0): Metre(9, 2, "O:."),
    (31, 0): Metre(2, 1, "C"),
    (41, 0): Metre(6, 2, "C."),
    (51, 0): Metre(4, 1, "Cr"),
    (61, 0): Metre(2, 1, "C|"),
    (71, 0): Metre(4, 1, "C2"),
    (81, 0): Metre(6, 1, "O2"),
    (91, 0): Metre(3, 1, "O|"),
    (101, 0): Metre(3, 1, "C|3"),
    (102, 0): Metre(3, 1, "3"),
    (103, 0): Metre(3, 1, "3/2"),
    (111, 0): Metre(4, 1, "C|2"),
    (112, 0): Metre(4, 1, "2"),
    (121, 0): Metre(3, 1, "Oo"),
}
#: `T:n/0` up to this n is that number alone. Any other code is an encoder's own sign, with the symbol "n/0".
LARGEST_SINGLE_NUMBER = 9
#: Added to `X:` for a part that is doubled an octave below.
DOUBLING = 1000
#: `X:` counts in base 40, where the letters from C have these numbers.
_BASE40 = (0, 6, 12, 17, 23, 29, 35)
#: The intervals within an octave by their number there. Five numbers are unused.
INTERVALS = {
    number + alter: Interval(step, Pitch(step, alter, -1).key)
    for step, number in enumerate(_BASE40)
    for alter in range(-2, 3)
}

FIGURE_SIGNS = {
    "#": "sharp",
    "n": "natural",
    "f": "flat",
    "x": "double-sharp",
    "+": "plus",
    "\\": "back-slash",
    "/": "slash",
}
FIGURE_LINES: dict[str, Literal["short", "long"]] = {"-": "short", "_": "long"}

#: The letters and numbers of print suggestions. Those that place things suit only the layout that they were made for.
PLACING = frozenset("xXyYLhou")
SIDES: dict[str, Side] = {"o": "above", "a": "above", "u": "below", "b": "below"}
BRACKETS: dict[str, Literal["square", "curved"]] = {"[": "square", ":": "square", "(": "curved", ";": "curved"}
HEADS: dict[int, Literal["x", "diamond"]] = {1: "x", 2: "diamond"}
#: The numbers after `C1:p` that draw a note longer than it is, in place of a tie.
LENGTHENED = ("4", "5", "6", "7")
#: A repeater that is asked for in the column of the second beam keeps the first.
REPEATERS = {26: "unbeamed", 27: "beamed"}
#: Bits of `C0:k`, and one of `C0:r`.
RESTATE_KEY, HIDE_KEY, EDITORIAL_SLURS = 2, 8, 16
CENTRE_RESTS = 1
#: The bit of `C0:a` that puts each articulation above its note.
ABOVE_BITS = {"spiccato": 64} | dict.fromkeys(("staccato", "tenuto", "detached-legato"), 16)
ABOVE_BITS |= dict.fromkeys(("accent", "strong-accent-up", "strong-accent-down"), 128)
FORCED_STEMS: dict[int, Literal["up", "down"]] = {1: "up", 2: "down"}
#: For `C0:t` and a stem: tuplets stand by the heads, by the stems, above or below.
TUPLET_SIDES = {(1, "up"): "below", (1, "down"): "above", (2, "up"): "above", (2, "down"): "below"} | {
    (number, stem): side for number, side in ((3, "above"), (4, "below")) for stem in ("", "up", "down")
}
#: CCARH's text fonts start at 31 and come in threes. Lower numbers are music fonts.
FIRST_TEXT_FONT = 31
FONTS: tuple[Literal["roman", "bold", "italic"], ...] = ("roman", "bold", "italic")

#: The letters of sound records.
ORNAMENT_STARTS: dict[str, Literal["upper", "main", "lower"]] = {"u": "upper", "m": "main", "b": "lower"}
ORNAMENT_INTERVALS = {"w": 2, "h": 1, "j": 0}
ORNAMENT_TURNS = {"e": 2, "f": 1}
GRACE_SOURCES: dict[str, Literal["previous", "following", "make"]] = {"p": "previous", "f": "following", "m": "make"}
TECHNIQUES: dict[str, Literal["pizzicato", "pizzicato-on", "arco-on"]] = {
    "a": "pizzicato",
    "A": "pizzicato-on",
    "b": "arco-on",
}
SOUND_DIRECTIONS: dict[str, DirectionKind] = {
    "W": "sound-tempo",
    "V": "sound-velocity",
    "d": "sound-da-capo",
    "S": "sound-segno",
    "|>": "sound-repeat",
}

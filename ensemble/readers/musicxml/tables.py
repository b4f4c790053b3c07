"""MusicXML's words, and what each is in the model."""

from typing import Literal

from ensemble.score.meaning import DOT, NOTE_SIGNS
from ensemble.score.notes import MarkKind

#: The children of `ornaments`, `articulations` and `technical` that need nothing but their name.
MARKS: dict[str, MarkKind] = {
    "trill-mark": "trill", "turn": "turn", "delayed-turn": "delayed-turn", "inverted-turn": "inverted-turn",
    "inverted-mordent": "shake", "shake": "shake", "mordent": "mordent", "schleifer": "slide",
    "accent": "accent", "strong-accent": "strong-accent-up", "staccato": "staccato", "staccatissimo": "staccatissimo",
    "tenuto": "tenuto", "detached-legato": "detached-legato", "spiccato": "spiccato", "breath-mark": "breath",
    "caesura": "caesura",
    "up-bow": "up-bow", "down-bow": "down-bow", "harmonic": "harmonic", "open-string": "open-string",
    "thumb-position": "thumb", "stopped": "stopped", "snap-pizzicato": "snap-pizzicato",
}  # fmt: skip
#: Semitones, for an ornament's `trill-step` and `two-note-turn`.
STEPS = {"whole": 2, "half": 1, "unison": 0}
STARTS: dict[str, Literal["upper", "main", "lower"]] = {"upper": "upper", "main": "main", "below": "lower"}

ACCIDENTALS = frozenset((
    "sharp", "natural", "flat", "double-sharp", "sharp-sharp", "flat-flat", "natural-sharp", "natural-flat",
    "quarter-flat", "quarter-sharp", "three-quarters-flat", "three-quarters-sharp", "triple-sharp", "triple-flat",
    "slash-quarter-sharp", "slash-sharp", "slash-flat", "double-slash-flat", "sori", "koron", "other",
    *(f"{sign}-{way}" for sign in ("sharp", "natural", "flat", "double-sharp", "flat-flat") for way in ("up", "down")),
    "arrow-up", "arrow-down", "sharp-1", "sharp-2", "sharp-3", "sharp-5", "flat-1", "flat-2", "flat-3", "flat-4",
))  # fmt: skip
STEMS: dict[str, Literal["up", "down"]] = {"up": "up", "down": "down"}
HEADS: dict[str, Literal["", "x", "diamond"]] = {"": "", "normal": "", "x": "x", "diamond": "diamond"}
COLOURS: dict[str, Literal["", "red", "green", "blue"]] = {
    "": "", "000000": "", "FF0000": "red", "008000": "green", "00FF00": "green", "0000FF": "blue",
}  # fmt: skip
BAR_STYLES = frozenset((
    "regular", "dotted", "dashed", "heavy", "light-light", "light-heavy", "heavy-light", "heavy-heavy", "tick", "short",
    "none",
))  # fmt: skip

CHORD_QUALITIES = frozenset((
    "major", "minor", "augmented", "diminished", "dominant", "half-diminished", "major-minor", "major-sixth",
    "minor-sixth", "suspended-second", "suspended-fourth", "Neapolitan", "Italian", "French", "German", "pedal",
    "power", "Tristan", "other", "none",
    *(f"{triad}-seventh" for triad in ("major", "minor", "diminished", "augmented")),
    *(f"{seventh}-{top}" for seventh in ("dominant", "major", "minor") for top in ("ninth", "11th", "13th")),
))  # fmt: skip
#: Several of a figure's signs have had two names.
FIGURE_SIGNS = {
    **{sign: sign for sign in ("sharp", "flat", "natural", "double-sharp", "flat-flat", "plus", "slash", "back-slash")},
    "sharp-sharp": "double-sharp", "cross": "plus", "backslash": "back-slash", "vertical": "plus",
}  # fmt: skip

SEGNO, CODA = "\U0001d10b", "\U0001d10c"
#: Music fonts' signs in a text: their SMuFL name, their characters there, and what we write for them.
_SYMBOLS = (
    ("metNoteWhole", "\ueca2\ue1d2", NOTE_SIGNS["whole"]),
    ("metNoteHalfUp", "\ueca3\ue1d3", NOTE_SIGNS["half"]),
    ("metNoteQuarterUp", "\ueca5\ue1d5", NOTE_SIGNS["quarter"]),
    ("metNote8thUp", "\ueca7\ue1d7", NOTE_SIGNS["eighth"]),
    ("metNote16thUp", "\ueca9\ue1d9", NOTE_SIGNS["16th"]),
    ("metAugmentationDot", "\uecb7\ue1e7", DOT),
    ("dynamicPiano", "\ue520", "p"),
    ("dynamicMezzo", "\ue521", "m"),
    ("dynamicForte", "\ue522", "f"),
    ("dynamicRinforzando", "\ue523", "r"),
    ("dynamicSforzando", "\ue524", "s"),
    ("dynamicZ", "\ue525", "z"),
    ("accidentalFlat", "\ue260", "♭"),
    ("accidentalNatural", "\ue261", "♮"),
    ("accidentalSharp", "\ue262", "♯"),
    ("segno", "\ue047", SEGNO),
    ("coda", "\ue048", CODA),
    ("lyricsElision", "\ue550\ue551\ue552", "‿"),
)
SYMBOL_NAMES = {name: text for name, _, text in _SYMBOLS}
SYMBOL_CHARACTERS = {ord(character): text for _, characters, text in _SYMBOLS for character in characters}

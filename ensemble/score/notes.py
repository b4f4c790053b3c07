"""Notes, rests and what is attached to them.

These are named tuples because a movement has tens of thousands of them, and a tuple is the cheapest frozen value
to make. Times are ticks from the start of the movement, at `Score.divisions` to the quarter.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from ensemble.score.pitch import Pitch

#: The length in quarters of each note value, under its MusicXML name.
NOTE_VALUES = {
    "maxima": Fraction(32),
    "long": Fraction(16),
    "breve": Fraction(8),
    "whole": Fraction(4),
    "half": Fraction(2),
    "quarter": Fraction(1),
    "eighth": Fraction(1, 2),
    "16th": Fraction(1, 4),
    "32nd": Fraction(1, 8),
    "64th": Fraction(1, 16),
    "128th": Fraction(1, 32),
    "256th": Fraction(1, 64),
}


class Hint(NamedTuple):
    """One element of a print suggestion: `C33:y-5` is `Hint(33, "y", "-5")`.

    `column` is the source column that it applies to, with these changes: 0 for the hints of a `Mark`, 17 for the
    position of a `Direction`, and 25 onwards for places in its text. `scope` holds the letters that limit it to
    scores (`s`) or parts (`p`), and is empty where it always applies.
    """

    column: int
    code: str
    value: str = ""
    scope: str = ""


def find_hint(hints: Iterable[Hint], column: int, codes: str, scope: str = "s") -> Hint | None:
    """The last hint on `column` that has one of the one-letter `codes` and applies in `scope`."""
    found = None
    for hint in hints:
        if (
            hint.column == column
            and hint.code in codes
            and (not hint.scope or scope in hint.scope or "a" in hint.scope)
        ):
            found = hint
    return found


class OrnamentSound(NamedTuple):
    """How a sound record plays an ornament. What it leaves out is None."""

    start: Literal["upper", "main", "lower"] | None = None
    #: Semitones to the auxiliary note.
    interval: int | None = None
    beats: int | None = None
    #: Where the second and the last beat fall, in percent of the note.
    second: int | None = None
    last: int | None = None
    #: Semitones down to the closing turn.
    turn: int | None = None
    accelerate: bool = False


class GraceSound(NamedTuple):
    """How a sound record times a grace note: `amount` is a percentage, or ticks when it makes time."""

    source: Literal["previous", "following", "make"] = "following"
    amount: int | None = None


MarkKind = Literal[
    # `value` is the slur's number, "1" to "4"
    "slur-start", "slur-stop",
    # the printed tie (`Note.tie` is the sounding one), and the half tie that ends on a note
    "tie", "back-tie-over", "back-tie-under",
    "tuplet-start", "tuplet-stop",
    # `value` holds the ornament's accidentals as MuseData spells them: s, h, b, with u before one that stands below
    "trill", "turn", "delayed-turn", "shake", "mordent", "wavy-line", "wavy-continue", "slide", "tremolo",
    "accent", "strong-accent-up", "strong-accent-down", "staccato", "tenuto", "detached-legato", "spiccato", "breath",
    "up-bow", "down-bow", "harmonic", "open-string", "thumb",
    # `value` is the finger, or several for a substitution: "5:4"
    "fingering",
    "arpeggio", "fermata", "fermata-inverted", "grand-pause",
    # `value` is the letters as printed: "pp", "sf", "sfp", "rf"
    "dynamic",
    "accidental-above", "cautionary",
    # `value` is a code to which the format gives no meaning
    "unknown",
]  # fmt: skip


class Mark(NamedTuple):
    """One notation on a note. `level` is its editorial level, and empty for the source's own marks."""

    kind: MarkKind
    value: str = ""
    level: str = ""
    hints: tuple[Hint, ...] = ()
    sound: OrnamentSound | None = None


class Syllable(NamedTuple):
    """What one verse sings on a note. `text` is empty where a hyphen or an extender only goes on, or ends."""

    verse: int
    text: str
    hyphen: bool = False
    extend: bool = False


class Glyph(NamedTuple):
    """How a note or rest is drawn."""

    #: A key of NOTE_VALUES. Empty on a rest that fills its bar, and where the source gives none.
    value: str = ""
    dots: int = 0
    #: A MusicXML accidental name, or empty.
    accidental: str = ""
    #: (3, 2) for a triplet.
    tuplet: tuple[int, int] | None = None
    stem: Literal["", "up", "down"] = ""
    #: One character a level: `[` begins, `=` continues, `]` ends, `/` and `\\` are hooks forward and backward.
    beams: str = ""
    #: `small` is cue size. `old` is a mensural note head, or on a rest one that a score may leave out.
    style: Literal["", "small", "old"] = ""
    slash: bool = False
    #: The editorial level. By convention r, g and b colour the head, and R, G and B the whole note.
    level: str = ""
    footnote: str = ""

    @property
    def quarters(self) -> Fraction:
        """What its value and dots stand for, outside any tuplet."""
        return NOTE_VALUES[self.value] * (2 - Fraction(1, 2**self.dots))


NoteKind = Literal["note", "rest", "space", "grace", "cue", "arpeggio"]


class Note(NamedTuple):
    """A note, rest, invisible rest (`space`), grace note, cue note or rest, or free-standing arpeggio sign.

    A chord is a note followed by those that have `chord` set. Grace notes and arpeggio signs have no duration, and
    the onset of what they precede. `pitch` is written pitch: `Attributes.transposition` gives the sounding one.
    """

    onset: int
    duration: int
    line: int
    kind: NoteKind
    pitch: Pitch | None = None
    chord: bool = False
    #: Tied to the next note of this pitch.
    tie: bool = False
    #: 0 where the source gives none.
    track: int = 0
    staff: int = 1
    glyph: Glyph = Glyph()
    marks: tuple[Mark, ...] = ()
    lyrics: tuple[Syllable, ...] = ()
    hints: tuple[Hint, ...] = ()
    grace: GraceSound | None = None
    #: From a sound record: `pizzicato` for this note alone, or a change that holds from this note on.
    technique: Literal["", "pizzicato", "pizzicato-on", "arco-on"] = ""
    #: A grace note that stands before the bar line at its onset, and so ends the bar.
    closing: bool = False

    @property
    def end(self) -> int:
        return self.onset + self.duration


def chord_at(notes: Sequence[Note], index: int) -> range:
    """The indexes of the chord that `notes[index]` is in. `notes` are in source order."""
    first, last, onset = index, index + 1, notes[index].onset
    while first and notes[first].chord and notes[first - 1].onset == onset:
        first -= 1
    while last < len(notes) and notes[last].chord and notes[last].onset == onset:
        last += 1
    return range(first, last)

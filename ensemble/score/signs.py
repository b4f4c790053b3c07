"""What stands between the notes: attributes, directions, bar lines, figures and comments.

`closing` is set on a sign that stands before the bar line at its time, and so belongs to the bar that ends there.
"""

from fractions import Fraction
from typing import Literal, NamedTuple

from ensemble.score.notes import Hint
from ensemble.score.pitch import Interval


class Clef(NamedTuple):
    """`line` counts from the bottom, and `octave` is -1 for a clef that sounds an octave down."""

    sign: Literal["G", "C", "F", "percussion"]
    line: int
    octave: int = 0


class Metre(NamedTuple):
    """`symbol` is empty, `common`, `cut`, `single-number`, or a mensural sign in Humdrum's spelling (`O.`, `C|`)."""

    beats: int
    unit: int
    symbol: str = ""

    @property
    def quarters(self) -> Fraction:
        return Fraction(4 * self.beats, self.unit)


class Key(NamedTuple):
    """Sharps count up and flats down. `editorial` are further accidentals in brackets."""

    fifths: int
    editorial: int = 0


class Attributes(NamedTuple):
    """A change of key, metre, clef or transposition. What does not change is None or empty."""

    time: int
    line: int
    key: Key | None = None
    metre: Metre | None = None
    #: Pairs of staff and clef.
    clefs: tuple[tuple[int, Clef], ...] = ()
    #: From written to sounding pitch.
    transposition: Interval | None = None
    #: Whether the part also sounds an octave below. It is stated along with `transposition`.
    doubled: bool = False
    staves: int | None = None
    #: How many instruments share the part.
    players: int | None = None
    level: str = ""
    footnote: str = ""
    closing: bool = False


DirectionKind = Literal[
    # `heading` is a tempo or title for the section. A `dynamic` has the letters as printed: "pp", "sf"
    "heading", "words", "dynamic", "rehearsal", "segno",
    # `value` is the spread at that end: a wedge that starts narrower than it stops is a crescendo
    "wedge-start", "wedge-stop",
    "dashes-start", "dashes-stop", "pedal-start", "pedal-stop",
    # `shift-down` prints high notes lower (8va); `value` is the size where it is not an octave
    "shift-up", "shift-down", "shift-stop",
    # `text` is the pitch whose tie leads nowhere
    "tie-stop",
    # Not printed. `value` is quarters a minute (0: see `Score.midi`), and for the velocity a percentage of forte
    "sound-tempo", "sound-velocity", "sound-da-capo", "sound-segno", "sound-repeat", "sound-fine",
    # Not printed: general print suggestions, in `hints`
    "layout",
]  # fmt: skip


class Direction(NamedTuple):
    """A sign at a time, with its offset included. A source record of two types gives two directions on one line."""

    time: int
    line: int
    kind: DirectionKind
    text: str = ""
    value: int | None = None
    above: bool = False
    align: Literal["left", "center", "right"] = "left"
    staff: int = 1
    track: int = 0
    level: str = ""
    footnote: str = ""
    hints: tuple[Hint, ...] = ()
    closing: bool = False


class Barline(NamedTuple):
    """A bar line. `number`, `repeat_start` and `ending_start` are about the bar after it."""

    time: int
    line: int
    #: A MusicXML bar style.
    style: str = "regular"
    #: As printed: "12", "12a", or empty.
    number: str = ""
    repeat_start: bool = False
    repeat_end: bool = False
    #: The passes on which the ending is played.
    ending_start: tuple[int, ...] = ()
    ending_stop: tuple[int, ...] = ()
    #: The ending that stops here has no closing hook.
    ending_open: bool = False
    segno: bool = False
    fermata_above: bool = False
    fermata_below: bool = False
    #: A trill's wavy line goes on across the bar line.
    wavy: bool = False
    #: A tie in the bar before leads nowhere.
    loose_tie: bool = False
    #: Whether the line runs through the whole score.
    controlling: bool = True
    level: str = ""
    footnote: str = ""
    hints: tuple[Hint, ...] = ()


class Figure(NamedTuple):
    """One figure of a stack. `prefix` and `suffix` are MusicXML's names; with nothing set it holds a place."""

    number: int | None = None
    prefix: str = ""
    suffix: str = ""
    #: A continuation line: `long` runs on from the figure before.
    extend: Literal["", "short", "long"] = ""
    parentheses: bool = False
    level: str = ""


class Figures(NamedTuple):
    """A stack of figures, top first. `duration` is 0 where it lasts to the end of the note."""

    time: int
    line: int
    figures: tuple[Figure, ...]
    duration: int = 0
    level: str = ""
    footnote: str = ""
    hints: tuple[Hint, ...] = ()


class Comment(NamedTuple):
    time: int
    line: int
    text: str

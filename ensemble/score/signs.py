"""What stands between the notes: attributes, directions, bar lines, figures and comments.

`closing` is set on a sign that stands before the bar line at its time, and so belongs to the bar that ends there.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from ensemble.score.looks import USUAL, Look
from ensemble.score.meaning import NOTHING, Meaning
from ensemble.score.pitch import Interval, Pitch
from ensemble.score.ramps import Course


class Clef(NamedTuple):
    """`line` counts from the bottom, and `octave` is -1 for a clef that sounds an octave down."""

    sign: Literal["G", "C", "F", "percussion"]
    line: int
    octave: int = 0


TREBLE, BASS = Clef("G", 2), Clef("F", 4)
#: The note that each sign marks, as a `Pitch.degree`.
_CLEF_DEGREES = {"G": 32, "C": 28, "F": 24}


def middle_line(clef: Clef) -> int:
    if clef.sign == "percussion":
        clef = TREBLE
    return _CLEF_DEGREES[clef.sign] + 7 * clef.octave + 2 * (3 - clef.line)


class Metre(NamedTuple):
    """`symbol` is empty, `common`, `cut`, `single-number`, `free`, or a mensural sign such as `O.` or `C|`."""

    beats: int
    unit: int
    symbol: str = ""
    hidden: bool = False

    @property
    def quarters(self) -> Fraction:
        return Fraction(4 * self.beats, self.unit)

    @property
    def pulse(self) -> tuple[int, Fraction]:
        """How many beats a player counts in a bar, and the length of one in quarters: 6/8 has two of 3/2."""
        if self.beats < 1 or self.unit not in (1, 2, 4, 8, 16, 32, 64):
            return 4, Fraction(1)
        if self.beats % 3 == 0 and (self.beats > 3 or self.unit > 4):
            return self.beats // 3, Fraction(12, self.unit)
        return self.beats, Fraction(4, self.unit)

    @property
    def has_usual_symbol(self) -> bool:
        """Whether it is shown by one number, or by the C or cut C that stands for its fraction today."""
        return self.symbol == "single-number" or (self.symbol, *self[:2]) in (("common", 4, 4), ("cut", 2, 2))

    @property
    def is_mensural(self) -> bool:
        return self.symbol not in ("", "common", "cut", "single-number", "free")


class Key(NamedTuple):
    """Sharps count up and flats down. `editorial` are further accidentals in brackets."""

    fifths: int
    editorial: int = 0
    #: Such as "minor" or "dorian", where the source says.
    mode: str = ""
    #: It is printed even if it changes nothing.
    restated: bool = False
    #: It is not printed, as in some parts for drums.
    hidden: bool = False

    @property
    def sharps(self) -> int:
        """Those that a player sees."""
        return self.fifths + self.editorial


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
    # A dynamic that we state has its exact MIDI velocity as its `value`
    "heading", "words", "dynamic", "rehearsal", "segno", "coda", "chord-symbol",
    # The ends of lines. Once they are paired they are in `Part.spanners`, and only stray ends are left here.
    # `value` is the spread at that end: a wedge that starts narrower than it stops is a crescendo
    "wedge-start", "wedge-stop",
    "dashes-start", "dashes-stop", "pedal-start", "pedal-stop",
    # `shift-down` prints high notes lower (8va); `value` is the size where it is not an octave
    "shift-up", "shift-down", "shift-stop",
    # `text` is the pitch whose tie leads nowhere
    "tie-stop",
    # Not printed. `value` is quarters a minute, and for the velocity a percentage of forte
    "sound-tempo", "sound-velocity",
    # Not printed. `text` may name a segno or a coda, and `value` say on which arrival a jump is taken.
    # A `sound-da-capo` has a `meaning` where the source says whether it leads to the start or to a segno
    "sound-da-capo", "sound-segno", "sound-repeat", "sound-fine", "sound-to-coda", "sound-coda",
    # Not printed: here the next of `Score.listed_tempos` is taken
    "listed-tempo",
    # Not printed: it has nothing but a `look`, which is about the whole part
    "layout",
]  # fmt: skip
_FOR_ALL = frozenset((
    "heading", "rehearsal", "segno", "coda", "sound-tempo", "listed-tempo", "sound-da-capo", "sound-segno",
    "sound-repeat", "sound-fine", "sound-to-coda", "sound-coda",
))  # fmt: skip


class Degree(NamedTuple):
    """A note that a chord symbol's `change` adds, alters or subtracts: (9, -1, "add") is a flat ninth."""

    number: int
    alter: int
    change: str
    hidden: bool = False


class ChordSymbol(NamedTuple):
    """`quality` has its MusicXML name, such as `minor-seventh`. The octaves of the pitches mean nothing."""

    root: Pitch
    quality: str
    bass: Pitch | None = None
    degrees: tuple[Degree, ...] = ()
    #: How the source spells the quality, such as "m7", where it says.
    text: str | None = None


class Direction(NamedTuple):
    """A sign at a time, with its offset included."""

    time: int
    line: int
    kind: DirectionKind
    text: str = ""
    value: float | None = None
    above: bool = False
    align: Literal["left", "center", "right"] = "left"
    staff: int = 1
    track: int = 0
    level: str = ""
    footnote: str = ""
    look: Look = USUAL
    closing: bool = False
    chord: ChordSymbol | None = None
    #: What its text means.
    meaning: Meaning = NOTHING
    #: Where a word about touch, such as "stacc.", stops holding.
    until: int = 0
    #: A wedge has several where a dynamic stands inside it.
    courses: tuple[Course, ...] = ()
    #: A dynamic that the source has on another staff's or player's note.
    borrowed: bool = False
    #: On the ends of a line: the number that tells it from others that are open at the same time.
    number: int = 0

    @property
    def is_for_all(self) -> bool:
        """Whether it concerns the whole score, whichever part states it."""
        if self.kind != "words":
            return self.kind in _FOR_ALL
        return bool(self.meaning.is_tempo or self.meaning.jump or self.meaning.landmark)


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
    #: How often the music before a `repeat_end` is played.
    times: int = 2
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
    look: Look = USUAL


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
    look: Look = USUAL


class Comment(NamedTuple):
    time: int
    line: int
    text: str


def merged(changes: Sequence[Attributes]) -> Attributes:
    """Changes, in order, as the one that has their effect."""
    result = changes[0]
    for change in changes[1:]:
        moved = change if change.transposition is not None else result
        result = result._replace(
            key=change.key or result.key,
            metre=change.metre or result.metre,
            clefs=tuple(sorted((dict(result.clefs) | dict(change.clefs)).items())),
            transposition=moved.transposition,
            doubled=moved.doubled,
            staves=change.staves or result.staves,
            players=change.players or result.players,
        )
    return result


def stated_level(time: int, line: int, velocity: float, levels: Sequence[tuple[str, float]], staff: int) -> Direction:
    """A dynamic of our own: the nearest of the `levels`, which are letters and their velocities."""
    letters = min(levels, key=lambda level: abs(level[1] - velocity))[0]
    return Direction(time, line, "dynamic", letters, velocity, staff=staff, meaning=Meaning(dynamic=letters))


def usual_clef(staff: int) -> Clef:
    """For a staff that states none."""
    return TREBLE if staff == 1 else BASS

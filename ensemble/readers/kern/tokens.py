"""What one token of a `**kern` spine says: a rest, a note, or the notes of a chord. Its signs come in any order."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from ensemble.readers.kern import tables
from ensemble.score import NOTE_VALUES, USUAL, Glyph, Look, Mark, Pitch
from ensemble.score.notes import MarkKind, NoteKind
from ensemble.text import printable

#: A sign, and what qualifies it: `y` hides it, `X` insists on it, and `<` and `>` place it.
_SIGN = re.compile(
    r"(?P<sign>[0-9]+(?:%[0-9]+)?|(?P<letter>[a-gA-G])(?P=letter)*[-#n]*|s?[S$][Ss]{0,2}|[&\x02]*[(){}]|(?P<any>.)(?P=any)*)"
    r"(?P<how>[xXyY?<>i]*)",
    re.DOTALL,
)
_DECLARATION = re.compile(r"([^\sa-gA-G0-9.%#nrq()\[\]_-])\s*=\s*(.*)")
_VALUES = {length: value for value, length in NOTE_VALUES.items()}
_ALTERS = {"#": 1, "-": -1, "n": 0}
_MOST_DOTS, _LARGEST_TUPLET = 4, 64


class Ornament(NamedTuple):
    """A mark, with the semitones to the notes above and below where the token states them."""

    mark: Mark
    up: int = 0
    down: int = 0


class Curve(NamedTuple):
    """An end of a slur or phrase mark. Only ends with the same `name` pair: "(" or "{", after what elides it."""

    name: str
    opens: bool
    look: Look


@dataclass
class Head:
    """One note or rest of a token. It is shared by all tokens with the same text, and not changed once it is read."""

    kind: NoteKind = "note"
    #: As written, even on a grace note.
    quarters: Fraction | None = None
    glyph: Glyph = Glyph()
    pitch: Pitch | None = None
    marks: list[Mark] = field(default_factory=list)
    ornaments: list[Ornament] = field(default_factory=list)
    #: Whether its accidental is printed even if the key implies it.
    insists: bool = False
    tie: bool = False
    tied_to: bool = False
    hidden: bool = False
    plucked: bool = False
    #: 1 for a note that is printed on the staff below, and -1 for the one above.
    crossing: int = 0


@dataclass
class Token:
    heads: list[Head] = field(default_factory=list)
    #: The time that it takes, which is that of its first note.
    quarters: Fraction = Fraction(0)
    curves: list[Curve] = field(default_factory=list)
    stem: Literal["", "up", "down"] = ""
    #: How many beams it opens, less those that it closes.
    beams: int = 0
    hook: Literal["", "forward hook", "backward hook"] = ""
    #: Each problem with its remedy.
    faults: list[tuple[str, str]] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)


class Tokens(dict[str, Token]):
    """A file's tokens by their text, each read when it is first asked for."""

    def __init__(self, declarations: Iterable[str]) -> None:
        self.declared = {
            ord(found[1]): next(sign for words, sign in tables.DECLARED if words in found[2].lower())
            for found in map(_DECLARATION.match, declarations)
            if found
        }

    def __missing__(self, text: str) -> Token:
        token = self[text] = Token()
        for piece in text.split():
            if piece != ".":
                _read_head(piece.translate(self.declared), printable(piece[:40]), token)
        if any(head.pitch for head in token.heads):
            token.heads = [head for head in token.heads if head.pitch]
            token.heads = [head for head in token.heads if head.kind == token.heads[0].kind]
        else:
            del token.heads[1:]
        if token.heads and token.heads[0].kind != "grace":
            token.quarters = token.heads[0].quarters or token.quarters
        return token


def glyph_of(plain: Fraction, dots: int) -> Glyph:
    """For a length of `plain` quarters and so many dots. A tuplet's notes are drawn with the next longer value."""
    if plain in _VALUES:
        return Glyph(_VALUES[plain], dots)
    if not dots and plain * 2 / 3 in _VALUES:
        return Glyph(_VALUES[plain * 2 / 3], 1)
    longer = min((length for length in _VALUES if plain < length < 2 * plain), default=None)
    if longer is None or (longer / plain).numerator > _LARGEST_TUPLET:
        return Glyph()
    return Glyph(_VALUES[longer], dots, tuplet=(longer / plain).as_integer_ratio())


def _read_head(text: str, shown: str, token: Token) -> None:
    head, number, strays = Head(hidden="yy" in text), "", ""
    for found in _SIGN.finditer(text):
        sign, how = found["sign"], found["how"]
        if sign[0] in "0123456789" and not number:
            number = sign
        elif found["letter"] and not head.pitch:
            _read_pitch(sign, how, head)
        elif not _read_sign(sign, how, head, token):
            strays += sign
    if "r" in text:
        head.kind, head.pitch, head.tie, head.ornaments = "space" if head.hidden else "rest", None, False, []
        head.marks = [mark for mark in head.marks if mark.kind.startswith("fermata")]
    elif not head.pitch or not 0 <= head.pitch.key < 128 or abs(head.pitch.alter) > 3:
        problem = f'"{shown}" has no pitch that can be played, and is left out'
        token.faults.append((problem, "write a note such as 4cc#, a rest such as 4r, or a dot for nothing"))
        head, strays = Head("space"), ""
        if not number:
            return
    if strays:
        problem = f'"{printable(strays[:20])}" in "{shown}" is not understood, and is passed over'
        token.faults.append((problem, "remove it, or part the notes of a chord with a blank"))
    grace = "q" in text or "Q" in text
    if grace and not head.pitch:
        return
    _read_length(number, text.count("."), shown, head, token, grace=grace)
    if grace:
        head.kind, head.glyph = "grace", head.glyph._replace(tuplet=None, slash=text.count("q") == 1)
        head.glyph = head.glyph._replace(value=head.glyph.value or "eighth")
    if tables.SMALL in text:
        head.glyph = head.glyph._replace(style="small")
    kinds = {mark.kind for mark in head.marks}
    if kinds >= {"staccato", "tenuto"}:
        head.marks = [mark for mark in head.marks if mark.kind not in ("staccato", "tenuto")]
        head.marks.append(Mark("detached-legato"))
    token.heads.append(head)


def _read_length(number: str, dots: int, shown: str, head: Head, token: Token, *, grace: bool) -> None:
    parts, _, wholes = number.partition("%")
    if number in ("0", "00", "000"):
        plain = Fraction(4 * 2 ** len(number))
    elif number and len(number) < 12 and int(parts) and int(wholes or 1) and dots <= _MOST_DOTS:
        plain = Fraction(4 * int(wholes or 1), int(parts))
    elif token.heads and not number:
        head.quarters, head.glyph = token.heads[0].quarters, token.heads[0].glyph
        return
    else:
        plain, dots = Fraction(1, 2 if grace else 1), 0
        if not grace:
            problem = f'"{shown}" has no length that can be read, and is taken for a quarter'
            token.faults.append((problem, "write one such as 4 for a quarter, or 8. for a dotted eighth"))
    head.quarters, head.glyph = plain * (2 - Fraction(1, 2**dots)), glyph_of(plain, dots)


def _read_pitch(sign: str, how: str, head: Head) -> None:
    letters = sign.rstrip("-#n")
    octave = 3 + len(letters) if letters.islower() else 4 - len(letters)
    head.pitch = Pitch("cdefgab".index(letters[0].lower()), 0, octave)
    _read_accidental(sign[len(letters) :], how, head)
    head.crossing = ("<" in how) - (">" in how)


def _read_accidental(sign: str, how: str, head: Head) -> None:
    assert head.pitch is not None
    head.pitch = head.pitch._replace(alter=head.pitch.alter + sum(map(_ALTERS.__getitem__, sign)))
    head.insists = "y" not in how and ("n" in sign or "i" in how or bool(sign and how.count("X") == 1))
    if "i" in how and head.insists:
        head.marks.append(Mark("cautionary", level="editorial"))


def _read_sign(sign: str, how: str, head: Head, token: Token) -> bool:
    """Whether it is one of kern's."""
    first, hidden = sign[0], how.count("y") == 1
    look = Look("above") if ">" in how else Look("below") if "<" in how else USUAL
    if sign[-1] in "(){}":
        name = sign.replace(")", "(").replace("}", "{")
        token.curves.append(Curve(name, name == sign, look._replace(hidden=hidden)))
    elif first in "[_]":
        head.tie, head.tied_to = head.tie or first != "]", head.tied_to or first != "["
        head.marks += [Mark("tie", look=look)] * (first != "]" and not hidden)
    elif first in "LJ":
        # The notes of a chord may repeat each other's beams.
        opened = len(sign) if first == "L" else -len(sign)
        token.beams = opened if token.heads and token.beams else token.beams + opened
    elif first in "Kk":
        token.hook = "forward hook" if first == "K" else "backward hook"
    elif first in "/\\":
        token.stem = "up" if first == "/" else "down"
    elif first in _ALTERS and head.pitch:
        _read_accidental(sign, how, head)
    elif first == '"':
        head.plucked = True
    elif "S" in sign or "$" in sign:
        head.ornaments += [_turn(sign, look)] * (not hidden)
    elif first in tables.ORNAMENTS:
        head.ornaments += [] if hidden else _ornaments(sign, look)
    elif first in tables.MARKS:
        kind, value = tables.MARKS.get(sign) or tables.MARKS[first]
        if kind == "fermata":
            kind, look = "fermata-inverted" if look.side == "below" else kind, USUAL
        head.marks += [Mark(kind, value, look=look)] * (not hidden)
    elif first in tables.LEFT_OUT:
        token.left_out.append(tables.LEFT_OUT[first])
    else:
        return first in tables.IDLE or first in f"rqQi{tables.SMALL}{tables.LINKED}"
    return True


def _ornaments(sign: str, look: Look) -> list[Ornament]:
    """A trill's letter twice adds a wavy line, and three times it only carries that line on."""
    kind, semitones = tables.ORNAMENTS[sign[0]]
    if kind == "mordent":
        return [Ornament(Mark(kind, look=look), down=semitones)]
    if kind == "trill" and len(sign) > 2:
        return [Ornament(Mark("wavy-continue", look=look), semitones)]
    wavy = kind == "trill" and len(sign) == 2
    return [Ornament(Mark(kind, look=look), semitones), *[Ornament(Mark("wavy-line", look=look))] * wavy]


def _turn(sign: str, look: Look) -> Ornament:
    """Two more letters give the steps above and below, and then the turn follows its note unless `s` goes before."""
    steps = sign.removeprefix("s")[1:]
    delayed = bool(steps) and sign[0] != "s"
    kind: MarkKind = "inverted-turn" if "$" in sign else "delayed-turn" if delayed else "turn"
    return Ornament(Mark(kind, look=look), *(2 if letter == "S" else 1 for letter in steps))

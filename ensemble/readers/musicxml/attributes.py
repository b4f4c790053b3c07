"""The `attributes` element: key, metre, clefs and transposition."""

import re
from fractions import Fraction
from math import lcm
from typing import Literal

from ensemble import limits
from ensemble.readers.musicxml.source import Element, Source, line_of, shown, text_of
from ensemble.score import Attributes, Clef, Interval, Key, Metre
from ensemble.score.signs import TREBLE

#: Each sign, and the line that it has if the file gives none.
_CLEFS: dict[str, tuple[Literal["G", "C", "F", "percussion"], int]] = {
    "G": ("G", 2), "F": ("F", 4), "C": ("C", 3), "percussion": ("percussion", 3),
}  # fmt: skip
_OTHER = ("divisions", "key", "time", "staves", "instruments", "clef", "transpose", "part-symbol", "measure-style")
_MOST_BEATS = 999


def read_attributes(element: Element, time: int, source: Source) -> Attributes | None:
    keys = [_key(one, source) for one in element.iterfind("key")]
    metres = [_metre(one, source) for one in element.iterfind("time")]
    stated = {one.get("number", ""): _transposition(one, source) for one in element.iterfind("transpose")}
    # A staff that is not named keeps to its written pitch.
    moves = [stated.get("1") or stated.get("") or (Interval(), False), *stated.values()] if stated else []
    for name, some in (("key signature", keys), ("metre", metres), ("transposition", moves)):
        if len(set(some)) > 1:
            source.differs(element, f"the staves of one part all have the {name} of the first")
    for child in element:
        if child.tag == "staff-details":
            if text_of(child.find("staff-lines")) not in ("", "5"):
                source.leave_out(child, "the numbers of lines on staves")
        elif child.tag == "measure-style" and child.find("multiple-rest") is None:
            fact = "slashes and signs that repeat a bar are left out, and only the notes under them are played"
            source.tell(child, fact, "write the notes out where there are none")
        elif child.tag not in (*_OTHER, "directive"):
            source.leave_out(child)
    clefs = {source.whole(one, 1, limits.STAVES, 1, "number"): _clef(one, source) for one in element.iterfind("clef")}
    transposition, doubled = moves[0] if moves else (None, False)
    change = Attributes(
        time,
        line_of(element),
        keys[0] if keys else None,
        metres[0] if metres else None,
        tuple(sorted(clefs.items())),
        transposition,
        doubled,
        source.whole(element.find("staves"), 1, limits.STAVES, None),
    )
    return None if change == Attributes(time, change.line) else change


def _key(element: Element, source: Source) -> Key:
    if element.find("key-step") is not None:
        source.differs(element, "key signatures that are not the usual ones give way to accidentals on the notes")
    mode = text_of(element.find("mode")).lower()
    fifths = source.whole(element.find("fifths"), -14, 14, 0)
    return Key(
        fifths, mode=mode if mode.isalpha() and mode != "none" else "", hidden=element.get("print-object") == "no"
    )


def _metre(element: Element, source: Source) -> Metre | None:
    """Beats such as "3+2", and several fractions in one signature, are added up."""
    if element.find("senza-misura") is not None:
        return Metre(4, 4, "free", hidden=True)
    counts, units = ([text_of(one) for one in element.iterfind(tag)] for tag in ("beats", "beat-type"))
    number = "0*[1-9][0-9]{0,2}"
    if not (
        len(counts) == len(units) > 0
        and all(re.fullmatch(rf"{number}( ?\+ ?{number})*", count) for count in counts)
        and all(re.fullmatch(number, unit) for unit in units)
    ):
        problem = f'the time signature "{shown("/".join((*counts, *units)))}" cannot be read, and is passed over'
        source.warn(element, problem, "give whole numbers in <beats> and <beat-type>")
        return None
    if len(counts) > 1 or "+" in counts[0]:
        source.differs(element, "time signatures that are sums are written as one fraction")
    unit = min(lcm(*map(int, units)), _MOST_BEATS)
    whole = sum(Fraction(sum(map(int, count.split("+"))), int(one)) for count, one in zip(counts, units, strict=True))
    beats, symbol = min(max(round(whole * unit), 1), _MOST_BEATS), element.get("symbol", "")
    known = Metre(beats, unit, symbol).has_usual_symbol
    if not known and symbol not in ("", "normal"):
        source.differs(element, "time signatures whose symbol is not the usual one are written as numbers")
    return Metre(beats, unit, symbol if known else "", element.get("print-object") == "no")


def _clef(element: Element, source: Source) -> Clef:
    sign = text_of(element.find("sign"))
    if sign not in _CLEFS:
        source.differs(element, "tablature, and staves without an ordinary clef, are written in a treble clef")
        return TREBLE._replace(octave=-(sign == "TAB"))
    name, usual = _CLEFS[sign]
    line = usual if name == "percussion" else source.whole(element.find("line"), 1, 5, usual)
    return Clef(name, line, source.whole(element.find("clef-octave-change"), -3, 3, 0))


def _transposition(element: Element, source: Source) -> tuple[Interval, bool]:
    semitones = source.whole(element.find("chromatic"), -60, 60, 0)
    interval = Interval(source.whole(element.find("diatonic"), -35, 35, 99), semitones)
    # The steps may be left out, or be those of another octave.
    interval = interval if abs(interval.fifths) <= 12 else Interval.from_semitones(semitones)
    octaves, double = source.whole(element.find("octave-change"), -4, 4, 0), element.find("double")
    if double is not None and double.get("above") == "yes":
        source.leave_out(double, "doublings an octave above")
        double = None
    return interval.then(Interval(7 * octaves, 12 * octaves)), double is not None

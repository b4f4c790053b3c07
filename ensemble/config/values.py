"""Times, pitches and signatures, from text that the schema has accepted."""

import math
import re
from fractions import Fraction
from functools import lru_cache

from ensemble.config.faults import Faults, quoted
from ensemble.config.model import END, Time

#: A time, its unit, and its place in that unit. The start and the end have no unit, since they compare with both.
Point = tuple[Time, str, tuple[float, float]]

_ONE = Fraction(1)
_LATEST = 1e9
_SEMITONES = {"c": 0, "d": 2, "e": 4, "f": 5, "g": 7, "a": 9, "b": 11}
_ALTERS = {"#": 1, "♯": 1, "b": -1, "♭": -1}
_BEAT_UNITS = {"w": 1, "h": 2, "q": 4, "e": 8, "s": 16, "t": 32}


def read_time(text: str, line: int, faults: Faults) -> Point:
    if text[0] in "eE":
        return END, "", (math.inf, 0.0)
    if text[0] in "mM":
        digits, _, beat = text[1:].lower().replace(" ", "").partition("b")
        digits, _, which = digits.partition("@")
        bar, (exact, size) = int(digits), _fraction(beat or "1")
        if size < 1:
            faults.error(line, f"{quoted(text)} is before the first beat of its bar", f"count from 1, as in m{bar}b1")
        point: Point = Time(text, None, bar, exact, int(which) if which else None), f"bars{which}", (bar, size)
    else:
        exact, size = _fraction(text)
        point = Time(text, exact, None, _ONE), "quarters" if size else "", (size or -1.0, 0.0)
    if size > _LATEST or point[2][0] > _LATEST:
        faults.error(line, f"{quoted(text)} is beyond any piece", "write end for the end")
    return point


@lru_cache(maxsize=256)
def _fraction(text: str) -> tuple[Fraction, float]:
    """The exact and the rounded value. `Fraction(text)` takes three times as long."""
    whole, point, rest = text.partition(".")
    if point:
        above, below = int(whole + rest), 10 ** len(rest)
    else:
        whole, _, rest = text.partition("/")
        above, below = int(whole), int(rest or 1)
    return Fraction(above, below), above / below


def check_span(what: str, start: Point, end: Point, line: int, faults: Faults) -> bool:
    """Whether the span can have any length. With one end in bars and one in quarters, only a score can tell."""
    if end[2] > start[2] or (start[1] and end[1] and start[1] != end[1]):
        return True
    problem = f"the {what} starts at {start[0].text} and ends at {end[0].text}, so it covers nothing"
    faults.error(line, problem, "put endTime after startTime (the end itself is not included)")
    return False


def read_key(text: str) -> int:
    """The MIDI key of a pitch, which is in the octave of middle C unless it says otherwise."""
    if text.isdecimal():
        return int(text)
    signs, octave = re.split(r"(?=-|(?<!-)[0-9])|$", text[1:], maxsplit=1)
    return 12 * (int(octave or 4) + 1) + _SEMITONES[text[0].lower()] + sum(_ALTERS[sign] for sign in signs)


def read_time_signature(text: str) -> tuple[int, int] | None:
    if "/" in text:
        beats, unit = text.split("/")
        return int(beats), int(unit)
    if not text:
        return None
    beat, beats = text.lower().split("$")
    # A dotted beat is three of the next smaller value.
    return (3 * int(beats), 2 * _BEAT_UNITS[beat[0]]) if "." in beat else (int(beats), _BEAT_UNITS[beat])


def read_key_signature(text: str) -> tuple[int, bool] | None:
    return (int(text[1:-1]), text[-1] == "m") if text else None

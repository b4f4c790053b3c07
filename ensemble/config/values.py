"""Times, pitches and signatures, from text that the schema has accepted."""

import math
import re
from fractions import Fraction

from ensemble.config.faults import Faults, quoted
from ensemble.config.model import END, Time

Place = tuple[float, float]

_SEMITONES = {"c": 0, "d": 2, "e": 4, "f": 5, "g": 7, "a": 9, "b": 11}
_ALTERS = {"#": 1, "♯": 1, "b": -1, "♭": -1}
_BEAT_UNITS = {"w": 1, "h": 2, "q": 4, "e": 8, "s": 16, "t": 32}


def read_time(text: str, line: int, faults: Faults) -> Time:
    if text[0] in "eE":
        return END
    if text[0] not in "mM":
        return Time(text, _fraction(text))
    bar, _, beat = text[1:].lower().replace(" ", "").partition("b")
    if not beat:
        return Time(text, None, int(bar))
    count = _fraction(beat)
    if count.numerator < count.denominator:
        faults.error(line, f"{quoted(text)} is before the first beat of its bar", f"count from 1, as in m{bar}b1")
    return Time(text, None, int(bar), count)


def _fraction(text: str) -> Fraction:
    """The same as `Fraction(text)`, in a third of the time."""
    if "/" in text:
        return Fraction(*map(int, text.split("/")))
    whole, _, decimals = text.partition(".")
    return Fraction(int(whole + decimals), 10 ** len(decimals)) if decimals else Fraction(int(whole))


def place(time: Time, in_bars: bool) -> Place | None:
    """Where a time lies, in bars or in quarters. None if only a score can tell."""
    if time.bar is not None:
        return (time.bar, time.beat.numerator / time.beat.denominator) if in_bars else None
    if time.quarters is None:
        return (math.inf, 0.0)
    if not time.quarters.numerator:
        return (-1.0, 0.0)
    return None if in_bars else (time.quarters.numerator / time.quarters.denominator, 0.0)


def by_bars(start: Time, end: Time) -> bool:
    return start.bar is not None or end.bar is not None


def check_span(what: str, start: Time, end: Time, line: int, faults: Faults) -> bool:
    """Whether the span can have any length."""
    in_bars = by_bars(start, end)
    first, last = place(start, in_bars), place(end, in_bars)
    if first and last and last <= first:
        problem = f"the {what} starts at {start.text} and ends at {end.text}, so it covers nothing"
        faults.error(line, problem, "put endTime after startTime (the end itself is not included)")
        return False
    return True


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

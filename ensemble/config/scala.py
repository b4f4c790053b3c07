"""Scala scale files.

Lines that start with ! are comments. The others are a description, which may be empty, the number of pitches, and
the pitches without the first degree: cents if there is a point, and otherwise a ratio or a whole number. Whatever
follows a pitch on its line is ignored.
"""

import math
import re
from pathlib import Path

from ensemble import limits
from ensemble.config.faults import Faults, quoted
from ensemble.text import decode, read_bytes

_COUNT = re.compile(r"([0-9]{1,9})(?![0-9./,])")
_CENTS = re.compile(r"[+-]?([0-9]+\.[0-9]*|\.[0-9]+)")
_RATIO = re.compile(r"\+?([0-9]{1,300})(?![0-9])(?:\s*/\s*([0-9]{1,300})(?![0-9.])|(?!\s*/))")
#: Over eighty octaves: anything more is a slip, and would overflow as a frequency.
_MOST_CENTS = 100_000


def read_scale(path: Path, faults: Faults) -> tuple[float, ...]:
    """Cents from the second degree up to the period. `faults` are those of the Scala file."""
    text = decode(read_bytes(path, faults.report))
    faults.limit(limits.SCALA_LINES + 1, text.count("\n"), limits.SCALA_LINES, "lines")
    numbered = ((number, line.strip()) for number, line in enumerate(text.split("\n"), 1))
    lines = [(number, line) for number, line in numbered if not line.startswith("!")]
    filled = [(number, line) for number, line in lines if line]
    if not _description_is_empty(lines, filled):
        filled = filled[1:]
    if not filled or not (stated := _COUNT.match(filled[0][1])):
        line, found = filled[0] if filled else (1, "")
        problem = f"{quoted(found)} is not the number of pitches" if found else "the file has no number of pitches"
        faults.fatal(line, problem, "a Scala file has a line of description, that number, and a line for each pitch")
    line, size, pitches = filled[0][0], int(stated[1]), filled[1:]
    if not 0 < size <= len(pitches):
        problem = (
            f"the scale should have {size} pitches, and {len(pitches)} follow" if size else "the scale has no pitches"
        )
        faults.fatal(line, problem, "list every degree after the first, up to and including the octave or other period")
    for number, extra in pitches[size : size + 1]:
        if _CENTS.match(extra) or _RATIO.match(extra):
            faults.warning(
                number, f"the scale has {size} pitches, so the rest are ignored", f"raise the number on line {line}"
            )
    scale = tuple(_pitch(pitch, number, faults) for number, pitch in pitches[:size])
    if scale[-1] <= 0 and not faults.errors:
        problem = f"the last pitch, {quoted(pitches[size - 1][1])}, is the scale's period and is not above its start"
        faults.error(pitches[size - 1][0], problem, "end with the interval at which the scale repeats, such as 2/1")
    return scale


def _description_is_empty(lines: list[tuple[int, str]], filled: list[tuple[int, str]]) -> bool:
    """A blank first line is the description, unless it is a stray one before a description and a fitting count."""
    if not filled or lines[0][1]:
        return False
    counts = [int(found[1]) if (found := _COUNT.match(line)) else None for _, line in filled[:2]]
    return counts[0] is not None and (counts[0] == len(filled) - 1 or counts[-1] != len(filled) - 2)


def _pitch(text: str, line: int, faults: Faults) -> float:
    if re.match(r"[+-]?[0-9]*,[0-9]", text):
        # By the letter of the format this is a whole number and a remark, which nobody means.
        faults.error(line, f"{quoted(text)} has a decimal comma", "write cents with a point, as in 701.955")
    elif abs(cents := _cents(text)) <= _MOST_CENTS:
        return cents
    else:
        faults.error(line, f"{quoted(text)} is not a usable pitch", "write cents (701.955) or a ratio above 0 (3/2)")
    return 0.0


def _cents(text: str) -> float:
    """Infinite for what is no pitch."""
    if found := _CENTS.match(text):
        return float(found[0])
    if (found := _RATIO.match(text)) and int(found[1]) and int(found[2] or 1):
        return 1200 * (math.log2(int(found[1])) - math.log2(int(found[2] or 1)))
    return math.inf

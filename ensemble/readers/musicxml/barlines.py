"""The `barline` element, and the number of a bar."""

import re

from ensemble import limits
from ensemble.readers.musicxml.source import Element, Source, line_of
from ensemble.readers.musicxml.tables import BAR_STYLES
from ensemble.score import Barline

_NUMBER = re.compile(r"\s*([0-9]{1,6}[a-z]?)\s*")


def bar_number(bar: Element) -> str:
    """Empty for a name such as "X1", which programs give to a bar that is not counted."""
    found = _NUMBER.fullmatch(bar.get("number", ""))
    return found[1] if found else ""


def with_signs(line: Barline, element: Element, last_ending: tuple[int, ...], source: Source) -> Barline:
    """One bar line is said by two elements: at the right of one bar, and at the left of the next."""
    style = source.choice(element.find("bar-style"), BAR_STYLES)
    if line == Barline(line.time, line.line, number=line.number):
        line = line._replace(line=line_of(element))
    if style and line.style == "regular":
        line = line._replace(style=style)
    for child in element:
        kind = child.get("type")
        if child.tag == "repeat" and child.get("direction") == "forward":
            line = line._replace(repeat_start=True)
        elif child.tag == "repeat":
            line = line._replace(repeat_end=True, times=source.whole(child, 0, limits.PASSES, 2, "times") or 1)
            if child.get("after-jump") == "yes":
                source.unheard(child, "repeats after a da capo or dal segno")
        elif child.tag == "ending" and kind == "start":
            line = line._replace(ending_start=_passes(child) or (max(last_ending, default=0) + 1,))
        elif child.tag == "ending":
            line = line._replace(ending_stop=_passes(child) or last_ending, ending_open=kind == "discontinue")
        elif child.tag == "fermata":
            below = kind == "inverted"
            line = line._replace(
                fermata_above=line.fermata_above or not below, fermata_below=line.fermata_below or below
            )
        elif child.tag == "segno":
            line = line._replace(segno=True)
        elif child.tag not in ("bar-style", "wavy-line", "coda"):
            source.leave_out(child)
    return line


def _passes(ending: Element) -> tuple[int, ...]:
    """From its number, such as "1, 2", or else from its text, such as "1.-3."."""
    for text in (ending.get("number", ""), ending.text or ""):
        spans = re.findall(r"([0-9]{1,3})(?:\.?\s*[-–]\s*([0-9]{1,3}))?", text)
        passes = {turn for first, last in spans for turn in range(int(first), int(last or first) + 1)}
        if passes := {turn for turn in passes if 1 <= turn <= limits.PASSES}:
            return tuple(sorted(passes))
    return ()

"""A file that is being read: its elements' lines and values, and what there is to say about them."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TypeVar

from lxml import etree

from ensemble.diagnostics import Report
from ensemble.text import printable

Element = etree._Element
_T = TypeVar("_T")
#: libxml2 keeps an element's line in 16 bits. From here on it gives the line on which the next text ends.
_LAST_EXACT_LINE = 65535
_DECIMAL = re.compile(r"\s*[-+]?(\d{1,15}(\.\d*)?|\.\d+)([eE][-+]?\d{1,2})?\s*", re.ASCII)


def line_of(element: Element) -> int:
    line: int = element.sourceline or 0  # type: ignore[assignment]
    if line < _LAST_EXACT_LINE:
        return line
    text = element.text or ("" if len(element) else element.tail) or ""
    return line - text.count("\n")


@lru_cache(maxsize=1024)
def decimal(text: str | None) -> float | None:
    return float(text) if text and _DECIMAL.fullmatch(text) else None


def text_of(element: Element | None) -> str:
    """With its line breaks, and without the blanks and empty lines that an XML writer's indentation leaves."""
    text = "" if element is None else element.text or ""
    return "\n".join(filter(None, (" ".join(printable(line).split()) for line in text.split("\n"))))


def shown(text: str) -> str:
    """A value or a name from the file, fit for a message."""
    return printable(text.strip()[:40])


@dataclass(slots=True)
class Source:
    file: str
    report: Report
    #: Ticks to a quarter, on the grid of the whole piece.
    divisions: int = 1
    #: Whether the file says which ties sound. If it never does, every printed one is meant to.
    sounds_ties: bool = True
    #: Whether a note without a beam is meant to have a flag.
    beamed: bool = True
    #: Whether it says that its parts are written as they sound.
    concert: bool = False
    #: The notes that are written out, by their numbers, and the lines from the one that is being read to its copy.
    originals: dict[str, Element] = field(default_factory=dict)
    shift: int = 0
    #: How many messages there have been, so that what earned one is not taken from a cache next time.
    said: int = 0

    def warn(self, element: Element, problem: str, remedy: str) -> None:
        self.said += 1
        self.report.warning(self.file, line_of(element) + self.shift, problem, remedy)

    def error(self, element: Element, problem: str, remedy: str) -> None:
        self.said += 1
        self.report.error(self.file, line_of(element) + self.shift, problem, remedy)

    def leave_out(self, element: Element, what: str = "") -> None:
        """`what` is a plural, such as "fret diagrams". Without it the element is named."""
        self.differs(element, f"{what or f'<{shown(str(element.tag))}> elements'} are left out")

    def differs(self, element: Element, fact: str) -> None:
        self.tell(element, fact, "where that matters, edit the MusicXML output")

    def unheard(self, element: Element, what: str) -> None:
        """For what the source asks of the sound alone."""
        self.tell(element, f"{what} are left out", "where that matters, write the effect out in notes and signs")

    def tell(self, element: Element, fact: str, remedy: str) -> None:
        self.said += 1
        self.report.note(self.file, line_of(element) + self.shift, fact, remedy)

    def number(self, element: Element | None, low: float, high: float, default: _T, attribute: str = "") -> float | _T:
        """The element's text, or else its `attribute`. What cannot be used earns a warning."""
        if element is None or (text := element.get(attribute) if attribute else element.text or "") is None:
            return default
        if (value := decimal(text)) is not None and low <= value <= high:
            return value
        name = f"the {attribute} of <{element.tag}>" if attribute else f"<{element.tag}>"
        problem = f'{name} cannot be "{shown(text)}", and is passed over'
        self.warn(element, problem, f"write a number from {low:,} to {high:,}")
        return default

    def whole(self, element: Element | None, low: int, high: int, default: _T, attribute: str = "") -> int | _T:
        value = self.number(element, low, high, None, attribute)
        return default if value is None else round(value)

    def choice(self, element: Element | None, choices: frozenset[str]) -> str:
        """The element's text, if it is one of some words. It is empty where there is none."""
        text = "" if element is None else (element.text or "").strip()
        if element is None or not text or text in choices:
            return text
        self.warn(element, f'"{shown(text)}" is no <{element.tag}> that MusicXML has, and is passed over', "correct it")
        return ""

"""The text of words, dynamics and metronome marks, as one string in ordinary characters."""

import re

from ensemble.readers.musicxml.source import Element, Source, decimal
from ensemble.readers.musicxml.tables import CODA, SEGNO, SYMBOL_CHARACTERS, SYMBOL_NAMES
from ensemble.score import NOTE_VALUES, Glyph
from ensemble.score.meaning import DOT, NOTE_SIGNS
from ensemble.text import printable

_PRIVATE = re.compile("[\ue000-\uf8ff]")
_SYMBOLS = "signs of a music font that stand in a text"
#: Finale's and Sibelius's text fonts have notes and signs in the places of letters.
_NOTE_FONTS = re.compile(r"(opus|helsinki|reprise|inkpen2) (text|metronome)|engravertext|maestro", re.IGNORECASE)
_NOTE_LETTERS = dict(zip(map(ord, "whqex"), NOTE_SIGNS.values(), strict=True))
_SIGN_LETTERS = {ord("$"): SEGNO, ord("%"): SEGNO, ord("Ø"): CODA, ord("Þ"): CODA}


def plain_text(element: Element, source: Source) -> str:
    """With the blanks at its ends, which part it from the next piece."""
    text = element.text or ""
    if _NOTE_FONTS.match(element.get("font-family", "")):
        text = re.sub(r"\b[whqex]\b", lambda found: found[0].translate(_NOTE_LETTERS), text).translate(_SIGN_LETTERS)
    if not text.isascii() and _PRIVATE.search(text := text.translate(SYMBOL_CHARACTERS)):
        source.leave_out(element, _SYMBOLS)
        text = _PRIVATE.sub("", text)
    return printable(text)


def symbol_text(element: Element, source: Source) -> str:
    if (text := SYMBOL_NAMES.get((element.text or "").strip())) is None:
        source.leave_out(element, _SYMBOLS)
    return text or ""


def dynamics_text(element: Element, source: Source) -> str:
    """Letters that follow each other are one sign, as "sf" and "mp" are, and words stand apart from them."""
    text = ""
    for child in element:
        piece = plain_text(child, source) if child.tag == "other-dynamics" else str(child.tag)
        worded = any(word.strip("pfmsrzn") and word.isalpha() for word in (*text.split()[-1:], *piece.split()[:1]))
        text += " " * worded + piece
    return text


def metronome_text(element: Element) -> tuple[str, float | None]:
    """The text, which is empty if a mark of this kind cannot be drawn, and the quarters a minute that it states."""
    units: list[Glyph] = []
    for child in element:
        if child.tag == "beat-unit" and (unit := (child.text or "").strip()) in NOTE_VALUES:
            units.append(Glyph(unit))
        elif child.tag == "beat-unit-dot" and units:
            units[-1] = units[-1]._replace(dots=min(units[-1].dots + 1, 4))
        elif child.tag != "per-minute":
            return "", None
    figure = " ".join(printable(element.findtext("per-minute") or "").split())
    rate = re.search(r"[0-9]{1,4}(\.[0-9]+)?", figure)
    tempo = float(units[0].quarters) * (decimal(rate[0]) or 0) if units and rate else None
    if len(units) + bool(figure) != 2 or any(unit.value not in NOTE_SIGNS or unit.dots > 1 for unit in units):
        return "", tempo
    text = " = ".join(filter(None, (*(NOTE_SIGNS[unit.value] + DOT * unit.dots for unit in units), figure)))
    return f"({text})" if element.get("parentheses") == "yes" else text, tempo

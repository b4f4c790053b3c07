"""A note's `notations`, as marks."""

from collections.abc import Iterator

from ensemble.readers.musicxml.source import Element, Source, text_of
from ensemble.readers.musicxml.tables import MARKS, STARTS, STEPS
from ensemble.readers.musicxml.words import dynamics_text
from ensemble.score import USUAL, Look, Mark, OrnamentSound, dynamic_of
from ensemble.score.looks import Side
from ensemble.score.notes import ORNAMENTS, MarkKind
from ensemble.score.pitch import ALTERS

_SIDES: dict[str | None, Side] = {"above": "above", "over": "above", "below": "below", "under": "below"}
#: The kinds of the start and the stop.
_RANGES: dict[str, tuple[MarkKind, MarkKind]] = {
    "slur": ("slur-start", "slur-stop"),
    "glissando": ("glissando-start", "glissando-stop"),
    "slide": ("glissando-start", "glissando-stop"),
    "tuplet": ("tuplet-start", "tuplet-stop"),
}
_SOUND = frozenset(("start-note", "trill-step", "two-note-turn", "accelerate", "beats", "second-beat", "last-beat"))


def read_notations(note: Element, source: Source) -> list[Mark]:
    marks: list[Mark] = []
    for notations in note.iterchildren("notations"):
        own: list[Mark] = []
        for element in notations:
            if element.tag in ("ornaments", "articulations", "technical"):
                _add_group(own, element, source)
            else:
                own += _marks(element, source)
        if notations.get("print-object") == "no":
            own = [mark._replace(look=mark.look._replace(hidden=True)) for mark in own]
        marks += own
    return marks


def _look(element: Element) -> Look:
    if not element.attrib:
        return USUAL
    side = _SIDES.get(element.get("placement") or element.get("orientation"), "")
    dashed = element.get("line-type") in ("dashed", "dotted")
    return Look(side, dashed=dashed) if side or dashed else USUAL


def _marks(element: Element, source: Source) -> Iterator[Mark]:
    tag, end = element.tag, element.get("type")
    if tag in _RANGES:
        if end in ("start", "stop"):
            yield _range_end(element, _RANGES[tag][end == "stop"])
    elif tag == "tied":
        if end in ("start", "let-ring"):
            yield Mark("tie", "" if end == "start" else end, look=_look(element))
    elif tag == "fermata":
        if (element.text or "").strip() not in ("", "normal"):
            source.differs(element, "fermatas of other shapes are drawn and held as ordinary ones")
        yield Mark("fermata-inverted" if end == "inverted" else "fermata")
    elif tag == "arpeggiate":
        yield Mark("arpeggio", "down" if element.get("direction") == "down" else "")
    elif tag == "dynamics" and dynamic_of(letters := dynamics_text(element, source).strip()):
        yield Mark("dynamic", letters, look=_look(element))
    elif tag == "accidental-mark" and (element.text or "").strip() in ALTERS:
        yield Mark("accidental-above")
    else:
        source.leave_out(element)


def _range_end(element: Element, kind: MarkKind) -> Mark:
    number, look = element.get("number", "1").strip()[:4], _look(element)
    if element.tag != "tuplet":
        return Mark(kind, f"slide {number}" if element.tag == "slide" else number, look=look)
    if element.get("bracket") == "yes":
        look = look._replace(bracket="curved" if element.get("line-shape") == "curved" else "square")
    elif element.get("show-number") == "none":
        look = look._replace(hidden=True)
    return Mark(kind, "" if number == "1" else number, look=look)


def _add_group(marks: list[Mark], group: Element, source: Source) -> None:
    for element in group:
        tag, end, look = element.tag, element.get("type"), _look(element)
        if kind := MARKS.get(tag):
            kind = "strong-accent-down" if kind == "strong-accent-up" and end == "down" else kind
            if element.get("long") == "yes":
                source.differs(element, "long mordents are drawn and played as short ones")
            marks.append(Mark(kind, look=look, sound=_sound(element, source) if kind in ORNAMENTS else None))
        elif tag == "wavy-line":
            kind = "wavy-line" if end == "start" else "wavy-continue"
            marks.append(Mark(kind, "stop" * (end == "stop"), look=look, sound=_sound(element, source)))
        elif tag == "tremolo":
            kind = "tremolo-start" if end == "start" else "tremolo-stop" if end == "stop" else "tremolo"
            strokes = source.whole(element, 0, 8, 3) if (element.text or "").strip() else 3
            marks.append(Mark(kind, str(strokes or "") if end != "unmeasured" else ""))
        elif tag == "fingering" and (finger := text_of(element).replace("\n", " ")):
            if element.get("substitution") == "yes" and marks and marks[-1].kind == "fingering":
                finger = f"{marks.pop().value}-{finger}"
            marks.append(Mark("fingering", finger, look=look))
        elif tag != "accidental-mark" or not _add_accidental(marks, element):
            source.leave_out(element)


def _add_accidental(marks: list[Mark], element: Element) -> bool:
    """Give it to the ornament before it. A mordent has only a note below, and a trill only one above."""
    sign = (element.text or "").strip()
    ornaments = [at for at, mark in enumerate(marks) if mark.kind in ORNAMENTS]
    if sign not in ALTERS or not ornaments:
        return False
    mark = marks[ornaments[-1]]
    below = element.get("placement", "below" if mark.upper else "above") == "below"
    if mark.kind == "mordent" or (below and mark.kind.endswith("turn")):
        marks[ornaments[-1]] = mark._replace(lower=sign)
    else:
        marks[ornaments[-1]] = mark._replace(upper=sign)
    return True


def _sound(element: Element, source: Source) -> OrnamentSound | None:
    """Programs put a `start-note` and a step on every trill. Only a count of beats says how it is really played."""
    if _SOUND.isdisjoint(element.attrib.keys()) or (beats := source.whole(element, 2, 999, None, "beats")) is None:
        return None
    return OrnamentSound(
        STARTS.get(element.get("start-note", "")),
        STEPS.get(element.get("trill-step", "")),
        beats,
        source.whole(element, 0, 100, None, "second-beat"),
        source.whole(element, 0, 100, None, "last-beat"),
        STEPS.get(element.get("two-note-turn", "")),
        element.get("accelerate") == "yes",
    )

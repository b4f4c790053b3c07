"""What stands between the notes of a part: bar lines, clefs, keys, metres, directions and figures."""

import re
from collections.abc import Iterator, Sequence
from enum import IntEnum, auto
from itertools import groupby
from typing import NamedTuple

from ensemble.engrave import Page
from ensemble.export.guido.marks import dynamic, placed
from ensemble.export.guido.tags import Exact, shift, tag
from ensemble.score import NOTE_VALUES, Bar, Barline, Clef, Direction, Figure, Metre, Part, Spanner
from ensemble.score.meaning import DOT, NOTE_SIGNS
from ensemble.score.signs import usual_clef


class Rank(IntEnum):
    """The order of what happens at one time."""

    HEADER = auto()
    WEDGE_END = auto()
    RANGE_END = auto()
    CLOSING_GRACE = auto()
    CLOSING = auto()
    BAR_LINE = auto()
    BREAK = auto()
    ATTRIBUTE = auto()
    DIRECTION = auto()
    NOTE = auto()


class Sign(NamedTuple):
    time: int
    rank: Rank
    text: str
    #: Whether the tag encloses the event that follows. Text that does not is placed by the bar line before it.
    encloses: bool = False


class Change(NamedTuple):
    """A new clef, key or metre on one staff."""

    staff: int
    kind: str
    sign: Sign


#: Signs that must be in one sequence, such as the two ends of a wedge, and their staff.
Group = tuple[int, tuple[Sign, ...]]

_BAR_TAGS = {"light-heavy": "endBar"} | dict.fromkeys(
    ("light-light", "heavy", "heavy-light", "heavy-heavy"), "doubleBar"
)
_METRE_SIGNS = {"common": "C", "cut": "C/", "C": "C", "C|": "C/"}
_METRONOME_NOTES = {sign: int(4 / NOTE_VALUES[unit]) for unit, sign in NOTE_SIGNS.items()}
_METRONOME = re.compile(f"([{''.join(_METRONOME_NOTES)}])({DOT}?)")
_JUMP_TAGS = {
    "segno": "segno", "coda": "coda", "to-coda": "daCoda", "fine": "fine", "da-capo": "daCapo", "dal-segno": "dalSegno",
}  # fmt: skip
_FIGURE_SIGNS = {
    "sharp": "♯",
    "natural": "♮",
    "flat": "♭",
    "double-sharp": "×",
    "plus": "+",
    "back-slash": "\\",
    "slash": "/",
}
#: The heights of text, in half spaces above the bottom line.
_ABOVE, _BELOW = 15.0, -4.0


def bar_signs(part: Part, bars: Sequence[Bar], length: int) -> Iterator[Sign]:
    """The bar lines, which every sequence of the part repeats. One states its number if the engine would miscount."""
    numbers = {bar.start: bar.number for bar in bars if not bar.implicit}
    count = 1
    for time, found in groupby(part.barlines, key=lambda line: line.time):
        lines = list(found)
        tags = ["\\repeatBegin"] * (time < length and any(line.repeat_start for line in lines))
        if time:
            names = [_BAR_TAGS[line.style] for line in lines if line.style in _BAR_TAGS and not tags]
            name = "repeatEnd" if any(line.repeat_end for line in lines) else next(iter(names), "bar")
            stated = numbers.get(time, count + 1)
            text = tag(name, measNum=stated if stated != count + 1 else None)
            tags.insert(0, "|" if text == "\\bar" else text)
            count = stated
        if tags:
            yield Sign(time, Rank.BAR_LINE if time else Rank.DIRECTION, " ".join(tags))


def system_breaks(parts: Sequence[Part]) -> list[int]:
    """The times at which the source ends the system."""
    lines = (line for part in parts for line in part.barlines if line.look.new_system and 0 < line.time < part.length)
    return sorted({line.time for line in lines})


def changes(part: Part) -> list[Change]:
    """Each staff's clefs, keys and metres in time order, without those that change nothing."""
    staves = range(1, part.staves + 1)
    stated: dict[tuple[int, int, str], Sign] = {}
    for staff in staves:
        stated[0, staff, "clef"] = Sign(0, Rank.ATTRIBUTE, _clef(usual_clef(staff)))
    for found in part.attributes:
        tags = [(staff, "clef", _clef(clef)) for staff, clef in found.clefs if staff in staves]
        tags += [(staff, "key", tag("key", 0 if key.hidden else key.fifths)) for staff in staves if (key := found.key)]
        tags += [(staff, "meter", _metre(found.metre)) for staff in staves if found.metre]
        for staff, kind, text in tags:
            rank = Rank.CLOSING if kind == "clef" and found.closing else Rank.ATTRIBUTE
            stated[found.time, staff, kind] = Sign(found.time, rank, text)
    holding: dict[tuple[int, str], str] = {}
    result = []
    for (_, staff, kind), sign in sorted(stated.items()):
        if holding.get((staff, kind)) != sign.text:
            holding[staff, kind] = sign.text
            result.append(Change(staff, kind, sign))
    return result


def _clef(clef: Clef) -> str:
    octave = f"{7 * clef.octave + (1 if clef.octave > 0 else -1):+}" if abs(clef.octave) in (1, 2) else ""
    return tag("clef", "perc" if clef.sign == "percussion" else f"{clef.sign.lower()}{clef.line}{octave}")


def _metre(metre: Metre) -> str:
    # Every bar line is written out, since an upbeat or a bar that is split by a repeat would put the engine's own out.
    return tag(
        "meter",
        _METRE_SIGNS.get(metre.symbol, f"{metre.beats}/{metre.unit}"),
        autoBarlines="off",
        autoMeasuresNum="system",
    )


def direction_signs(
    part: Part, page: Page, top: bool, sung: bool, headings: set[tuple[int, str]], numbers: Iterator[int]
) -> Iterator[Group]:
    """The part's directions and figures. `headings` holds those printed so far: a score has each only once."""
    for spanner in part.spanners:
        if signs := _spanner(spanner, sung, numbers):
            yield spanner.start.staff, signs
    for found in part.directions:
        if found.look.hidden or page.replaces(found):
            continue
        if found.kind in ("heading", "rehearsal", "segno"):
            if (found.time, found.text) in headings:
                continue
            headings.add((found.time, found.text))
        if text := _direction(found, sung):
            rank = Rank.CLOSING if found.closing or found.time >= part.length else Rank.DIRECTION
            yield found.staff, (Sign(found.time, rank, text, rank == Rank.DIRECTION and text.startswith("\\text")),)
    for stack in part.figures:
        texts = ((row, _figure(figure)) for row, figure in enumerate(stack.figures))
        tags = [
            tag("text", text, textformat="ct", fsize=Exact("9pt"), **shift(stack.look.shift, _BELOW - 3.5 * row))
            for row, text in texts
            if text
        ]
        if tags:
            yield part.staves, tuple(Sign(stack.time, Rank.DIRECTION, text, True) for text in tags)
    if top:
        yield from ((1, signs) for signs in _over_bar_lines(part, numbers, segnos=not page.jumps))
        for time, kind, _, words, _ in page.jumps:
            text = tag(_JUMP_TAGS[kind], words or None)
            yield 1, (Sign(time, Rank.CLOSING if words else Rank.DIRECTION, text),)


def _spanner(spanner: Spanner, sung: bool, numbers: Iterator[int]) -> tuple[Sign, ...]:
    start, stop = spanner.start, spanner.stop
    if stop.time <= start.time or spanner.kind == "dashes":
        return ()
    if spanner.sense:
        name, count = "cresc" if spanner.sense > 0 else "dim", next(numbers)
        place = placed(start.look, start.above or sung)
        opening, closing = tag(f"{name}Begin:{count}", **place), f"\\{name}End:{count}"
        return Sign(start.time, Rank.DIRECTION, opening), Sign(stop.time, Rank.WEDGE_END, closing)
    if spanner.kind == "pedal":
        opening, closing = "\\pedalOn", "\\pedalOff"
    else:
        opening, closing = tag("oct", spanner.octaves), tag("oct", 0)
    return Sign(start.time, Rank.DIRECTION, opening), Sign(stop.time, Rank.RANGE_END, closing)


def _direction(found: Direction, sung: bool) -> str:
    if found.kind in ("segno", "coda"):
        return tag(found.kind)
    if not found.text:
        return ""
    if found.kind == "dynamic":
        return dynamic(found.text, found.look, found.above or sung)
    if found.kind == "rehearsal":
        return tag("mark", found.text, enclosure="rectangle", **shift(found.look.shift))
    if found.kind == "heading" or (found.kind == "words" and _METRONOME.search(found.text)):
        # In a tempo, square brackets hold a note value.
        text = _METRONOME.sub(_metronome_note, found.text.replace("[", "(").replace("]", ")"))
        mark = found.meaning.metronome
        # The engine plays `bpm`, and only prints the text.
        played = mark and f"1/4={round(mark.quarters_a_minute)}"
        return tag("tempo", text, bpm=played, fattrib="b", **shift(found.look.shift, 3.0))
    if found.kind == "words":
        place = shift(found.look.shift, _ABOVE if found.above or sung else _BELOW)
        return tag("text", found.text, textformat=f"{found.align[0]}t", fattrib="i", fsize=Exact("10pt"), **place)
    return ""


def _metronome_note(found: re.Match[str]) -> str:
    unit = _METRONOME_NOTES[found[1]]
    return f"[3/{2 * unit}]" if found[2] else f"[1/{unit}]"


def _figure(figure: Figure) -> str:
    digits = "" if figure.number is None else str(figure.number)
    text = (
        _FIGURE_SIGNS.get(figure.prefix, "") + digits + _FIGURE_SIGNS.get(figure.suffix, "") + "–" * bool(figure.extend)
    )
    return f"({text})" if figure.parentheses and text else text


def _over_bar_lines(part: Part, numbers: Iterator[int], *, segnos: bool) -> Iterator[tuple[Sign, ...]]:
    """Endings, and the segnos and fermatas that stand on a bar line."""
    start: Barline | None = None
    for line in (*part.barlines, Barline(part.length, 0, ending_stop=(0,), ending_open=True)):
        if start and (line.ending_stop or line.ending_start) and line.time > start.time:
            count, mark = next(numbers), " ".join(f"{turn}." for turn in start.ending_start)
            opening = tag(f"voltaBegin:{count}", mark, format="|-" if line.ending_open else None)
            yield Sign(start.time, Rank.DIRECTION, opening), Sign(line.time, Rank.RANGE_END, f"\\voltaEnd:{count}")
            start = None
        if line.ending_start:
            start = line
        if line.segno and segnos:
            yield (Sign(line.time, Rank.DIRECTION, "\\segno"),)
        if line.fermata_above or line.fermata_below:
            yield (Sign(line.time, Rank.CLOSING, "\\fermata"),)

"""The `direction` element: words, dynamics, and the lines that run above or below the staff."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from ensemble.export.musicxml.markup import decimal, element, escaped, hint_number
from ensemble.export.musicxml.ranges import NUMBERS, side
from ensemble.score import Direction, Hint, Part
from ensemble.score.ranges import Extent
from ensemble.score.words import read_words

#: The velocity that MusicXML's `dynamics` attribute is a percentage of.
_FORTE = 90
_DYNAMICS = {"mp", "mf", "sf", "sfp", "sfpp", "fp", "rf", "rfz", "sfz", "sffz", "fz"} | {
    letter * count for letter in "pf" for count in range(1, 7)
}
_LETTERS = "|".join(sorted(_DYNAMICS))
_EDGE_DYNAMICS = re.compile(rf"(?:({_LETTERS}) +)?(.*?)(?:(?:^| +)({_LETTERS}))?", re.DOTALL)
_UNITS = {
    unicodedata.normalize("NFD", sign): value
    for sign, value in zip(
        "\U0001d15d\U0001d15e♩♪\U0001d161", ("whole", "half", "quarter", "eighth", "16th"), strict=True
    )
}
_METRONOME = re.compile(rf"(\()?\s*({'|'.join(_UNITS)})([\U0001d16d.]?)\s*=\s*(\d+(?:[-–]\d+)?)\.?(?(1)\s*\))")
#: CCARH's text fonts start at 31 and come in threes. Lower numbers are music fonts.
_FONT_STYLES = ("", ' font-weight="bold"', ' font-style="italic"')
_FIRST_TEXT_FONT = 31
#: For a tempo without words MuseScore prints a metronome mark of its own, so such a tempo gets a blank.
_UNSEEN = '<direction-type><words xml:space="preserve"> </words></direction-type>'


class Sign(NamedTuple):
    """A direction whose offset is not yet known. `closing` keeps it in the bar that ends at `time`."""

    time: int
    closing: bool
    types: str
    above: bool = True
    staff: int = 1
    sound: str = ""

    def xml(self, offset: int, staves: bool) -> str:
        later = f'<offset sound="yes">{offset}</offset>' if offset else ""
        staff = f"<staff>{self.staff}</staff>" if staves else ""
        types = self.types or _UNSEEN
        sound = self.sound and f"<sound{self.sound}/>"
        placement = "above" if self.above else "below"
        return f'      <direction placement="{placement}">{types}{later}{staff}{sound}</direction>\n'


def typed(content: str) -> str:
    return f"<direction-type>{content}</direction-type>"


def is_hidden(found: Direction, scope: str) -> bool:
    return hint_number(found.hints, 25, "f", scope) == 0


def _above(hints: tuple[Hint, ...], column: int, usual: bool, scope: str) -> bool:
    """A height counts down from the top line in tenths, so 20 is the middle line."""
    height = hint_number(hints, column, "Y", scope)
    return usual if height is None else height < 20


def part_signs(
    part: Part, directions: list[Direction], extents: list[Extent], levels: Mapping[str, float], scope: str
) -> Iterator[Sign]:
    """Words, dynamics and lines, from directions and from notes. They stand above a staff that has text or figures."""
    texted = bool(part.figures) or any(note.lyrics for note in part.notes)
    ends = list(_line_signs(extents, texted, part.staves, scope))
    # Readers draw dashes only if they are in one direction with their words.
    dashes = {
        (start.time, start.line): 2 * order for order, (start, _) in enumerate(extents) if start.kind == "dashes-start"
    }
    for line, sign in _joined(list(_text_signs(directions, texted, levels, scope))):
        if (order := dashes.pop((sign.time, line), None)) is None:
            yield sign
        else:
            ends[order] = ends[order]._replace(types=sign.types + ends[order].types, above=sign.above, sound=sign.sound)
    for note in part.notes:
        for mark in note.marks:
            if mark.kind == "dynamic":
                above = side(mark.hints, scope) == "above" or (texted and not side(mark.hints, scope))
                yield Sign(
                    note.onset, note.closing, _dynamic(mark.value), above, note.staff, _sound(mark.value, levels)
                )
            elif mark.kind == "grand-pause":
                yield Sign(note.onset, note.closing, words_xml("G.P.", ""), True, note.staff)
    yield from ends


def _text_signs(
    directions: list[Direction], texted: bool, levels: Mapping[str, float], scope: str
) -> Iterator[tuple[Direction, Sign]]:
    for found in directions:
        if found.kind in ("words", "dynamic") and found.text and not is_hidden(found, scope):
            above = _above(found.hints, 17, found.above or texted, scope)
            if found.kind == "dynamic" and found.text.isalpha() and not found.text.strip("pfmsrz"):
                types = _dynamic(found.text)
            else:
                types = words_xml(found.text, _looks(found, scope))
            velocity = found.value if found.kind == "dynamic" else None
            yield (
                found,
                Sign(found.time, found.closing, types, above, found.staff, _sound(found.text, levels, velocity)),
            )


def _joined(signs: list[tuple[Direction, Sign]]) -> Iterator[tuple[int, Sign]]:
    """Each sign with its source line. A dynamic joins the words at its place, or Verovio overprints the two."""

    def place(sign: Sign) -> tuple[int, bool, bool, int]:
        return sign.time, sign.closing, sign.above, sign.staff

    waiting = {place(sign): sign for found, sign in signs if found.kind == "dynamic"}
    leading: dict[int, Sign] = {}
    for found, sign in signs:
        if found.kind == "words" and place(sign) in waiting:
            meaning = read_words(found.text)
            if not (meaning.dynamic or meaning.technique or meaning.is_tempo):
                leading[id(sign)] = waiting.pop(place(sign))
    taken = set(map(id, leading.values()))
    for found, sign in signs:
        if first := leading.get(id(sign)):
            types = first.types + re.sub("(<words[^>]*>)", r"\1 ", sign.types, count=1)
            yield found.line, sign._replace(types=types, sound=first.sound)
        elif id(sign) not in taken:
            yield found.line, sign


def _sound(text: str, levels: Mapping[str, float], velocity: float | None = None) -> str:
    meaning = read_words(text)
    velocity = velocity or levels.get(meaning.dynamic or "")
    sound = f' dynamics="{decimal(100 * velocity / _FORTE)}"' if velocity else ""
    if meaning.technique in ("pizzicato", "arco"):
        sound += f' pizzicato="{"yes" if meaning.technique == "pizzicato" else "no"}"'
    return sound


def _looks(found: Direction, scope: str) -> str:
    fonts = [hint_number(found.hints, hint.column, "f", scope) or 0 for hint in found.hints if hint.column >= 25]
    font = next((font for font in fonts if font >= _FIRST_TEXT_FONT), None)
    style = _FONT_STYLES[2 if font is None else (font - _FIRST_TEXT_FONT) % 3]
    return style + aligned(found)


def aligned(found: Direction) -> str:
    return f' halign="{found.align}"' if found.align != "left" else ""


@lru_cache(maxsize=256)
def _dynamic(letters: str) -> str:
    return typed(
        f"<dynamics>{f'<{letters}/>' if letters in _DYNAMICS else element('other-dynamics', letters)}</dynamics>"
    )


@lru_cache(maxsize=1024)
def words_xml(text: str, looks: str) -> str:
    """Words, with a metronome mark in them or a dynamic at either end as an element of its own."""
    decomposed = text if text.isascii() else unicodedata.normalize("NFD", text)
    if found := _METRONOME.search(decomposed):
        before, after = (
            unicodedata.normalize("NFC", side) for side in (decomposed[: found.start()], decomposed[found.end() :])
        )
        mark = metronome_xml(_UNITS[found[2]], bool(found[3]), found[4], bool(found[1]))
        return _words(before, looks) + mark + _words(after, looks)
    edges = _EDGE_DYNAMICS.fullmatch(text) if len(text) < 200 else None
    first, words, last = edges.groups() if edges else (None, text, None)
    words = f"{' ' * bool(first)}{words}{' ' * bool(last)}"
    return (_dynamic(first) if first else "") + _words(words, looks) + (_dynamic(last) if last else "")


def _words(text: str, looks: str) -> str:
    return typed(element("words", text, looks)) if text.strip() else ""


def metronome_xml(unit: str, dotted: bool, rate: str, enclosed: bool = False) -> str:
    mark = f"<beat-unit>{unit}</beat-unit>{'<beat-unit-dot/>' * dotted}<per-minute>{escaped(rate)}</per-minute>"
    return typed(f'<metronome parentheses="{"yes" if enclosed else "no"}">{mark}</metronome>')


def _line_signs(extents: list[Extent], texted: bool, staves: int, scope: str) -> Iterator[Sign]:
    """Both ends of each line. Lines of one kind that overlap get different numbers, and a pedal is under all staves."""
    busy: dict[str, list[int]] = {}
    for start, stop in extents:
        name, _, _ = start.kind.partition("-")
        ends = busy.setdefault(name, [])
        number = next((number for number, end in enumerate(ends) if end <= start.time), len(ends))
        ends[number : number + 1] = [stop.time]
        numbered = f' number="{number % NUMBERS + 1}"'
        above = _above(start.hints, 17, start.above or (texted and name != "pedal"), scope)
        if name == "wedge":
            growing = (start.value or 0) < (stop.value or 0) or not start.value
            opening = f' type="{"crescendo" if growing else "diminuendo"}"'
        elif name == "shift":
            above = start.kind == "shift-down"
            numbered += f' size="{start.value if start.value in (15, 22) else 8}"'
            name, opening = "octave-shift", f' type="{"down" if above else "up"}"'
        else:
            opening = ' type="start"'
            # MuseScore 3 neither plays a pedal that has no line, nor keeps it clear of the notes.
            numbered = ' line="yes" sign="yes"' if name == "pedal" else numbered
        lasts = stop.time > start.time
        staff = staves if name == "pedal" and not above else start.staff
        yield Sign(start.time, start.closing and not lasts, typed(f"<{name}{opening}{numbered}/>"), above, staff)
        closes = lasts or start.closing
        yield Sign(stop.time, closes, typed(f'<{name} type="stop"{numbered}/>'), above, staff)

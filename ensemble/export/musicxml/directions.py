"""The `direction` element: words, dynamics, and the lines that run above or below the staff."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from ensemble.export.musicxml.markup import decimal, element, escaped, wrapped
from ensemble.export.musicxml.ranges import NUMBERS
from ensemble.score import ChordSymbol, Direction, Meaning, Metronome, Part, Pitch, Spanner
from ensemble.score.meaning import Equation
from ensemble.score.pitch import LETTERS

#: The velocity that MusicXML's `dynamics` attribute is a percentage of.
_FORTE = 90
_DYNAMICS = {"mp", "mf", "sf", "sfp", "sfpp", "fp", "rf", "rfz", "sfz", "sffz", "fz"} | {
    letter * count for letter in "pf" for count in range(1, 7)
}
_LETTERS = "|".join(sorted(_DYNAMICS))
_EDGE_DYNAMICS = re.compile(rf"(?:({_LETTERS}) +)?(.*?)(?:(?:^| +)({_LETTERS}))?", re.DOTALL)
#: Verovio sets words in italics unless it is told not to.
FONTS = {
    "roman": ' font-style="normal"',
    "bold": ' font-style="normal" font-weight="bold"',
    "italic": ' font-style="italic"',
}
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
    #: A chord symbol, which is an element of its own.
    harmony: str = ""
    #: On an end of an ottava: its octaves from here on. Verovio heeds it only if it names its staff and stands in it.
    octaves: int | None = None

    def xml(self, offset: int, staves: bool) -> str:
        later = f'<offset sound="yes">{offset}</offset>' if offset else ""
        staff = f"<staff>{self.staff}</staff>" if staves or self.octaves is not None else ""
        if self.harmony:
            return f"      <harmony>{self.harmony}{later}{staff}</harmony>\n"
        types = self.types or _UNSEEN
        sound = self.sound and f"<sound{self.sound}/>"
        placement = "above" if self.above else "below"
        return f'      <direction placement="{placement}">{types}{later}{staff}{sound}</direction>\n'


def typed(content: str) -> str:
    return f"<direction-type>{content}</direction-type>"


def _above(found: Direction, crowded: bool) -> bool:
    return found.look.side == "above" if found.look.side else found.above or crowded


def part_signs(part: Part, directions: list[Direction], levels: Mapping[str, float]) -> Iterator[Sign]:
    """Words, dynamics and lines, from directions and from notes. They stand above a staff that has text or figures."""
    texted = bool(part.figures) or any(note.lyrics for note in part.notes)
    ends = list(_line_signs(part.spanners, texted, part.staves))
    # Readers draw dashes only if they are in one direction with their words.
    dashes = {one.start[:2]: 2 * order for order, one in enumerate(part.spanners) if one.kind == "dashes"}
    for line, sign in _joined(list(_text_signs(directions, texted, levels))):
        if (order := dashes.pop((sign.time, line), None)) is None:
            yield sign
        else:
            ends[order] = ends[order]._replace(types=sign.types + ends[order].types, above=sign.above, sound=sign.sound)
    for note in part.marked:
        for mark in note.marks:
            if mark.kind == "dynamic":
                above = mark.look.side == "above" if mark.look.side else texted
                yield Sign(
                    note.onset,
                    note.closing,
                    _dynamic(mark.value),
                    above,
                    note.staff,
                    _sound(Meaning(mark.value), levels),
                )
            elif mark.kind == "grand-pause":
                yield Sign(note.onset, note.closing, words_xml("G.P.", ""), True, note.staff)
    yield from (
        Sign(one.time, False, "", staff=one.staff, harmony=_harmony(one.chord))
        for one in directions
        if one.chord and not one.look.hidden
    )
    # Words such as "Adagio e piano" are printed once for the score, and each part that has them plays them.
    for found in (one for one in part.directions if one.meaning.dynamic and one not in directions):
        if sound := _sound(found.meaning, levels):
            yield Sign(found.time, found.closing, "", sound=sound)
    yield from ends


def _text_signs(
    directions: list[Direction], texted: bool, levels: Mapping[str, float]
) -> Iterator[tuple[Direction, Sign]]:
    exact = {one[:2]: one for one in directions if one.kind == "sound-velocity"}
    velocities = {place: levels["f"] * (one.value or 0) / 100 for place, one in exact.items()}
    for found in directions:
        if found.kind in ("words", "dynamic") and found.text and not found.look.hidden:
            above = _above(found, texted)
            if found.kind == "dynamic" and found.text.isalpha() and not found.text.strip("pfmsrz"):
                types = _dynamic(found.text)
            else:
                types = words_xml(found.text, FONTS[found.look.font or "italic"] + aligned(found), found.meaning.figure)
            velocity = velocities.pop(found[:2], found.value if found.kind == "dynamic" else None)
            yield (
                found,
                Sign(found.time, found.closing, types, above, found.staff, _sound(found.meaning, levels, velocity)),
            )
    for place, velocity in velocities.items():
        if velocity:
            yield exact[place], Sign(place[0], exact[place].closing, "", sound=_sound(Meaning(), levels, velocity))


def _joined(signs: list[tuple[Direction, Sign]]) -> Iterator[tuple[int, Sign]]:
    """Each sign with its source line. A dynamic joins the words at its place, or Verovio overprints the two."""

    def place(sign: Sign) -> tuple[int, bool, bool, int]:
        return sign.time, sign.closing, sign.above, sign.staff

    waiting = {place(sign): sign for found, sign in signs if found.kind == "dynamic"}
    leading: dict[int, Sign] = {}
    for found, sign in signs:
        if found.kind == "words" and place(sign) in waiting:
            meaning = found.meaning
            if not (meaning.dynamic or meaning.technique or meaning.is_tempo):
                leading[id(sign)] = waiting.pop(place(sign))
    taken = set(map(id, leading.values()))
    for found, sign in signs:
        if first := leading.get(id(sign)):
            types = first.types + re.sub("(<words[^>]*>)", r"\1 ", sign.types, count=1)
            yield found.line, sign._replace(types=types, sound=first.sound)
        elif id(sign) not in taken:
            yield found.line, sign


def _sound(meaning: Meaning, levels: Mapping[str, float], velocity: float | None = None) -> str:
    velocity = velocity or levels.get(meaning.dynamic)
    sound = f' dynamics="{decimal(100 * velocity / _FORTE)}"' if velocity else ""
    if meaning.technique:
        sound += f' pizzicato="{"yes" if meaning.technique == "pizzicato" else "no"}"'
    return sound


def _harmony(chord: ChordSymbol) -> str:
    def named(name: str, pitch: Pitch) -> str:
        return wrapped(name, element(f"{name}-step", LETTERS[pitch.step]) + element(f"{name}-alter", pitch.alter or ""))

    if chord.quality == "none":
        # The schema asks for a root, and an empty text hides it.
        return f'<root><root-step text="">C</root-step></root><kind text="{escaped(chord.text or "N.C.")}">none</kind>'
    kind = element("kind", chord.quality, "" if chord.text is None else f' text="{escaped(chord.text)}"')
    degrees = (
        wrapped(
            "degree",
            element("degree-value", number) + element("degree-alter", alter) + element("degree-type", change),
            ' print-object="no"' * hidden,
        )
        for number, alter, change, hidden in chord.degrees
    )
    return named("root", chord.root) + kind + (named("bass", chord.bass) if chord.bass else "") + "".join(degrees)


def aligned(found: Direction) -> str:
    return f' halign="{found.align}"' if found.align != "left" else ""


@lru_cache(maxsize=256)
def _dynamic(letters: str) -> str:
    return typed(
        f"<dynamics>{f'<{letters}/>' if letters in _DYNAMICS else element('other-dynamics', letters)}</dynamics>"
    )


@lru_cache(maxsize=1024)
def words_xml(text: str, looks: str, mark: Metronome | Equation | None = None) -> str:
    """Words, with a metronome mark in them or a dynamic at either end as an element of its own."""
    if mark:
        return _words(mark.before, looks) + _metronome(mark) + _words(mark.after, looks)
    edges = _EDGE_DYNAMICS.fullmatch(text) if len(text) < 200 else None
    first, words, last = edges.groups() if edges else (None, text, None)
    words = f"{' ' * bool(first)}{words}{' ' * bool(last)}"
    return (_dynamic(first) if first else "") + _words(words, looks) + (_dynamic(last) if last else "")


def _words(text: str, looks: str) -> str:
    return typed(element("words", text, looks)) if text.strip() else ""


def _metronome(mark: Metronome | Equation) -> str:
    def value(unit: str, dotted: bool) -> str:
        return f"<beat-unit>{unit}</beat-unit>{'<beat-unit-dot/>' * dotted}"

    if isinstance(mark, Equation):
        sides = value(*mark.left) + value(*mark.right)
    else:
        sides = f"{value(mark.unit, mark.dotted)}<per-minute>{escaped(mark.figure)}</per-minute>"
    return typed(f'<metronome parentheses="{"yes" if mark.enclosed else "no"}">{sides}</metronome>')


def _line_signs(spanners: Sequence[Spanner], texted: bool, staves: int) -> Iterator[Sign]:
    """Both ends of each line. Lines of one kind that overlap get different numbers, and a pedal is under all staves."""
    busy: dict[str, list[tuple[int, int]]] = {}
    for spanner in spanners:
        name: str = "wedge" if spanner.sense else spanner.kind
        start, stop = spanner.start, spanner.stop
        ends = busy.setdefault(name, [])
        # An ottava stands among its own staff's notes, so in the file it may overlap one that is over on another.
        home = start.staff if spanner.octaves else 0
        free = (number for number, (end, place) in enumerate(ends) if end <= start.time and place == home)
        number = next(free, len(ends))
        ends[number : number + 1] = [(stop.time, home)]
        numbered = f' number="{number % NUMBERS + 1}"'
        above = _above(start, texted and name != "pedal")
        if spanner.sense:
            opening = f' type="{spanner.kind}"'
        elif spanner.octaves:
            above = spanner.octaves > 0
            numbered += f' size="{7 * abs(spanner.octaves) + 1}"'
            name, opening = "octave-shift", f' type="{"down" if above else "up"}"'
        else:
            opening = ' type="start"'
            # MuseScore 3 neither plays a pedal that has no line, nor keeps it clear of the notes.
            numbered = ' line="yes" sign="yes"' if name == "pedal" else numbered
        lasts = stop.time > start.time
        staff = staves if name == "pedal" and not above else start.staff
        sign = Sign(start.time, start.closing and not lasts, "", above, staff, octaves=spanner.octaves or None)
        yield sign._replace(types=typed(f"<{name}{opening}{numbered}/>"))
        sign = sign._replace(time=stop.time, closing=lasts or start.closing, octaves=sign.octaves and 0)
        yield sign._replace(types=typed(f'<{name} type="stop"{numbered}/>'))

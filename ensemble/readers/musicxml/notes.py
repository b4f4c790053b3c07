"""The `note` element, apart from its place in time."""

from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple, cast, get_args

from ensemble import limits
from ensemble.readers.musicxml.lyrics import read_lyrics
from ensemble.readers.musicxml.notations import read_notations
from ensemble.readers.musicxml.source import Element, Source, decimal, shown
from ensemble.readers.musicxml.tables import ACCIDENTALS, COLOURS, HEADS, STEMS
from ensemble.score import NOTE_VALUES, USUAL, Beam, Glyph, GraceSound, Look, Mark, Note, Pitch
from ensemble.score.notes import EDITORIAL, NoteKind
from ensemble.score.pitch import LETTERS

_VALUES = frozenset((*NOTE_VALUES, "512th", "1024th"))
_BEAMS = frozenset(get_args(Beam))
_READ = frozenset((
    "grace", "cue", "chord", "pitch", "unpitched", "rest", "duration", "tie", "instrument", "voice", "type", "dot",
    "accidental", "time-modification", "stem", "notehead", "staff", "beam", "notations", "lyric",
))  # fmt: skip
_PLAYBACK = {
    "dynamics": "the velocities of single notes",
    "attack": "the early or late starts and ends of single notes",
    "release": "the early or late starts and ends of single notes",
    "time-only": "the passes on which a note or sound is to be played",
}
#: The middle line under a treble or percussion clef.
_MIDDLE = Pitch(6, 0, 4)


class Written(NamedTuple):
    """A note at time 0, with the names that only its part can resolve."""

    note: Note
    voice: str
    instrument: str
    unpitched: bool
    ends_tie: bool
    #: A rest's place on the staff.
    place: Pitch | None
    #: The ticks by which the file's duration was rounded.
    rounding: float


def read_note(element: Element, tick: float, source: Source) -> Written | None:
    """`tick` is the ticks to one of the part's divisions. None is for a note that is left out."""
    children = {child.tag: child for child in element}
    for tag in children.keys() - _READ:
        source.leave_out(children[tag])
    get, grace = children.get, children.get("grace")
    pitch = _pitch(children["pitch"], source) if "pitch" in children else None
    if "unpitched" in children:
        pitch = _place(children["unpitched"]) or _MIDDLE
    elif "pitch" not in children and "rest" not in children:
        source.error(element, "this note has neither a pitch nor a <rest>", "add one of them")
    if grace is not None and (pitch is None or "cue" in children):
        source.leave_out(element, "grace notes that are rests or cues")
        return None
    duration, rounding = (0, 0.0) if grace is not None else _duration(element, children, tick, source)
    if grace is None and not duration:
        return None
    hidden = element.get("print-object") == "no"
    kind: NoteKind = "note" if pitch else "space" if hidden else "rest"
    kind = "grace" if grace is not None else "cue" if "cue" in children and kind != "space" else kind
    glyph = _glyph(element, children, source)
    marks = read_notations(element, source) if "notations" in children else []
    if glyph.accidental and (flags := {name for name, value in children["accidental"].items() if value == "yes"}):
        marks.append(Mark("cautionary", level="" if flags.isdisjoint(("editorial", "bracket")) else EDITORIAL))
    for name in _PLAYBACK.keys() & element.keys() if pitch else ():
        source.unheard(element, _PLAYBACK[name])
    tag = "tie" if source.sounds_ties else "tied"
    ties = [tie.get("type") for tie in element.iter(tag)] if "tie" in children or not source.sounds_ties else []
    note = Note(
        0,
        duration,
        0,
        kind,
        pitch,
        chord="chord" in children,
        tie="start" in ties and pitch is not None,
        staff=source.whole(get("staff"), 1, limits.STAVES, 1),
        glyph=glyph,
        marks=tuple(marks),
        lyrics=read_lyrics(element, source) if "lyric" in children else (),
        look=_look(get("notehead"), hidden and kind != "space", source),
        grace=None if grace is None else _grace(grace, tick, source),
        technique="pizzicato" if element.get("pizzicato") == "yes" else "",
    )
    voice = (children["voice"].text or "").strip() if "voice" in children else ""
    if "instrument" in children and element.find("instrument") is not children["instrument"]:
        source.unheard(element, "the further instruments of a note that names several")
    instrument = children["instrument"].get("id", "") if "instrument" in children else ""
    place = _place(children["rest"]) if "rest" in children and len(children["rest"]) else None
    return Written(note, voice, instrument, "unpitched" in children, "stop" in ties, place, rounding)


@lru_cache(maxsize=1024)
def read_pitch(step: str | None, alter: str | None, octave: str | None) -> Pitch | None:
    """A microtone's alteration is rounded towards the natural."""
    letter, semitones, height = (step or "").strip().upper(), decimal((alter or "").strip() or "0"), decimal(octave)
    if len(letter) != 1 or letter not in LETTERS or semitones is None or height not in range(10) or abs(semitones) > 4:
        return None
    cents = round(100 * semitones)
    return Pitch(LETTERS.index(letter), int(cents / 100), int(height or 0), cents - 100 * int(cents / 100))


def _pitch(element: Element, source: Source) -> Pitch | None:
    texts = {child.tag: child.text for child in element}
    values = texts.get("step"), texts.get("alter"), texts.get("octave")
    if (pitch := read_pitch(*values)) is None:
        problem = f'the pitch "{shown(" ".join(filter(None, values)))}" cannot be read'
        source.error(element, problem, "give it a <step> from A to G, an <octave> from 0 to 9, and a small <alter>")
    return pitch


def _place(element: Element) -> Pitch | None:
    return read_pitch(element.findtext("display-step"), None, element.findtext("display-octave"))


def drawn_length(note: Element) -> Fraction | None:
    """The quarters that a note's type, dots and tuplet stand for."""
    value, dots, ratio = "", 0, []
    for child in note:
        if child.tag == "type":
            value = child.text or ""
        elif child.tag == "dot":
            dots += 1
        elif child.tag == "time-modification":
            ratio = [number.text for number in child][:2]
    return _length(value.strip(), min(dots, 4), *ratio)


@lru_cache(maxsize=256)
def _length(value: str, dots: int, actual: str | None = "1", normal: str | None = "1") -> Fraction | None:
    count, room = int(decimal(actual) or 0), int(decimal(normal) or 0)
    if value not in NOTE_VALUES or not (0 < count <= limits.TUPLET and 0 < room <= limits.TUPLET):
        return None
    return Glyph(value, dots).quarters * room / count


def _duration(note: Element, children: dict[str, Element], tick: float, source: Source) -> tuple[int, float]:
    """Ticks, and their distance from the file's. A tuplet that is rounded to whole divisions is made exact."""
    element = children.get("duration")
    stated = None if element is None else decimal(element.text)
    drawn = drawn_length(note) if not stated or "time-modification" in children else None
    exact = None if drawn is None else source.divisions * drawn.numerator / drawn.denominator
    if element is not None and (stated is None or stated < 0):
        source.error(element, f'the duration "{shown(element.text or "")}" cannot be read', "write a number above 0")
        return 0, 0.0
    if not stated:
        if exact or "rest" not in children:
            outcome = "so its <type> decides" if exact else "and is left out"
            source.warn(note, f"this note has no duration, {outcome}", "give it a <duration> above 0")
        return round(exact or 0), 0.0
    ticks = stated * tick
    if exact and exact.is_integer() and abs(exact - ticks) < min(tick, ticks / 8):
        return int(exact), abs(int(exact) - ticks)
    return max(round(ticks), 1), 0.0


def _glyph(note: Element, children: dict[str, Element], source: Source) -> Glyph:
    get, grace, size = children.get, children.get("grace"), children.get("type")
    value = source.choice(size, _VALUES)
    if value not in NOTE_VALUES and size is not None and value:
        source.differs(size, "notes shorter than a 256th are played, but have no shape of their own on the page")
        value = ""
    if "rest" in children and children["rest"].get("measure") == "yes":
        value = ""
    ratio = None
    if (tuplet := get("time-modification")) is not None:
        actual, normal = (
            source.whole(tuplet.find(tag), 1, limits.TUPLET, 0) for tag in ("actual-notes", "normal-notes")
        )
        ratio = (actual, normal) if actual and normal and actual != normal else None
    beams = (source.choice(beam, _BEAMS) for beam in note.iterchildren("beam")) if "beam" in children else ()
    overall = note.get("color", "")
    colour = (overall or (children["notehead"].get("color", "") if "notehead" in children else ""))[-6:].upper()
    if colour not in COLOURS:
        source.leave_out(note, "colours other than red, green and blue")
    accidental = source.choice(get("accidental"), ACCIDENTALS)
    return Glyph(
        value or ("" if grace is None else "eighth"),
        min(len(note.findall("dot")), 4) if value and "dot" in children else 0,
        "" if accidental == "other" else accidental,
        ratio if value else None,
        STEMS.get((children["stem"].text or "").strip(), "") if "stem" in children else "",
        tuple(cast(Beam, beam) for beam in beams if beam)[:8],
        "small" if size is not None and size.get("size") == "cue" and grace is None else "",
        grace is not None and grace.get("slash") == "yes",
        colour=COLOURS.get(colour, ""),
        all_coloured=bool(overall and COLOURS.get(colour)),
    )


def _look(head: Element | None, hidden: bool, source: Source) -> Look:
    if head is None:
        return Look(hidden=True) if hidden else USUAL
    shape = (head.text or "").strip()
    if shape not in HEADS:
        source.leave_out(head, "note heads other than crosses and diamonds")
    if head.get("parentheses") == "yes":
        source.leave_out(head, "parentheses around note heads")
    return Look(hidden=hidden, head=HEADS.get(shape, ""))


def _grace(element: Element, tick: float, source: Source) -> GraceSound | None:
    ways: tuple[Literal["previous", "following"], ...] = ("previous", "following")
    for way in ways:
        if (share := source.whole(element, 0, 100, None, f"steal-time-{way}")) is not None:
            return GraceSound(way, share or None)
    made = source.number(element, 0, round(64 * source.divisions / tick), None, "make-time")
    return None if made is None else GraceSound("make", round(made * tick) or None)

"""The `direction` and `sound` elements."""

import re
from collections.abc import Iterator
from typing import Literal

from ensemble.readers.musicxml.source import Element, Source, decimal
from ensemble.readers.musicxml.tables import CODA, SEGNO
from ensemble.readers.musicxml.words import dynamics_text, metronome_text, plain_text, symbol_text
from ensemble.score import USUAL, Direction, Look, Meaning, dynamic_of
from ensemble.score.signs import DirectionKind

#: For each element with two ends and its `type`: the directions that it stands for.
_ENDS: dict[str, dict[str, tuple[DirectionKind, ...]]] = {
    "wedge": {"crescendo": ("wedge-start",), "diminuendo": ("wedge-start",), "stop": ("wedge-stop",)},
    "dashes": {"start": ("dashes-start",), "stop": ("dashes-stop",)},
    "octave-shift": {"up": ("shift-up",), "down": ("shift-down",), "stop": ("shift-stop",)},
    "pedal": {
        "start": ("pedal-start",), "resume": ("pedal-start",), "stop": ("pedal-stop",), "discontinue": ("pedal-stop",),
        "change": ("pedal-stop", "pedal-start"),
    },
}  # fmt: skip
_LEFT_OUT = {"bracket": "brackets over or under the staff", "pedal": "sostenuto pedals"}
#: The attributes of `sound` that steer the player.
_STEERING: dict[str, tuple[DirectionKind, Meaning]] = {
    "segno": ("sound-segno", Meaning()),
    "coda": ("sound-coda", Meaning()),
    "forward-repeat": ("sound-repeat", Meaning()),
    "dacapo": ("sound-da-capo", Meaning(jump="capo")),
    "dalsegno": ("sound-da-capo", Meaning(jump="segno")),
    "tocoda": ("sound-to-coda", Meaning()),
    "fine": ("sound-fine", Meaning()),
}
#: These take effect where their bar ends, wherever in it their words stand.
LEAVING = ("sound-da-capo", "sound-to-coda", "sound-fine")
_TEXT_SIGNS: dict[DirectionKind, str] = {"segno": SEGNO, "coda": CODA}
_ALIGNMENTS: dict[str | None, Literal["left", "center", "right"]] = {"center": "center", "right": "right"}
#: The velocity that `dynamics` is a percentage of.
_FORTE = 90
#: The spread at a wedge's open end, in tenths of a staff space.
_SPREAD = 15
#: From this size in points on, words above the staff are the title of a section.
_TITLE_SIZE = 14


def read_direction(element: Element, at: Direction, source: Source) -> list[Direction]:
    """`at` has the time, line and staff. All the words, dynamics and metronome marks in it make one text."""
    at = at._replace(above=_is_above(element))
    sound = element.find("sound")
    found: list[Direction] = []
    text = letters = ""
    words: list[Element] = []
    tempo: float | None = None
    for child in element.iterfind("direction-type/*"):
        tag, piece = child.tag, ""
        if tag == "words":
            piece = plain_text(child, source)
            words += [child] * bool(piece.strip())
        elif tag == "symbol":
            piece = symbol_text(child, source)
        elif tag == "dynamics":
            piece = f" {dynamics_text(child, source)} "
            letters += piece
            words += [child] * (child.get("print-object") == "no")
        elif tag == "metronome":
            piece, tempo = metronome_text(child)
            if not piece:
                source.differs(child, "metronome marks with unusual note values are not printed")
            piece = f" {piece} " * (child.get("print-object") != "no")
        else:
            found += _signs(child, at, source)
        text += piece
    text = re.sub(r"(?<=[(\[]) | (?=[)\]])", "", " ".join(text.split()))
    for kind, sign in _TEXT_SIGNS.items() if not text.isascii() else ():
        if sign in text:
            # By itself or with its name it is the sign. In "To Coda" or "D.S." it only stands for its name.
            rest = " ".join(text.replace(sign, " ").split())
            alone = rest.lower() in ("", kind)
            found += [at._replace(kind=kind, above=True)] * alone
            text = (
                rest
                if alone or kind in rest.lower() or (kind == "segno" and "S." in rest)
                else text.replace(sign, kind.title())
            )
    heard = [] if sound is None else list(read_sound(sound, at, source, text, {one.kind for one in found}))
    if tempo and not any(one.kind == "sound-tempo" for one in heard) and "=" not in text:
        heard.append(at._replace(kind="sound-tempo", value=tempo))
    if any((dynamic := dynamic_of(word)) and dynamic.attack for word in letters.split()):
        # Programs give a sforzando a velocity, which must not stay as the level.
        heard = [one for one in heard if one.kind != "sound-velocity"]
    if text:
        found.insert(0, _worded(text, at, element, words, heard, tempo is not None))
        if dynamic_of(text) and (letters or not words or words[0].get("font-style") != "normal"):
            exact = next((one for one in heard if one.kind == "sound-velocity"), None)
            heard = [one for one in heard if one is not exact]
            velocity = exact and min(round(_FORTE * (exact.value or 0) / 100, 1), 127)
            found[0] = found[0]._replace(kind="dynamic", value=velocity or None)
    return found + heard


def _is_above(element: Element) -> bool:
    """Where it has no placement, its height says."""
    if (placement := element.get("placement")) is not None:
        return placement == "above"
    sign = element.find("*/*[@default-y]")
    return sign is not None and (decimal(sign.get("default-y")) or 0) >= 0


def _worded(
    text: str, at: Direction, element: Element, words: list[Element], heard: list[Direction], timed: bool
) -> Direction:
    get = words[0].get if words else {"": ""}.get
    style, bold = get("font-style"), get("font-weight") == "bold"
    font: Literal["", "roman", "bold", "italic"] = "italic" if style == "italic" else "bold" if bold else "roman"
    look = Look(font=font if words else "", hidden=get("print-object") == "no")
    large = (decimal(get("font-size")) or 0) >= _TITLE_SIZE and font != "italic"
    timed = timed or (font == "bold" and any(one.kind == "sound-tempo" for one in heard))
    if timed or (at.above and (large or (font == "bold" and element.get("system", "none") != "none"))):
        return at._replace(kind="heading", text=text, above=True, look=Look(hidden=look.hidden))
    align = _ALIGNMENTS.get(get("halign") or get("justify"), "left")
    return at._replace(kind="words", text=text, align=align, look=USUAL if look == USUAL else look)


def _signs(element: Element, at: Direction, source: Source) -> Iterator[Direction]:
    tag, end = str(element.tag), element.get("type", "")
    if tag == "segno":
        yield at._replace(kind="segno", above=True)
    elif tag == "coda":
        yield at._replace(kind="coda", above=True)
    elif tag == "rehearsal":
        yield at._replace(kind="rehearsal", text=" ".join(plain_text(element, source).split()), above=True)
    elif kinds := _ENDS.get(tag, {}).get(end):
        value = _SPREAD if end == "diminuendo" else None
        if tag == "octave-shift" and (size := element.get("size", "8").strip()) != "8":
            if size in ("15", "22"):
                value = int(size)
            elif end != "stop":
                source.warn(element, "this octave shift is not of 8, 15 or 22, and is drawn as 8", "correct its size")
        number = 0 if tag == "pedal" else int(decimal(element.get("number")) or 1)
        yield from (at._replace(kind=kind, value=value, number=number) for kind in kinds)
    elif end not in ("continue", "stop"):
        source.leave_out(element, _LEFT_OUT.get(tag, ""))


def read_sound(element: Element, at: Direction, source: Source, text: str, signs: set[str]) -> Iterator[Direction]:
    """`text` and `signs` are what is printed with it, which may say the same."""
    if tempo := source.number(element, 0, 10_000, None, "tempo"):
        yield at._replace(kind="sound-tempo", value=tempo)
    # MuseScore gives a velocity of -1 to words that have none.
    if (velocity := source.number(element, -2, 1000, -1, "dynamics")) >= 0:
        yield at._replace(kind="sound-velocity", value=velocity)
    if (plucked := element.get("pizzicato")) and not re.search("piz|arco", text, re.IGNORECASE):
        yield at._replace(kind="words", text="pizz." if plucked == "yes" else "arco", look=Look(hidden=True))
    if (pedal := element.get("damper-pedal")) and signs.isdisjoint(("pedal-start", "pedal-stop")):
        yield at._replace(kind="pedal-stop" if pedal in ("no", "0") else "pedal-start", above=False)
    steers = [name for name in _STEERING if element.get(name, "no") != "no"]
    turn = re.search("[1-9]", element.get("time-only", ""))
    for name in steers:
        kind, meaning = _STEERING[name]
        yield at._replace(kind=kind, text=element.get(name, ""), value=turn and int(turn[0]), meaning=meaning)
    if turn and not steers:
        source.unheard(element, "the passes on which a note or sound is to be played")
    if element.get("soft-pedal", "no") != "no" or element.get("sostenuto-pedal", "no") != "no":
        source.unheard(element, "the sounds of the soft and sostenuto pedals")
    for child in element.iterchildren("swing", "play"):
        source.unheard(
            child, "settings for swing" if child.tag == "swing" else "mutes and other ways of playing in <play>"
        )

"""What stands on one note or chord: articulations, ornaments, dynamics, lyrics and the look of its heads."""

from typing import NamedTuple

from ensemble.export.guido.tags import Exact, Parameter, shift, tag
from ensemble.score import Look, Mark, Note, Syllable
from ensemble.score.lines import Chord
from ensemble.score.pitch import ALTERS, LETTERS
from ensemble.score.tremolos import ALTERNATIONS, strokes

#: The tags that enclose a note for each mark, with their parameters.
_ENCLOSING: dict[str, tuple[tuple[str, dict[str, Parameter]], ...]] = {
    "staccato": (("stacc", {}),),
    "spiccato": (("stacc", {"type": "heavy"}),),
    "staccatissimo": (("stacc", {"type": "heavy"}),),
    "tenuto": (("ten", {}),),
    "detached-legato": (("ten", {}), ("stacc", {})),
    "accent": (("accent", {}),),
    "strong-accent-up": (("marcato", {}),),
    "strong-accent-down": (("marcato", {"position": "below"}),),
    "fermata": (("fermata", {}),),
    "fermata-inverted": (("fermata", {"position": "below"}),),
    "up-bow": (("bow", {"type": "up"}),),
    "down-bow": (("bow", {"type": "down"}),),
    "harmonic": (("harmonic", {}),),
    "stopped": (("pizz", {"type": "lefthand"}),),
    "snap-pizzicato": (("pizz", {"type": "snap"}),),
    "trill": (("trill", {"wavy": "false"}),),
    "wavy-line": (("trill", {"tr": "false"}),),
    "wavy-continue": (("trill", {"tr": "false"}),),
    "shake": (("mord", {}),),
    "mordent": (("mord", {"type": "inverted"}),),
    "turn": (("turn", {}),),
    "delayed-turn": (("turn", {"dx": 4.0}),),
    "inverted-turn": (("turn", {"type": "inverted"}),),
    "tremolo": (("trem", {}),),
    "arpeggio": (("arpeggio", {}),),
}
_FINGERS = {"fingering": "", "open-string": "0", "thumb": "ϙ"}
#: The kinds of marks that are written, here or as ranges.
MARKS = frozenset((*_ENCLOSING, *_FINGERS, "breath", "glissando-start", "glissando-stop", *ALTERNATIONS))
_ORNAMENTS = ("trill", "mord", "turn")
#: The dynamics that the engine has a sign for.
_DYNAMICS = {"rf": "rfz"} | {
    letters: letters
    for letters in ("pppp", "ppp", "pp", "p", "mp", "mf", "f", "ff", "fff", "ffff", "fp", "sf", "sfz", "rfz", "fz")
}
#: In lyrics a blank, a hyphen and an underscore each lead on to the next note.
_LYRIC_SIGNS = str.maketrans({" ": "~", "-": "‐", "_": "‿", "~": "∼"})


class Marking(NamedTuple):
    before: list[str]
    #: Range tags, outermost first.
    around: list[str]
    after: list[str]


def chord_marks(chord: Chord, sung: bool) -> Marking:
    """The tags for the chord as a whole. Over a `sung` staff the dynamics go above, clear of the words."""
    marks = {(mark.kind, (mark.value, mark.upper, mark.lower)): mark for note in chord for mark in note.marks}
    kinds = {kind for kind, _ in marks}
    before, around, after = [], [], []
    for mark in marks.values():
        if mark.kind == "dynamic":
            before.append(dynamic(mark.value, mark.look, sung or mark.look.side == "above"))
        elif mark.kind == "grand-pause":
            before.append(tag("text", "G.P.", dy=14.0))
        elif mark.kind == "breath":
            after.append(tag("breathMark", **shift(mark.look.shift)))
        elif (chord[0].pitch or mark.kind.startswith("fermata")) and not (
            mark.kind.startswith("wavy") and "trill" in kinds
        ):
            around += _enclosing(mark, chord[0], "wavy-line" in kinds)
    verses = {syllable.verse: syllable for note in chord for syllable in note.lyrics if syllable.text}
    around += [_lyric(syllable, index == 0) for index, syllable in enumerate(verses.values())]
    return Marking(before, list(dict.fromkeys(around)), after)


def _enclosing(mark: Mark, note: Note, wavy: bool) -> list[str]:
    tags = []
    for name, fixed in _ENCLOSING.get(mark.kind, ()):
        suggested = shift(mark.look.shift)
        if name not in ("bow", "trem", "arpeggio"):
            suggested["position"] = mark.look.side or None
        parameters = fixed | {key: value for key, value in suggested.items() if value is not None}
        if wavy:
            parameters.pop("wavy", None)
        if name == "trem":
            parameters["style"] = tremolo_style(mark)
        elif name == "arpeggio" and mark.value == "down":
            parameters["direction"] = "down"
        if name in _ORNAMENTS and note.pitch and (sign := mark.upper or mark.lower) in ALTERS:
            letter, alter = LETTERS[(note.pitch.step + (1 if mark.upper else -1)) % 7].lower(), ALTERS[sign]
            parameters |= {"note": letter + ("#" * alter or "&" * -alter), "accidental": "force"}
        tags.append(tag(name, **parameters))
    return tags


def tremolo_style(mark: Mark) -> str | None:
    """The engine draws up to four strokes, and three unless it is told."""
    return "/" * min(strokes(mark), 4) or None


def dynamic(letters: str, look: Look, above: bool) -> str:
    """A dynamic. One that the engine has no sign for is its longest known beginning, and the rest in italics."""
    sign = next((letters[:size] for size in range(min(len(letters), 4), 0, -1) if letters[:size] in _DYNAMICS), "")
    if not sign or letters.strip("sfpmzr"):
        return tag("text", letters, fattrib="bi", **shift(look.shift, 14.0 if above else -4.0))
    place = placed(look, above)
    return tag("intens", _DYNAMICS[sign], after=letters[len(sign) :] or None, **place)


def placed(look: Look, above: bool) -> dict[str, Parameter]:
    """Where a dynamic or a wedge stands. Below the staff the engine keeps it clear of the notes."""
    return shift(look.shift, 19.0) if above else shift(look.shift) | {"autopos": "on"}


def _lyric(syllable: Syllable, first: bool) -> str:
    """The engine loses its place in lyrics within lyrics, so a note's further verses are plain text."""
    hyphen, height = "-" * syllable.hyphen, -1.0 - 4 * syllable.verse
    if first:
        return tag("lyrics", syllable.text.translate(_LYRIC_SIGNS) + hyphen, dy=height)
    return tag("text", syllable.text + hyphen, dy=height, textformat="ct")


def head_marks(note: Note, height: float | None) -> list[str]:
    """The range tags for one note head, or for a rest that stands `height` above its usual place."""
    tags = [tag("alter", Exact(f"{note.pitch.cents / 100:g}"))] if note.pitch and note.pitch.cents else []
    for mark in note.marks if note.pitch else ():
        if mark.kind == "cautionary":
            tags.append(tag("acc", **shift(note.look.accidental_shift)))
        elif mark.kind in _FINGERS:
            finger, place = _FINGERS[mark.kind] or mark.value, mark.look.side or "above"
            tags.append(tag("fingering", text=finger, position=place, **shift(mark.look.shift)))
    if note.look.height is not None:
        height = 4 - note.look.height / 5
    form = shift(note.look.shift, height)
    form["color"] = "0x00000000" if note.look.hidden else note.glyph.colour or None
    if note.pitch:
        del form["dy"]  # a head that is moved up or down would show another pitch
        form["style"] = note.look.head or None
    elif isinstance(form["dy"], float):
        form["dy"] = -form["dy"] or None  # for rests alone, the engine counts downward
    if note.glyph.style == "small":
        form["size"] = Exact("0.7")
    if any(value is not None for value in form.values()):
        tags.append(tag("noteFormat" if note.pitch else "restFormat", **form))
    return tags

"""The marks that stand on a single note."""

from functools import lru_cache

from ensemble.export.musicxml.markup import escaped, wrapped
from ensemble.score import Mark

#: For each kind of mark, the group that it belongs in, its element and that element's attributes.
ELEMENTS = {
    "trill": ("ornaments", "trill-mark", ""),
    "turn": ("ornaments", "turn", ""),
    "delayed-turn": ("ornaments", "delayed-turn", ""),
    # MusicXML's name for the short wavy sign without a stroke.
    "shake": ("ornaments", "inverted-mordent", ""),
    "mordent": ("ornaments", "mordent", ""),
    "slide": ("ornaments", "schleifer", ""),
    "accent": ("articulations", "accent", ""),
    "strong-accent-up": ("articulations", "strong-accent", ' type="up"'),
    "strong-accent-down": ("articulations", "strong-accent", ' type="down"'),
    "staccato": ("articulations", "staccato", ""),
    "tenuto": ("articulations", "tenuto", ""),
    "detached-legato": ("articulations", "detached-legato", ""),
    "spiccato": ("articulations", "spiccato", ""),
    "breath": ("articulations", "breath-mark", ""),
    "up-bow": ("technical", "up-bow", ""),
    "down-bow": ("technical", "down-bow", ""),
    "harmonic": ("technical", "harmonic", ""),
    "open-string": ("technical", "open-string", ""),
    "thumb": ("technical", "thumb-position", ""),
}
_STEPS: dict[int | None, str] = {0: "unison", 1: "half", 2: "whole"}
_FIXED = {
    "fermata": ("", '<fermata type="upright"/>'),
    "fermata-inverted": ("", '<fermata type="inverted"/>'),
    "back-tie-over": ("", '<tied type="let-ring" orientation="over"/>'),
    "back-tie-under": ("", '<tied type="let-ring" orientation="under"/>'),
}
#: The kinds of marks that are written, here or with the note and its ranges.
MARKS = frozenset((
    *ELEMENTS, *_FIXED, "tremolo", "wavy-line", "wavy-continue", "arpeggio", "accidental-above", "glissando-start",
    "glissando-stop",
))  # fmt: skip


@lru_cache(maxsize=4096)
def notations(marks: tuple[Mark, ...], ornaments: str, colour: str) -> str:
    """What goes into `notations`. `ornaments` are further elements for that group, and `colour` is an attribute."""
    groups = {"": "", "ornaments": "", "technical": "", "articulations": ""}
    for mark in marks:
        placement = (f' placement="{mark.look.side}"' if mark.look.side else "") + colour
        placement += sound_attributes(mark)
        if mark.kind in ELEMENTS:
            group, name, attributes = ELEMENTS[mark.kind]
            # MuseScore 3 reads one token too many after a mordent, and loses the part if that is no blank.
            groups[group] += f"<{name}{attributes}{placement}/> " + (_accidentals(mark) if group == "ornaments" else "")
        elif mark.kind in _FIXED:
            group, text = _FIXED[mark.kind]
            groups[group] += text.replace("/>", f"{colour}/>")
        elif mark.kind == "tremolo":
            groups["ornaments"] += f'<tremolo type="single">{mark.value or 3}</tremolo>'
        elif mark.kind == "fingering":
            for order, finger in enumerate(mark.value.split("-")):
                substitution = ' substitution="yes"' if order else ""
                groups["technical"] += f"<fingering{substitution}{placement}>{escaped(finger)}</fingering>"
        elif mark.kind == "wavy-line":
            ornaments += _accidentals(mark) if ornaments else ""
    groups["ornaments"] += ornaments
    return "".join(wrapped(group, text) if group else text for group, text in groups.items())


def sound_attributes(mark: Mark) -> str:
    """How the source plays an ornament. The count of beats is always stated, since readers heed nothing without it."""
    if mark.sound is None or mark.kind in ("tremolo", "slide"):
        return ""
    start, interval, beats, second, last, turn, accelerate = mark.sound
    values = {
        "start-note": "below" if start == "lower" else start,
        "trill-step": _STEPS.get(interval),
        "two-note-turn": _STEPS.get(turn or None),
        "accelerate": "yes" * accelerate,
        "beats": beats or (3 if mark.kind == "mordent" else 4),
        "second-beat": second and min(second, 100),
        "last-beat": last and min(last, 100),
    }
    return "".join(f' {name}="{value}"' for name, value in values.items() if value)


def _accidentals(mark: Mark) -> str:
    signs = (("above", mark.upper), ("below", mark.lower))
    return "".join(f'<accidental-mark placement="{side}">{sign}</accidental-mark>' for side, sign in signs if sign)

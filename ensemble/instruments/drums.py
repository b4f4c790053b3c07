"""General MIDI's percussion keys: what each is called, and how an orchestra without samples can sound it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ensemble.instruments.catalogue import Timbre
from ensemble.instruments.names import recognise
from ensemble.score import Pitch
from ensemble.text import plain_words

#: The programs of General MIDI 2's drum kits, from 1.
KITS = (1, 9, 17, 25, 26, 33, 41, 49, 57)


class Drum(NamedTuple):
    name: str
    timbre: Timbre
    #: The tone of its head or body, or the middle of its noise.
    hertz: float


_TONES = {
    35: ("Acoustic bass drum", 50), 36: ("Bass drum", 58), 37: ("Side stick", 520), 41: ("Low floor tom", 82),
    43: ("High floor tom", 98), 45: ("Low tom", 116), 47: ("Low-mid tom", 138), 48: ("High-mid tom", 164),
    50: ("High tom", 195), 53: ("Ride bell", 2400), 56: ("Cowbell", 560), 60: ("High bongo", 420),
    61: ("Low bongo", 310), 62: ("Muted high conga", 350), 63: ("Open high conga", 290), 64: ("Low conga", 210),
    65: ("High timbale", 380), 66: ("Low timbale", 270), 67: ("High agogo", 900), 68: ("Low agogo", 670),
    71: ("Short whistle", 2500), 72: ("Long whistle", 2000), 75: ("Claves", 2300), 76: ("High wood block", 1050),
    77: ("Low wood block", 780), 78: ("Muted cuica", 700), 79: ("Open cuica", 400), 80: ("Muted triangle", 4200),
    81: ("Triangle", 4200),
}  # fmt: skip
_NOISES = {
    38: ("Snare drum", 1800), 39: ("Hand clap", 1300), 40: ("Electric snare", 2300), 42: ("Closed hi-hat", 8500),
    44: ("Pedal hi-hat", 6500), 46: ("Open hi-hat", 7500), 49: ("Crash cymbal", 5000), 51: ("Ride cymbal", 6000),
    52: ("Chinese cymbal", 3000), 54: ("Tambourine", 7000), 55: ("Splash cymbal", 6800), 57: ("Second crash", 4400),
    58: ("Vibraslap", 2600), 59: ("Second ride", 5500), 69: ("Cabasa", 8000), 70: ("Maracas", 9000),
    73: ("Short guiro", 3200), 74: ("Long guiro", 2800), 83: ("Sleigh bells", 7600),
}  # fmt: skip
_DRUMS = {key: Drum(name, "drum", hertz) for key, (name, hertz) in _TONES.items()} | {
    key: Drum(name, "noise", hertz) for key, (name, hertz) in _NOISES.items()
}
#: The key for words that the catalogue does not know, or would take for another drum. The first that fits counts.
_CALLED = {
    r"open.*hi ?hat|hi ?hat.*open": 46, r"(pedal|foot).*hi ?hat|hi ?hat.*(pedal|foot)": 44, r"hi ?hat|charleston": 42,
    r"ride.*bell": 53, r"\bride": 51, "splash": 55, r"chin(a|ese) cymbal|cymbal chin": 52, "crash": 49, r"\bkick": 36,
    r"(side|cross) ?stick": 37, r"floor tom|tom.*floor": 43, r"low.*\btom|tom.*\blow": 45,
    r"high.*\btom|tom.*\bhigh": 50, r"\btom(tom)?s?\b": 47, r"low.*bongo": 61, "bongo": 60, r"low.*conga|tumba": 64,
    "conga": 63, "timbal[ei]": 65, "agogo": 67, "cabasa": 69, "maraca|shaker": 70, "guiro": 73, "clave": 75,
    "temple block": 77, "cuica": 79, "clap": 39, "vibraslap": 58, "whistle": 71, "sleigh|jingle|grelot": 83,
}  # fmt: skip
_KIT = r"drum ?(set|kit)|drum group|^(drums|kit|batterie|batteria|schlagzeug)$"
#: The customary places of a kit on five lines: the drum that has an ordinary head there, and the one with a cross.
_PLACES = {
    "D4": (35, 44), "E4": (35, 44), "F4": (36, 44), "G4": (41, 41), "A4": (43, 43), "B4": (45, 37), "C5": (38, 37),
    "D5": (47, 47), "E5": (48, 42), "F5": (50, 51), "G5": (42, 42), "A5": (49, 49), "B5": (57, 57), "C6": (52, 52),
}  # fmt: skip


def drum_called(names: Iterable[str], place: Pitch, *, crossed: bool) -> int | None:
    """The key of an unpitched note, by the first of the `names` that tells. In a kit its place and its head do."""
    for words in map(plain_words, names):
        if key := next((key for pattern, key in _CALLED.items() if re.search(pattern, words)), None):
            return key
        if re.search(_KIT, words) and str(place) in _PLACES:
            return _PLACES[str(place)][crossed]
        if (kind := recognise(words)) and kind.unpitched is not None:
            return kind.unpitched
    return None


def drum(key: int) -> Drum:
    """The drum on a key, which may be one that General MIDI leaves free."""
    return _DRUMS.get(key) or Drum(f"Drum on key {key}", "drum", 440)

"""General MIDI's percussion keys: what each is called, and how an orchestra without samples can sound it."""

from typing import NamedTuple

from ensemble.instruments.catalogue import Timbre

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
    73: ("Short guiro", 3200), 74: ("Long guiro", 2800),
}  # fmt: skip
_DRUMS = {key: Drum(name, "drum", hertz) for key, (name, hertz) in _TONES.items()} | {
    key: Drum(name, "noise", hertz) for key, (name, hertz) in _NOISES.items()
}


def drum(key: int) -> Drum:
    """The drum on a key, which may be one that General MIDI leaves free."""
    return _DRUMS.get(key) or Drum(f"Drum on key {key}", "drum", 440)

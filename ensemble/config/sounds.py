"""What an instrument of the ensemble file comes to: its range, its timbre and its numbers in MIDI."""

import re
from dataclasses import replace

from ensemble.config.model import Instrument
from ensemble.instruments import (
    KINDS,
    PIZZICATO_PROGRAM,
    Glissando,
    Kind,
    Timbre,
    by_program,
    named_timbre,
    recognise,
    with_program,
)
from ensemble.text import name_key

__all__ = [
    "Glissando", "compass", "glissando_of", "is_called", "kind_played", "midi_bank", "midi_sound", "timbre_of",
    "with_sound",
]  # fmt: skip


def compass(instrument: Instrument) -> tuple[int, int] | None:
    """An instrument's lowest and highest sounding key: as its file states, else by its name, else by its program."""
    if instrument.unpitched is not None:
        return None
    if instrument.compass:
        return instrument.compass
    named = recognise(instrument.name)
    alike = with_program(instrument.program)
    # A "Bass" on a cello's program is no singer. A name that is only a voice's yields to the program.
    kinds = [named] if named and (named.family != "Voices" or named in alike) else alike
    return (min(kind.lowest for kind in kinds), max(kind.highest for kind in kinds)) if kinds else None


def kind_played(instrument: Instrument) -> Kind:
    """What its player holds: by its name, else by its program. A singer's name needs a sound that is held."""
    named, played = recognise(instrument.name), by_program(instrument.program)
    if instrument.unpitched is not None:
        return KINDS["Snare drum"]._replace(name=instrument.name, unpitched=instrument.unpitched)
    return named if named and (named.family != "Voices" or played.swells) else played


def glissando_of(instrument: Instrument) -> Glissando | None:
    """How it plays one, if at all."""
    return None if instrument.unpitched is not None else kind_played(instrument).glissando


def is_called(instrument: Instrument, name: str) -> bool:
    """Whether it has this name, apart from a number that tells it from others of its kind."""
    return bool(name) and name_key(name) in map(name_key, (instrument.name, re.sub(r" \d+$", "", instrument.name)))


def with_sound(instrument: Instrument) -> Instrument:
    """An instrument whose file gives it no sound has that of its name, or stays a piano."""
    kind = recognise(instrument.name) if instrument.sound_unstated else None
    if instrument.sound_unstated and instrument.technique and (kind is None or kind.pizzicato):
        return replace(instrument, program=PIZZICATO_PROGRAM)
    return replace(instrument, program=kind.program, unpitched=kind.unpitched) if kind else instrument


def midi_bank(instrument: Instrument) -> int:
    """128 times controller 0, plus controller 32. SoundFonts and GS number their banks by the first alone."""
    return instrument.bank * 128 if instrument.bank < 128 else instrument.bank


def midi_sound(instrument: Instrument) -> tuple[int, int, int]:
    """128 times the bank plus the program from 0, 128 times the volume plus the pan, and the drum's key or -1."""
    # 90 degrees is fully to one side, and a place behind the listener is mirrored to the front.
    side = 1 - abs((instrument.pan + 90) % 360 - 180) / 90
    volume, pan = int(1.27 * instrument.volume + 0.5), int(63.5 * (1 + side) + 0.5)
    struck = -1 if instrument.unpitched is None else instrument.unpitched
    return midi_bank(instrument) * 128 + instrument.program - 1, volume * 128 + pan, struck


def timbre_of(instrument: Instrument) -> Timbre:
    if instrument.unpitched is not None:
        return "drum"
    if instrument.technique == "pizzicato":
        return "plucked"
    # Program 1 is also what an instrument has that states none.
    named = named_timbre(instrument.name) if instrument.program == 1 else None
    return named or by_program(instrument.program).timbre

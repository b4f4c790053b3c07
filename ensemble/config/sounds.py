"""What the catalogue adds to an instrument of the ensemble file: a range, a program and a timbre."""

from dataclasses import replace

from ensemble.config.model import Instrument
from ensemble.instruments import PIZZICATO_PROGRAM, Timbre, by_program, named_timbre, recognise, with_program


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


def with_sound(instrument: Instrument) -> Instrument:
    """An instrument whose file gives it no sound has that of its name, or stays a piano."""
    kind = recognise(instrument.name) if instrument.sound_unstated else None
    if instrument.sound_unstated and instrument.technique and (kind is None or kind.pizzicato):
        return replace(instrument, program=PIZZICATO_PROGRAM)
    return replace(instrument, program=kind.program, unpitched=kind.unpitched) if kind else instrument


def timbre_of(instrument: Instrument) -> Timbre:
    if instrument.unpitched is not None:
        return "drum"
    if instrument.technique == "pizzicato":
        return "plucked"
    # Program 1 is also what an instrument has that states none.
    named = named_timbre(instrument.name) if instrument.program == 1 else None
    return named or by_program(instrument.program).timbre

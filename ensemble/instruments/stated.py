"""The kind of an instrument that a source names outright."""

from ensemble.instruments.catalogue import KINDS, PIZZICATO_PROGRAM, Kind, by_program, with_program
from ensemble.instruments.names import recognise
from ensemble.score import StatedInstrument

#: The General MIDI program that stands in for a standard sound which the catalogue lacks, by how its name begins.
_GROUPS = {
    "wind reed harmonica": 23, "wind reed": 69, "wind": 74, "brass": 62, "pluck": 25, "strings": 49, "synth pad": 90,
    "synth": 81, "pitched percussion": 13, "voice": 53,
}  # fmt: skip


def is_pizzicato(stated: StatedInstrument) -> bool:
    """Whether it is a way of playing a string instrument, and no instrument of its own."""
    return stated.program == PIZZICATO_PROGRAM or "pizz" in stated.name.casefold()


def stated_kind(stated: StatedInstrument, label: str = "") -> Kind | None:
    """Its kind, with its program. The `label` of its part only chooses among the kinds that share that program."""
    sound, named = _by_sound(stated.sound), recognise(stated.name)
    clues = [kind for kind in (sound, named, recognise(label)) if kind]
    if is_pizzicato(stated):
        return next((kind for kind in clues if kind.pizzicato), KINDS["Strings"])
    said = sound or named
    if said and said.unpitched is not None and stated.program in (None, said.program):
        return said
    program = stated.program or (said and said.program) or (not clues and _program_of(stated.sound))
    if not program:
        return None
    usual = by_program(program)
    # Song editions give the singer an oboe's program, which is clearer than a choir's.
    if sound and sound.family == "Voices" and usual.family != "Voices":
        return sound._replace(program=program)
    if sharing := [kind for kind in clues if kind in with_program(program)]:
        return next((kind for kind in sharing if kind is not usual), usual)
    if sound and sound.family == usual.family and sound.unpitched is None:
        return sound._replace(program=program)
    kin = [] if with_program(program) else [kind for kind in clues if kind.family == usual.family]
    return next((kind for kind in kin if kind.unpitched is None), usual)._replace(program=program)


def _program_of(sound: str) -> int | None:
    return next((program for start, program in _GROUPS.items() if sound.startswith(start)), None)


def _by_sound(sound: str) -> Kind | None:
    """A standard sound ends with its most telling word. Only a voice's is a singer's: "pluck bass" is none."""
    words = sound.split()
    # "flutes" is the group that also holds the recorders.
    kind = recognise(" ".join(word for word in reversed(words) if word != "flutes"))
    if kind is None or (kind.family == "Voices") != (words[0] == "voice"):
        return None
    return None if words[0] == "pitched" and kind.unpitched is not None else kind

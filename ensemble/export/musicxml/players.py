"""The instruments of a printed part: their MIDI properties, and which of them plays when."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from ensemble.config.model import Ensemble, Instrument
from ensemble.config.sounds import midi_bank
from ensemble.engrave import Page, Printed
from ensemble.export.channels import CHANNELS, DRUMS, plan
from ensemble.export.musicxml.markup import decimal, element
from ensemble.score import Note, Score

#: MusicXML can name this many.
_PORTS = 16


class Sound(NamedTuple):
    #: The `instrument` element, if a note needs one.
    element: str
    unpitched: bool


@dataclass(frozen=True, eq=False)
class Cast:
    id: str
    #: The `score-instrument`, `midi-device` and `midi-instrument` elements.
    declarations: str
    #: The usual instrument of each seat.
    usual: tuple[int, ...]
    #: By an instrument's index.
    sounds: dict[int, Sound]
    #: As in `Printed`.
    sharers: Mapping[int, int]

    def playing(self, seat: int, note: Note) -> Sound:
        """The notes of one chord may be different players', or for different drums."""
        usual = self.usual[self.sharers.get(note.id, seat)]
        return self.sounds.get(usual if note.instrument is None else note.instrument) or self.resting(seat)

    def resting(self, seat: int) -> Sound:
        return self.sounds.get(self.usual[seat]) or next(iter(self.sounds.values()))


def cast_parts(score: Score, ensemble: Ensemble, page: Page) -> list[Cast]:
    """`score` is the arranged one, from which a MIDI file in Static mode has the same channels."""
    # Notation programs play General MIDI, whatever the MIDI file is for.
    general = replace(ensemble, midi=replace(ensemble.midi, general=True))
    homes = {voice.id: home for voice, home in zip(ensemble.voices, plan(score, general), strict=True)}
    return [_cast(f"P{number}", ensemble, printed, homes) for number, printed in enumerate(page.parts, 1)]


def _cast(name: str, ensemble: Ensemble, printed: Printed, homes: Mapping[int, int | None]) -> Cast:
    used: dict[int, int | None] = {}
    for voice, part, *_ in printed.seats:
        played = dict.fromkeys(note.instrument for note in part.notes if note.pitch)
        for index in played or (None,):
            used.setdefault(voice.instrument(index), homes[voice.id])
    names = midi = ""
    sounds = {}
    for order, (index, channel) in enumerate(used.items(), 1):
        instrument, own = ensemble.instruments[index], f"{name}-I{order}"
        struck = instrument.unpitched
        label = element("instrument-name", instrument.name or own)
        names += f'      <score-instrument id="{own}">{label}</score-instrument>\n'
        if struck is not None:
            channel = (channel or 0) // CHANNELS * CHANNELS + DRUMS
        midi += _midi(own, instrument, channel, struck)
        # MuseScore plays an unpitched note that names no instrument by its place on the staff.
        named = len(used) > 1 or struck is not None
        sounds[index] = Sound(f'<instrument id="{own}"/>' * named, struck is not None)
    usual = tuple(seat.voice.instruments[0] for seat in printed.seats)
    return Cast(name, names + midi, usual, sounds, printed.sharers)


def _midi(name: str, instrument: Instrument, channel: int | None, struck: int | None) -> str:
    """MusicXML counts ports, channels, banks and percussion keys from 1."""
    port, number = (0, None) if channel is None or channel >= _PORTS * CHANNELS else divmod(channel, CHANNELS)
    device = f'      <midi-device id="{name}" port="{port + 1}"/>\n' if port else ""
    properties = (
        ("midi-channel", "" if number is None else number + 1),
        ("midi-bank", midi_bank(instrument) + 1),
        ("midi-program", instrument.program),
        ("midi-unpitched", "" if struck is None else struck + 1),
        ("volume", decimal(instrument.volume)),
        ("pan", decimal(instrument.pan)),
        ("elevation", decimal(instrument.elevation)),
    )
    elements = "".join(element(*pair) for pair in properties)
    return f'{device}      <midi-instrument id="{name}">{elements}</midi-instrument>\n'

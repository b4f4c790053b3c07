"""The instruments of a printed part: their MIDI properties, and which of them plays when."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

from ensemble.config.model import Ensemble, Instrument
from ensemble.engrave import Page, Printed
from ensemble.export.musicxml.markup import decimal, element
from ensemble.score import Note

_PERCUSSION_CHANNEL = 10


class Sound(NamedTuple):
    #: The `instrument` element, if a note needs one.
    element: str
    unpitched: bool


@dataclass(frozen=True, eq=False)
class Cast:
    id: str
    #: The `score-instrument` and `midi-instrument` elements.
    declarations: str
    #: The usual instrument of each seat.
    usual: tuple[int, ...]
    #: By an instrument's index and a note's own drum key.
    sounds: dict[tuple[int, int], Sound]
    #: As in `Printed`.
    sharers: Mapping[int, int]

    def playing(self, seat: int, note: Note) -> Sound:
        """The notes of one chord may be different players', or for different drums."""
        usual = self.usual[self.sharers.get(note.id, seat)]
        return self.sounds.get((usual if note.instrument is None else note.instrument, note.drum)) or self.resting(seat)

    def resting(self, seat: int) -> Sound:
        return self.sounds.get((self.usual[seat], 0)) or next(iter(self.sounds.values()))


def cast_parts(ensemble: Ensemble, page: Page) -> list[Cast]:
    """A voice without a channel gets the next one that no voice has claimed."""
    claimed = {voice.channel for voice in ensemble.voices}
    melodic = [channel for channel in range(1, 17) if channel != _PERCUSSION_CHANNEL]
    channels = cycle([channel for channel in melodic if channel not in claimed] or melodic)
    return [_cast(f"P{number}", ensemble, printed, channels) for number, printed in enumerate(page.parts, 1)]


def _cast(name: str, ensemble: Ensemble, printed: Printed, channels: Iterator[int]) -> Cast:
    spare = next(channels)
    used: dict[tuple[int, int], int] = {}
    for voice, part, *_ in printed.seats:
        played = dict.fromkeys((note.instrument, note.drum) for note in part.notes if note.pitch)
        for index, drum in played or ((None, 0),):
            used.setdefault((voice.instruments[0] if index is None else index, drum), voice.channel or spare)
    names = midi = ""
    sounds = {}
    for order, ((index, drum), channel) in enumerate(used.items(), 1):
        instrument, own = ensemble.instruments[index], f"{name}-I{order}"
        struck = drum or instrument.unpitched
        label = element("instrument-name", (instrument.name or own) + f" {drum}" * bool(drum))
        names += f'      <score-instrument id="{own}">{label}</score-instrument>\n'
        midi += _midi(own, instrument, channel, struck)
        # MuseScore plays an unpitched note that names no instrument by its place on the staff.
        named = len(used) > 1 or struck is not None
        sounds[index, drum] = Sound(f'<instrument id="{own}"/>' * named, struck is not None)
    usual = tuple(seat.voice.instruments[0] for seat in printed.seats)
    return Cast(name, names + midi, usual, sounds, printed.sharers)


def _midi(name: str, instrument: Instrument, channel: int, struck: int | None) -> str:
    """MusicXML counts banks and percussion keys from 1."""
    properties = (
        ("midi-channel", channel if struck is None else _PERCUSSION_CHANNEL),
        ("midi-bank", instrument.bank + 1),
        ("midi-program", instrument.program),
        ("midi-unpitched", "" if struck is None else struck + 1),
        ("volume", decimal(instrument.volume)),
        ("pan", decimal(instrument.pan)),
        ("elevation", decimal(instrument.elevation)),
    )
    return f'      <midi-instrument id="{name}">{"".join(element(*pair) for pair in properties)}</midi-instrument>\n'

"""The instruments of a printed part: their MIDI properties, and which of them plays when."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle

from ensemble.config.model import Ensemble, Instrument
from ensemble.engrave import Page, Printed
from ensemble.export.musicxml.markup import decimal, element

_PERCUSSION_CHANNEL = 10


@dataclass(frozen=True, eq=False)
class Cast:
    id: str
    #: The `score-instrument` and `midi-instrument` elements.
    declarations: str
    #: The usual instrument of each seat.
    usual: tuple[int, ...]
    #: For each instrument, the `instrument` element and whether it is unpitched.
    elements: dict[int, tuple[str, bool]]

    def playing(self, seat: int, instrument: int | None) -> tuple[str, bool]:
        return self.elements.get(self.usual[seat] if instrument is None else instrument) or next(
            iter(self.elements.values())
        )


def cast_parts(ensemble: Ensemble, page: Page) -> list[Cast]:
    """A voice without a channel gets the next one that no voice has claimed."""
    claimed = {voice.channel for voice in ensemble.voices}
    melodic = [channel for channel in range(1, 17) if channel != _PERCUSSION_CHANNEL]
    channels = cycle([channel for channel in melodic if channel not in claimed] or melodic)
    return [_cast(f"P{number}", ensemble, printed, channels) for number, printed in enumerate(page.parts, 1)]


def _cast(name: str, ensemble: Ensemble, printed: Printed, channels: Iterator[int]) -> Cast:
    instruments = ensemble.instruments
    spare = next(channels)
    used: dict[int, int] = {}
    for voice, part, *_ in printed.seats:
        played = dict.fromkeys(note.instrument for note in part.notes if note.pitch)
        for index in played or (None,):
            used.setdefault(voice.instruments[0] if index is None else index, voice.channel or spare)
    ids = {index: f"{name}-I{order}" for order, index in enumerate(used, 1)}
    names = {index: element("instrument-name", instruments[index].name or ids[index]) for index in used}
    declarations = "".join(f'      <score-instrument id="{ids[i]}">{names[i]}</score-instrument>\n' for i in used)
    declarations += "".join(_midi(ids[index], instruments[index], channel) for index, channel in used.items())
    playing = {
        index: (f'<instrument id="{ids[index]}"/>' * (len(used) > 1), instruments[index].unpitched is not None)
        for index in used
    }
    return Cast(name, declarations, tuple(seat.voice.instruments[0] for seat in printed.seats), playing)


def _midi(name: str, instrument: Instrument, channel: int) -> str:
    """MusicXML counts banks and percussion keys from 1."""
    struck = instrument.unpitched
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

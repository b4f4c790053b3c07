"""The instruments of a printed part: their MIDI properties, and which of them plays when."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle

from ensemble.arrange.layout import Layout, Printed
from ensemble.arrange.model import Arrangement
from ensemble.arrange.technique import instrument_changes
from ensemble.config.model import Instrument
from ensemble.export.musicxml.markup import decimal, element

_PERCUSSION_CHANNEL = 10


@dataclass(frozen=True, eq=False)
class Cast:
    id: str
    #: The `score-instrument` and `midi-instrument` elements.
    declarations: str
    #: For each seat, the times of its changes, and from each on the `instrument` element and whether it is unpitched.
    changes: tuple[tuple[list[int], list[tuple[str, bool]]], ...]

    def playing(self, seat: int, time: int) -> tuple[str, bool]:
        times, instruments = self.changes[seat]
        return instruments[bisect_right(times, time) - 1]


def cast_parts(arrangement: Arrangement, layout: Layout) -> list[Cast]:
    """A voice without a channel gets the next one that no voice has claimed."""
    claimed = {player.voice.channel for player in arrangement.players}
    melodic = [channel for channel in range(1, 17) if channel != _PERCUSSION_CHANNEL]
    channels = cycle([channel for channel in melodic if channel not in claimed] or melodic)
    return [_cast(f"P{number}", arrangement, printed, channels) for number, printed in enumerate(layout.parts, 1)]


def _cast(name: str, arrangement: Arrangement, printed: Printed, channels: Iterator[int]) -> Cast:
    instruments = arrangement.ensemble.instruments
    spare = next(channels)
    used: dict[int, int] = {}
    timelines = []
    for seat in printed.seats:
        changes = instrument_changes(arrangement, seat.player)
        timeline = {
            max(time - arrangement.start, 0): index for time, index in changes if time < max(arrangement.end, 1)
        }
        timelines.append(timeline)
        for index in timeline.values():
            used.setdefault(index, seat.player.voice.channel or spare)
    ids = {index: f"{name}-I{order}" for order, index in enumerate(used, 1)}
    names = {index: element("instrument-name", instruments[index].name or ids[index]) for index in used}
    declarations = "".join(f'      <score-instrument id="{ids[i]}">{names[i]}</score-instrument>\n' for i in used)
    declarations += "".join(_midi(ids[index], instruments[index], channel) for index, channel in used.items())
    playing = {
        index: (f'<instrument id="{ids[index]}"/>' * (len(used) > 1), instruments[index].unpitched is not None)
        for index in used
    }
    changing = tuple((list(timeline), [playing[index] for index in timeline.values()]) for timeline in timelines)
    return Cast(name, declarations, changing)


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

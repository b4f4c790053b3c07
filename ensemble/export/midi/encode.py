"""The file's bytes. mido writes it, and is handed the channel events between two meta events ready encoded."""

from io import BytesIO
from typing import NamedTuple

import numpy as np
from mido import Message, MetaMessage, MidiFile

from ensemble.export.channels import CHANNELS
from ensemble.export.midi.needs import PRESSURE, PROGRAM, Flags
from ensemble.export.midi.timing import Grid, Ints


class _Run(NamedTuple):
    """Channel events. As for a meta event, mido writes the delta `time`, then `bytes()`, and forgets the status."""

    time: int
    data: bytes
    type: str = "run"
    is_meta: bool = True
    is_realtime: bool = False

    def bytes(self) -> "bytes":
        return self.data


def file_bytes(
    file_type: int, grid: Grid, metas: list[list[MetaMessage | Message]], events: Ints, ports: bool
) -> bytes:
    """A file of `events` and of each track's `metas`, which come first at their tick. `ports` adds port events."""
    track, tick, channel = events[:3]
    moment = track << 32 | tick
    bounds = track.searchsorted(np.arange(len(metas) + 1)).tolist()
    places = [
        moment.searchsorted([number << 32 | message.time for message in messages]).tolist()
        for number, messages in enumerate(metas)
    ]
    #: For each track, the messages in order, each with the index of the event that it stands before.
    placed = [list(zip(*pair, strict=True)) for pair in zip(places, metas, strict=True)]
    if ports:
        for index in np.flatnonzero(np.diff(track << 32 | channel // CHANNELS, prepend=-1)).tolist():
            port = MetaMessage("midi_port", port=int(channel[index]) // CHANNELS, time=int(tick[index]))
            placed[track[index]].append((index, port))
    opening = np.zeros(len(tick) + 1, dtype=np.bool_)
    opening[[*bounds, *(index for messages in placed for index, _ in messages)]] = True
    data, offsets = _encoded(events, opening[:-1])
    file = MidiFile(type=file_type, ticks_per_beat=grid.quarter, charset=_charset(metas))
    for number, messages in enumerate(placed):
        done, now, stop = bounds[number], 0, bounds[number + 1]
        messages.sort(key=lambda pair: pair[0])
        end = max(grid.end, int(tick[stop - 1]) if stop > done else 0, messages[-1][1].time if messages else 0)
        written = file.add_track()
        for index, message in (*messages, (stop, MetaMessage("end_of_track", time=end))):
            if index > done:
                written.append(_Run(int(tick[done]) - now, data[offsets[done] : offsets[index]]))
                done, now = index, int(tick[index - 1])
            message.time, now = message.time - now, message.time
            written.append(message)
    output = BytesIO()
    file.save(file=output)
    return output.getvalue()


def _encoded(events: Ints, opening: Flags) -> tuple[bytes, Ints]:
    """The events in running status, and where each begins. One that is `opening` a run has no delta time."""
    _, tick, channel, kind, first, second = events
    delta, status = np.zeros_like(tick), kind | channel % CHANNELS
    delta[1:] = tick[1:] - tick[:-1]
    table = np.empty((len(tick), 7), dtype=np.uint8)
    used = np.ones(table.shape, dtype=np.bool_)
    delta[opening] = 0
    for column, shift in enumerate((21, 14, 7)):
        high = delta >> shift
        table[:, column], used[:, column] = high | 128, high > 0
    table[:, 3], table[:, 4], table[:, 5], table[:, 6] = delta & 127, status, first, second
    used[:, 3] = ~opening
    used[1:, 4] = opening[1:] | (status[1:] != status[:-1])
    used[:, 6] = (kind != PROGRAM) & (kind != PRESSURE.status)
    cells = np.flatnonzero(used)
    return table.ravel()[cells].tobytes(), cells.searchsorted(np.arange(0, table.size + 1, 7))


def _charset(metas: list[list[MetaMessage | Message]]) -> str:
    """MIDI names no encoding. Latin-1 is the custom, and UTF-8 what newer programs try."""
    fields = (vars(message) for messages in metas for message in messages)
    text = "".join(field.get("text") or field.get("name") or "" for field in fields)
    return "latin1" if max(text, default="") <= "\xff" else "utf-8"

"""A MIDI file played on paper. It is read as the SMF specification says, with nothing of the exporter's."""

import struct
from bisect import bisect_right
from collections import defaultdict, deque
from dataclasses import dataclass, field

BEND, PRESSURE, PROGRAM, RANGE = "bend", "pressure", "program", "range"
TEXT, COPYRIGHT, NAME, INSTRUMENT, LYRIC, MARKER, PORT, END, TEMPO, METRE, KEY = 1, 2, 3, 4, 5, 6, 33, 47, 81, 88, 89
SYSEX = 0xF0
_PARAMETER_CONTROLLERS = (6, 38, 100, 101)


@dataclass(slots=True)
class Sounded:
    """A note. `channel` is the port from 0 and the channel from 1, and `state` the channel's at the onset."""

    track: int
    channel: tuple[int, int]
    key: int
    velocity: int
    on: int
    state: dict
    off: int | None = None

    @property
    def program(self):
        return self.state[PROGRAM]

    @property
    def cents(self):
        return (self.state[BEND] - 8192) / 8192 * 100 * self.state[RANGE]


@dataclass
class Replay:
    type: int
    quarter: int
    tracks: int
    notes: list[Sounded] = field(default_factory=list)
    #: By kind: track, tick and data.
    metas: dict = field(default_factory=lambda: defaultdict(list))
    #: By channel and setting: tick and value.
    history: dict = field(default_factory=lambda: defaultdict(list))

    def texts(self, kind, encoding="latin1"):
        return [(tick / self.quarter, data.decode(encoding)) for _, tick, data in self.metas[kind]]

    @property
    def names(self):
        return [name for _, name in self.texts(NAME)]

    @property
    def metres(self):
        return [(tick / self.quarter, data[0], 2 ** data[1]) for _, tick, data in self.metas[METRE]]

    @property
    def tempos(self):
        return [(tick, int.from_bytes(data)) for _, tick, data in self.metas[TEMPO]]

    def seconds(self, ticks):
        starts, tempos = zip(*self.tempos, strict=True)
        elapsed = [0]
        for start, end, tempo in zip(starts, starts[1:], tempos, strict=False):
            elapsed.append(elapsed[-1] + (end - start) * tempo)
        steps = ((tick, bisect_right(starts, tick) - 1) for tick in ticks)
        return [(elapsed[step] + (tick - starts[step]) * tempos[step]) / self.quarter / 1e6 for tick, step in steps]

    def value(self, channel, setting, tick, default=None):
        changes = self.history[channel, setting]
        index = bisect_right(changes, tick, key=lambda change: change[0])
        return changes[index - 1][1] if index else default


def replay(data):
    """Play the file, and assert what every file must hold to. At one tick the tracks are played in their order."""
    assert data[:8] == b"MThd\0\0\0\6"
    file_type, tracks, quarter = struct.unpack(">HHH", data[8:14])
    assert 0 < quarter < 2**15
    found, events, at = Replay(file_type, quarter, tracks), [], 14
    for track in range(tracks):
        assert data[at : at + 4] == b"MTrk"
        size = int.from_bytes(data[at + 4 : at + 8])
        events += _track(data[at + 8 : at + 8 + size], track, found.metas)
        at += 8 + size
    assert at == len(data)
    events.sort(key=lambda event: event[0])
    _play(events, found)
    ticks = [tick for tick, _ in found.tempos]
    assert ticks[0] == 0 and len(set(ticks)) == len(ticks), "one tempo at tick 0, and never two at a tick"
    return found


def _number(data, at):
    value = 0
    for place in range(at, at + 4):
        value = value << 7 | data[place] & 127
        if data[place] < 128:
            return value, place + 1
    raise AssertionError("a variable-length number has more than four bytes")


def _track(data, track, metas):
    at = tick = port = stage = 0
    status = kind = None
    while at < len(data):
        assert kind != END
        delta, at = _number(data, at)
        tick, stage = tick + delta, 0 if delta else stage
        if data[at] >= SYSEX:
            kind, at = (SYSEX, at + 1) if data[at] == SYSEX else (data[at + 1], at + 2)
            size, at = _number(data, at)
            metas[kind].append((track, tick, data[at : at + size]))
            port = data[at] if kind == PORT else port
            status, at = None, at + size
            continue
        if data[at] >= 128:
            status, at = data[at], at + 1
        command = status >> 4
        first, second, at = (data[at], 0, at + 1) if command in (0xC, 0xD) else (data[at], data[at + 1], at + 2)
        assert first < 128 and second < 128
        rank = 0 if command == 8 else 2 if command == 9 else 1
        assert rank >= stage, f"at tick {tick} the order is not note-offs, settings, note-ons"
        stage = rank
        yield tick, track, (port, status % 16 + 1), command, first, second
    assert kind == END


def _play(events, found):
    states, sounding = defaultdict(dict), defaultdict(deque)
    for tick, track, channel, command, first, second in events:
        if command == 9:
            assert second > 0
            held = sounding[channel, first]
            assert not held or held[-1].on == tick, f"key {first} is struck at tick {tick} without being let go"
            held.append(Sounded(track, channel, first, second, tick, states[channel]))
            found.notes.append(held[-1])
        elif command == 8:
            held = sounding[channel, first]
            note = next(note for note in held if note.track == track)
            held.remove(note)
            note.off = tick
            assert note.off > note.on, f"key {first} has no length at tick {tick}"
        else:
            setting, value = {
                0xB: (first, second),
                0xC: (PROGRAM, first + 1),
                0xD: (PRESSURE, first),
                0xE: (BEND, second * 128 + first),
            }[command]
            state = states[channel]
            if setting != PROGRAM and setting not in _PARAMETER_CONTROLLERS:
                assert state.get(setting) != value, f"{setting} is sent twice with the value {value}"
            state = states[channel] = {**state, setting: value}
            if setting == PROGRAM:
                state["bank"] = (state.get(0), state.get(32))
            if setting in (6, 38) and (state[101], state[100]) == (0, 0):
                state[RANGE] = state[6] + state.get(38, 0) / 100
            found.history[channel, setting].append((tick, value))
    assert not any(sounding.values()), "notes hang"

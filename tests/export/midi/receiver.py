"""An MPE receiver in MIDI mode 3 that objects to what a sender must not or should not do.

It is written from the MIDI Association's "MIDI Polyphonic Expression", version 1.1, whose sections the faults name.
"""

from collections import defaultdict
from dataclasses import dataclass, field

BEND, PRESSURE, TIMBRE = "bend", "pressure", 74
_PARAMETER_ENTRY = (6, 38, 100, 101)


@dataclass
class Touch:
    """A note. Channels count from 1. `moves` has the ticks and values of its three controls, with the bend in cents."""

    track: int
    port: int
    channel: int
    key: int
    velocity: int
    on: int
    #: The program and controllers of its manager channel at the onset.
    zone: dict
    moves: dict
    off: int | None = None

    def at(self, control, tick):
        return [value for time, value in self.moves[control] if time <= tick][-1]


@dataclass
class Port:
    """One receiver, with a lower zone at most."""

    members: range = range(0)
    semitones: dict = field(default_factory=dict)
    #: By channel: all that it was last sent, the per-note controls sent since its last note-on, and its active notes.
    state: dict = field(default_factory=lambda: defaultdict(dict))
    fresh: dict = field(default_factory=lambda: defaultdict(set))
    active: dict = field(default_factory=lambda: defaultdict(list))
    tracks: set = field(default_factory=set)


def receive(file):
    """The notes of a `mido.MidiFile`, and its faults."""
    ports, notes, faults = defaultdict(Port), [], []
    for tick, track, number, message in sorted(_events(file, faults), key=lambda event: event[0]):
        port = ports[number]
        port.tracks.add(track)
        if message.type == "note_on" and message.velocity:
            channel = message.channel + 1
            zone = dict(port.state[1 if channel in port.members else channel])
            notes.append(Touch(track, number, channel, message.note, message.velocity, tick, zone, {}))
            found = _strike(port, notes[-1])
        elif message.type in ("note_on", "note_off"):
            found = _release(port, message.channel + 1, message.note, tick)
        else:
            found = _set(port, message.channel + 1, message, tick)
        faults += (f"{fault} (track {track}, tick {tick})" for fault in found)
    faults += ("2.2.1: two tracks play one zone" for port in ports.values() if len(port.tracks) > 1)
    faults += ("2.4: a note never ends" for note in notes if note.off is None)
    return notes, faults


def _events(file, faults):
    for track, messages in enumerate(file.tracks):
        tick = port = 0
        for message in messages:
            tick += message.time
            if message.type == "midi_port":
                port = message.port
            elif message.type == "sysex":
                faults += ["2.2.3: General MIDI On resets the receiver"] * (message.data[::2] == (0x7E, 0x09))
            elif not message.is_meta:
                yield tick, track, port, message


def _value(port, channel, control):
    value = port.state[channel].get(control, 0)
    return value / 8192 * 100 * port.semitones[channel] if control == BEND else value


def _strike(port, note):
    channel, active = note.channel, port.active[note.channel]
    if not port.members:
        yield "2.2.1: a note comes before the configuration message"
    elif channel == 1:
        yield "2.2.4.1: a note is on the manager channel"
    elif channel in port.members:
        if active and not all(port.active[member] for member in port.members):
            yield "2.2.4.1: a note shares a channel while another is unoccupied"
        if not active and port.fresh[channel] != {BEND, PRESSURE, TIMBRE}:
            yield "2.4: a note has no initial bend, pressure or controller 74"
        if not active and port.state[channel].get(PRESSURE):
            yield "A.4.2: pressure is not zero at a note-on"
        if len({port.semitones[member] for member in port.members}) > 1:
            yield "2.2.5: the members have different bend ranges"
        note.moves = {control: [(note.on, _value(port, channel, control))] for control in (BEND, PRESSURE, TIMBRE)}
    port.fresh[channel].clear()
    active.append(note)


def _release(port, channel, key, tick):
    active = port.active[channel]
    if (note := next((note for note in active if note.key == key), None)) is None:
        yield "2.4: a note-off has no note"
        return
    note.off = tick
    active.remove(note)
    if channel in port.members and not active:
        port.fresh[channel].clear()
        if port.state[channel].get(PRESSURE):
            yield "A.4.2: pressure is not zero at a note-off"


def _set(port, channel, message, tick):
    member = channel in port.members
    if message.type == "polytouch":
        yield from ["2.2.7: key pressure is on a member channel"] * member
        return
    if message.type == "control_change":
        control, value = message.control, message.value
    else:
        control, attribute = {
            "pitchwheel": (BEND, "pitch"),
            "aftertouch": (PRESSURE, "value"),
            "program_change": ("program", "program"),
        }[message.type]
        value = getattr(message, attribute)
    port.state[channel][control] = value
    if control in _PARAMETER_ENTRY:
        yield from _enter(port, channel, control, value)
    elif member and control in ("program", 0, 32):
        yield "2.3.3: a program or bank is on a member channel"
    elif member and control not in (BEND, PRESSURE, TIMBRE):
        yield "2.3.1: a controller of the whole zone is on a member channel"
    elif member:
        port.fresh[channel].add(control)
        for note in port.active[channel]:
            note.moves.setdefault(control, []).append((tick, _value(port, channel, control)))
    elif channel == 1 and control in (BEND, PRESSURE, TIMBRE):
        yield "D: the manager channel contends with the members' controls"


def _enter(port, channel, control, value):
    number = (port.state[channel].get(101), port.state[channel].get(100))
    if number == (0, 6) and control == 6:
        if channel != 1 or not 1 <= value <= 15:
            yield "2.2.1: the configuration message is not that of a lower zone"
            return
        if any(port.active.values()):
            yield "2.2.3: the configuration message stops sounding notes"
        port.members = range(2, value + 2)
        port.semitones = {1: 2} | dict.fromkeys(port.members, 48)
        for reset in port.semitones:
            port.state[reset], port.fresh[reset] = {}, set()
    elif number == (0, 0) and channel in port.semitones and control in (6, 38):
        if value > (96 if control == 6 else 0):
            yield "2.2.5: the bend range is not whole semitones up to 96"
        if control == 6:
            port.semitones[channel] = value

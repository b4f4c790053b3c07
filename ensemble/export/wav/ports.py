"""Our MIDI file, taken apart into files that FluidSynth plays rightly.

FluidSynth ignores ports, knows no MPE zones, always has drums on channel 10, and bends by whole semitones.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from io import BytesIO
from operator import itemgetter

from mido import Message, MetaMessage, MidiFile

from ensemble.export.job import Job
from ensemble.export.midi import midi_file, within_range

_DRUMS = 9
#: Microseconds a quarter, until a file sets a tempo.
_TEMPO = 500_000
#: FluidSynth's player counts in milliseconds, and its rounding adds up over changes of tempo. So these files have
#: no such changes, and a tick is a millisecond.
_TICK = 1000


def port_files(job: Job, seconds: float) -> list[bytes]:
    """A file of this length for each port that has notes. Played together, they are the piece."""
    job = within_range(job)
    settings = job.ensemble.midi
    if settings.mode == "MPE":
        dynamic = replace(settings, mode="Dynamic", bend_range_stated=True)
        job = job.with_performance(job.performance, replace(job.ensemble, midi=dynamic))
    groups: defaultdict[tuple[int, bool], list[tuple[int, Message]]] = defaultdict(list)
    for tick, port, message in _timed(MidiFile(file=BytesIO(midi_file(job)))):
        if apart := message.channel == _DRUMS and not settings.general:
            message.channel = 0
        _widen(message, settings.bend_range)
        groups[port, apart].append((tick, message))
    end = round(seconds * 1e6 / _TICK)
    return [_file(events, end) for events in groups.values() if any(one.type == "note_on" for _, one in events)]


def _widen(message: Message, semitones: float) -> None:
    """Put a bend, or the data entry that states its range, in terms of the next whole range."""
    whole = math.ceil(semitones)
    if message.type == "pitchwheel":
        message.pitch = round(message.pitch * semitones / whole)
    elif message.type == "control_change":
        message.value = {6: whole, 38: 0}.get(message.control, message.value)


def _timed(file: MidiFile) -> Iterator[tuple[int, int, Message]]:
    """The channel messages in order, each with its millisecond and its port."""
    events = []
    for track in file.tracks:
        tick = port = 0
        for message in track:
            tick += message.time
            if message.type == "midi_port":
                port = message.port
            events.append((tick, port, message))
    tempo, last, elapsed = _TEMPO, 0, 0
    for tick, port, message in sorted(events, key=itemgetter(0)):
        elapsed, last = elapsed + (tick - last) * tempo, tick
        if message.type == "set_tempo":
            tempo = message.tempo
        elif not message.is_meta and message.type != "sysex":
            yield round(elapsed / file.ticks_per_beat / _TICK), port, message


def _file(events: list[tuple[int, Message]], end: int) -> bytes:
    file = MidiFile(type=0, ticks_per_beat=_TEMPO // _TICK)
    track, now = file.add_track(), 0
    for tick, message in (*events, (max(end, events[-1][0]), MetaMessage("end_of_track"))):
        message.time, now = tick - now, tick
        track.append(message)
    output = BytesIO()
    file.save(file=output)
    return output.getvalue()

import random
from io import BytesIO

import mido
import numpy as np
import pytest

from ensemble.export.midi import render
from ensemble.export.midi.encode import file_bytes
from ensemble.export.midi.timing import Grid
from tests.support import corpus, job


def saved(file):
    output = BytesIO()
    file.save(file=output)
    return output.getvalue()


def any_message(chance):
    channel, first, second = chance.randrange(2), chance.randrange(128), chance.randrange(128)
    return chance.choice(
        [
            mido.Message("note_on", channel=channel, note=first, velocity=second),
            mido.Message("note_off", channel=channel, note=first, velocity=second),
            mido.Message("control_change", channel=channel, control=first, value=second),
            mido.Message("program_change", channel=channel, program=first),
            mido.Message("aftertouch", channel=channel, value=first),
            mido.Message("pitchwheel", channel=15, pitch=128 * second + first - 8192),
            mido.MetaMessage("marker", text="x" * 2 * first),
        ]
    )


@pytest.mark.parametrize("seed", range(20))
def test_any_events_are_encoded_byte_for_byte_as_mido_does(seed):
    chance = random.Random(seed)
    expected, metas, events = mido.MidiFile(type=1, ticks_per_beat=480), [], []
    for number in range(3):
        track, tick = expected.add_track(), 0
        metas.append([])
        for _ in range(chance.choice([0, 1, 60])):
            message = any_message(chance)
            delta = max(chance.choice([0, 0, 0, 1, 127, 128, 2**14 - 1, 2**14, 2**21 - 1, 2**21]), int(message.is_meta))
            tick += delta
            track.append(message.copy(time=delta))
            if message.is_meta:
                metas[-1].append(message.copy(time=tick))
            else:
                status, *data = message.bytes()
                events.append((number, tick, status & 15, status & 0xF0, *data, 0)[:6])
    table = np.array(events, dtype=np.int64).reshape(-1, 6).T
    assert file_bytes(1, Grid(480, 0), metas, table, ports=False) == saved(expected)


@pytest.mark.parametrize("name", ["beethoven-op18n1-parts", "assorted/bach-bwv277.md2"])
def test_mido_reads_real_music_and_writes_the_same_bytes(name):
    data = render(job(corpus(name)))[".mid"]
    assert saved(mido.MidiFile(file=BytesIO(data))) == data

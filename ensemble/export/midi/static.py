"""Static mode: a channel for each voice."""

from typing import NamedTuple

import numpy as np

from ensemble.contour import Floats
from ensemble.export.channels import CHANNELS, DRUMS, plan
from ensemble.export.job import Job
from ensemble.export.midi.clashes import channels, check_drums
from ensemble.export.midi.needs import Flags, Needs
from ensemble.export.midi.timing import Ints


class Routes(NamedTuple):
    """For each note its channel and the tuning and mix that it gets there, and for each voice its place."""

    channel: Ints
    detune: Floats
    mix: Ints
    #: Notes that found no channel of their own, and leave another's bend and controllers as they are.
    guest: Flags
    ports: list[int]
    #: Each voice's channel, if it keeps one.
    homes: list[int | None]


def route(job: Job, needs: Needs) -> Routes:
    homes = plan(job.score, job.ensemble)
    _check_stated(job, homes)
    channel = np.array([home or 0 for home in homes], dtype=np.int64)[needs.voice]
    channel = np.where(needs.drum, channel - channel % CHANNELS + DRUMS, channel)
    detune, mix = needs.detune.copy(), needs.mix.copy()
    check_drums(job, needs, channel)
    for one in channels(job, needs, channel, ~needs.drum):
        one.check_programs()
        one.check_controls()
        if one.mixes_clash():
            mix[one.rows] = mix[one.rows[0]]
        if one.tunings_clash():
            # The median keeps what the notes have in common, which is the tuning frequency.
            detune[one.rows] = np.sort(detune[one.rows])[len(one.rows) // 2]
    return Routes(channel, detune, mix, np.zeros_like(needs.drum), ports_of(homes), homes)


def ports_of(homes: list[int | None]) -> list[int]:
    return [(home or 0) // CHANNELS for home in homes]


def _check_stated(job: Job, homes: list[int | None]) -> None:
    for voice, home in zip(job.ensemble.voices, homes, strict=True):
        if voice.channel is None or home == voice.channel - 1:
            continue
        if home == DRUMS:
            problem = f'General MIDI plays unpitched percussion on channel 10, so "{voice.name}" goes there'
        else:
            problem = f'General MIDI keeps channel 10 for unpitched percussion, so "{voice.name}" gets another'
        job.report.warning(job.ensemble.file, voice.line, problem, "leave its channel out, or set general to false")

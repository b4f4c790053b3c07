"""Static mode: a channel for each voice."""

import numpy as np

from ensemble.export.channels import CHANNELS, DRUMS, plan
from ensemble.export.job import Job
from ensemble.export.midi.clashes import channels, check_drums
from ensemble.export.midi.needs import Flags, Needs
from ensemble.export.midi.routes import Routes, ports_of
from ensemble.export.midi.timing import Ints


def route(job: Job, needs: Needs) -> Routes:
    homes = plan(job.score, job.ensemble)
    _check_stated(job, homes)
    channel = _channels(needs, homes)
    detune, mix = needs.detune.copy(), needs.mix.copy()
    check_drums(job, needs, channel)
    for one in channels(job, needs, channel, ~needs.drum):
        one.check_programs()
        one.check_bends()
        one.check_controls()
        if one.mixes_clash():
            mix[one.rows] = mix[one.rows[0]]
        if one.tunings_clash():
            # The median keeps what the notes have in common, which is the tuning frequency.
            detune[one.rows] = np.sort(detune[one.rows])[len(one.rows) // 2]
    return Routes("Static", channel, channel, detune, mix, np.zeros_like(needs.drum), ports_of(homes), homes)


def can_tune(job: Job, needs: Needs) -> bool:
    """Whether every note can have its tuning and its glissando, with no harm to another."""
    if len(needs.glides.row):
        # The bend must go back for the next note, and takes the tail of the glissando with it.
        return False
    if not np.diff(needs.detune[~needs.drum]).any():
        return True
    channel = _channels(needs, plan(job.score, job.ensemble))
    return not any(one.retunings()[0].any() for one in channels(job, needs, channel, ~needs.drum))


def crowded_glides(job: Job, needs: Needs) -> Flags:
    """The notes whose glissando would bend another note of their channel that does not glide alike."""
    kinds, crowded = needs.glides.kinds, np.zeros_like(needs.drum)
    if len(needs.glides.row):
        for one in channels(job, needs, _channels(needs, plan(job.score, job.ensemble)), ~needs.drum):
            off, own = needs.off[one.rows], kinds[one.rows]
            for row in one.rows[own > 0]:
                crowded[row] = ((one.on < needs.off[row]) & (off > needs.on[row]) & (own != kinds[row])).any()
    return crowded


def _channels(needs: Needs, homes: list[int | None]) -> Ints:
    channel = np.array([home or 0 for home in homes], dtype=np.int64)[needs.voice]
    return np.where(needs.drum, channel - channel % CHANNELS + DRUMS, channel)


def _check_stated(job: Job, homes: list[int | None]) -> None:
    for voice, home in zip(job.ensemble.voices, homes, strict=True):
        if voice.channel is None or home == voice.channel - 1:
            continue
        if home == DRUMS:
            problem = f'General MIDI plays unpitched percussion on channel 10, so "{voice.name}" goes there'
        else:
            problem = f'General MIDI keeps channel 10 for unpitched percussion, so "{voice.name}" gets another'
        job.report.warning(job.ensemble.file, voice.line, problem, "leave its channel out, or set general to false")

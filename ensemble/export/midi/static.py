"""Static mode: a channel for each voice."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from ensemble.contour import Floats
from ensemble.export.job import Job
from ensemble.export.midi.clashes import channels, check_drums
from ensemble.export.midi.needs import CHANNELS, DRUMS, Flags, Needs
from ensemble.export.midi.timing import Ints


class Routes(NamedTuple):
    """For each note its channel and the tuning and mix that it gets there, and for each voice its place."""

    channel: Ints
    detune: Floats
    mix: Ints
    #: Notes that found no channel of their own, and leave another's bend and controllers as they are.
    guest: Flags
    ports: list[int]
    #: Each voice's channel in Static mode.
    homes: list[int] | None


def route(job: Job, needs: Needs) -> Routes:
    homes = plan(needs, _stated(job, needs))
    channel = np.array(homes, dtype=np.int64)[needs.voice]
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
    return Routes(channel, detune, mix, np.zeros_like(needs.drum), [home // CHANNELS for home in homes], homes)


def _stated(job: Job, needs: Needs) -> dict[int, int]:
    """The channels that the file gives its voices, where General MIDI allows them."""
    stated = {}
    for index, voice in enumerate(job.ensemble.voices):
        if voice.channel is None:
            continue
        drum = needs.drum[needs.rows[index]]
        if needs.settings.general and voice.channel == DRUMS + 1 and not drum.all():
            problem = f'General MIDI keeps channel 10 for unpitched percussion, so "{voice.name}" gets another'
        elif voice.channel != DRUMS + 1 and len(drum) and drum.all():
            problem = f'General MIDI plays unpitched percussion on channel 10, so "{voice.name}" goes there'
        else:
            stated[index] = voice.channel - 1
            continue
        remedy = "leave its channel out, or set general to false"
        job.report.warning(job.ensemble.file, voice.line, problem, remedy)
    return stated


def plan(needs: Needs, stated: dict[int, int]) -> list[int]:
    """A channel for each voice. One port is worth some sharing, since many players know of no second."""
    homes = {voice: DRUMS for voice, rows in enumerate(needs.rows) if len(rows) and needs.drum[rows].all()} | stated
    waiting = [voice for voice in range(len(needs.rows)) if voice not in homes]
    taken = set(homes.values())
    excess = len(waiting) - len(set(needs.pool) - taken)
    hosts = _hosts(needs, [*homes], waiting, excess, exact=True) if excess > 0 else {}
    if len(hosts) < excess:
        alone = [voice for voice in waiting if voice not in hosts]
        loose = _hosts(needs, [*homes], alone, excess - len(hosts), exact=False)
        if len(hosts) + len(loose) == excess:
            hosts |= loose
    free = _free_channels(needs.pool, taken)
    for voice in waiting:
        homes[voice] = homes.get(hosts[voice], 0) if voice in hosts else next(free)
    return [homes[voice] for voice in range(len(needs.rows))]


def _free_channels(pool: list[int], taken: set[int]) -> Iterator[int]:
    every = (port * CHANNELS + channel for port in count() for channel in pool)
    return (channel for channel in every if channel not in taken)


def _hosts(needs: Needs, placed: list[int], waiting: list[int], wanted: int, exact: bool) -> dict[int, int]:
    """For up to `wanted` waiting voices, the least busy first, a like voice before it whose channel it can share.

    Voices are alike if they need the same programs, bends and controls, and for `exact` the same volume and pan.
    A voice without notes needs no channel, and has -1.
    """
    latest: dict[object, int] = {}
    hosts = {}
    for voice in (*placed, *waiting):
        rows = needs.rows[voice]
        if not len(rows):
            hosts[voice] = -1
            continue
        sound = np.array((needs.patch[rows], needs.mix[rows] * exact, needs.detune[rows], needs.drum[rows]))
        # Voices whose sound changes are alike only if it does so at the same moments.
        steady = (sound == sound[:, :1]).all()
        sound = sound[:, 0] if steady else np.vstack((sound, needs.on[rows], needs.off[rows]))
        kind = (sound.tobytes(), needs.bend_kinds[voice], needs.control_kinds[voice])
        if kind in latest:
            hosts[voice] = latest[kind]
        latest[kind] = voice
    sharing = sorted(hosts.keys() - placed, key=lambda voice: (len(needs.rows[voice]), voice))
    return {voice: hosts[voice] for voice in sharing[:wanted]}

"""Static mode: a channel for each voice."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from ensemble.contour import Floats
from ensemble.export.job import Job
from ensemble.export.midi.needs import CHANNELS, DRUMS, TAIL_SECONDS, Flags, Needs
from ensemble.export.midi.timing import Ints

_USE_DYNAMIC = "set channelMode to Dynamic"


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
    by_channel = channel.argsort(kind="stable")
    for rows in np.split(by_channel, np.flatnonzero(np.diff(channel[by_channel])) + 1) if len(channel) else ():
        where = _Channel(job, needs, rows, int(channel[rows[0]]) % CHANNELS + 1)
        where.check_programs()
        if not needs.drum[rows[0]]:
            where.check_controls()
            if where.mixes_clash():
                mix[rows] = mix[rows[0]]
            if where.tunings_clash():
                detune[rows] = np.sort(detune[rows])[len(rows) // 2]
    return Routes(channel, detune, mix, np.zeros_like(needs.drum), [home // CHANNELS for home in homes], homes)


def _stated(job: Job, needs: Needs) -> dict[int, int]:
    """The channels that the file gives its voices, where General MIDI allows them."""
    stated = {}
    for index, (voice, _) in enumerate(job.arrangement.players):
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
        job.report.warning(job.arrangement.ensemble.file, voice.line, problem, remedy)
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
    """For up to `wanted` of the waiting voices, a like voice before it whose channel it can share, the least busy first.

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


class _Channel:
    """The notes of one channel, in order of onset, and warnings of what it cannot do for all of them."""

    def __init__(self, job: Job, needs: Needs, rows: Ints, number: int) -> None:
        self.job, self.needs, self.rows, self.number = job, needs, rows, number
        self.voice, self.on = needs.voice[rows], needs.on[rows]
        self.shared = bool((self.voice != self.voice[0]).any())
        #: For each note after the first, whether an earlier one is still held when it starts.
        self.overlaps = self.on[1:] < np.maximum.accumulate(needs.off[rows])[:-1]

    def check_programs(self) -> None:
        patch = self.needs.patch[self.rows]
        changes = patch[1:] != patch[:-1]
        if not changes.any():
            return
        # A change of program leaves sounding notes alone, so a voice can trip only itself within one chord.
        clash = changes & (self.overlaps if self.shared else self.on[1:] == self.on[:-1])
        if not clash.any() and self.shared:
            entries = np.sort(np.unique(self.voice, return_index=True)[1])
            clash[entries[patch[entries] != patch[0]] - 1] = True
        self._warn(clash, "different programs")

    def check_controls(self) -> None:
        if self.shared:
            for kinds, what in ((self.needs.bend_kinds, "bends"), (self.needs.control_kinds, "controls")):
                self._warn(np.diff(kinds[self.voice]) != 0, f"different {what}")

    def mixes_clash(self) -> bool:
        if not self.shared:
            return False
        clash = self.overlaps & (np.diff(self.needs.mix[self.rows]) != 0)
        if not (self.overlaps & (np.diff(self.needs.patch[self.rows]) != 0)).any():
            self._warn(clash, "different volumes or pans", "give them one instrument, or ")
        return bool(clash.any())

    def tunings_clash(self) -> bool:
        """Whether chords rule out a bend for each note. A single line can have them, but its tails are bent too."""
        detune = self.needs.detune[self.rows]
        changes = np.abs(detune[1:] - detune[:-1]) >= 0.5
        if not changes.any():
            return False
        notes, ensemble = self.job.performance.notes[self.rows], self.job.arrangement.ensemble
        chords = bool((changes & self.overlaps).any())
        ringing = notes["onset_seconds"][1:] < np.maximum.accumulate(notes["end_seconds"])[:-1] + TAIL_SECONDS
        clash = changes & (self.overlaps if chords else ringing)
        if clash.any():
            result = "its notes overlap, so it is left equal" if chords else "each bend reaches the last note's tail"
            problem = f"Static mode cannot play the temperament for {self._names()}: {result}{self._bar(clash)}"
            line = ensemble.temperament.line or ensemble.midi.line
            self.job.report.warning(ensemble.file, line, problem, _USE_DYNAMIC)
        return chords

    def _warn(self, clash: Flags, what: str, remedy: str = "give each its own channel, or ") -> None:
        if not clash.any():
            return
        subject = f"{self._names()} share" if self.shared else f"the notes of {self._names()} share"
        self.job.report.warning(
            self.job.arrangement.ensemble.file,
            self.job.arrangement.players[self.voice[clash.argmax() + 1]].voice.line,
            f"{subject} MIDI channel {self.number} but need {what}{self._bar(clash)}",
            remedy * self.shared + _USE_DYNAMIC,
        )

    def _names(self) -> str:
        *others, last = (f'"{self.job.arrangement.players[voice].voice.name}"' for voice in np.unique(self.voice))
        return f"{', '.join(others)} and {last}" if others else last

    def _bar(self, clash: Flags) -> str:
        return f" (first in bar {self.job.performance.notes['bar'][self.rows[clash.argmax() + 1]]})"

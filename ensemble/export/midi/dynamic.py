"""Dynamic mode: a channel for each note."""

from typing import NamedTuple

import numpy as np

from ensemble.export.job import Job
from ensemble.export.midi.needs import BEND, BEND_CENTRE, BEND_TOP, CHANNELS, DRUMS, TAIL_SECONDS, Needs, rounded
from ensemble.export.midi.static import Routes, plan
from ensemble.export.midi.timing import Ints

#: A port with fewer voices than this is not divided, which keeps the number of ports within a byte.
_FEW = 10


class _Request(NamedTuple):
    """A note. It may share a channel with notes of the same `need`, and would rather that `wish` were the same too."""

    need: tuple[int, ...]
    wish: tuple[int, ...]
    patch: int
    #: The bend at its start and at its end.
    bend: int
    last_bend: int
    key: int
    on: int
    off: int
    start: float
    end: float


class _Allotment(NamedTuple):
    channels: list[int]
    #: The notes that found every channel sounding, and those that bend a channel before it has rested.
    guests: list[int]
    hurried: list[int]

    @property
    def faults(self) -> tuple[int, int]:
        return len(self.guests), len(self.hurried)


def route(job: Job, needs: Needs) -> Routes:
    ports = [home // CHANNELS for home in plan(needs, {})]
    groups: list[list[int]] = [[] for _ in range(max(ports, default=0) + 1)]
    for voice, port in enumerate(ports):
        groups[port].append(voice)
    channel = np.zeros_like(needs.on)
    guest, hurried = np.zeros_like(needs.drum), np.zeros_like(needs.drum)
    bends, port = _bends(needs), 0
    while groups:
        voices = groups.pop(0)
        rows = np.sort(np.concatenate([needs.on[:0], *(needs.rows[voice] for voice in voices)]))
        channel[rows] = port * CHANNELS + DRUMS
        rows = rows[~needs.drum[rows]]
        found = _best(_requests(job, needs, bends, rows), needs.pool)
        if found.guests and len(ports) > len(needs.pool) and len(voices) >= _FEW:
            groups[:0] = voices[: len(voices) // 2], voices[len(voices) // 2 :]
            continue
        channel[rows] = port * CHANNELS + np.array(found.channels, dtype=np.int64)
        guest[rows[found.guests]], hurried[rows[found.hurried]] = True, True
        for voice in voices:
            ports[voice] = port
        port += 1
    _warn(job, np.flatnonzero(guest), "they take the bend and controllers of another note")
    _warn(job, np.flatnonzero(hurried), "they bend a channel on which the last note still rings")
    return Routes(channel, needs.detune, needs.mix, guest, ports, None)


def _bends(needs: Needs) -> Ints:
    """Three columns: each note's first and last bend, and for one that glides, its contour's kind from 1."""
    ends = np.full((2, len(needs.on)), float(BEND_CENTRE))
    glide = np.zeros_like(needs.on)
    for rows, ramps, kind in zip(needs.rows, needs.ramps, needs.bend_kinds, strict=True):
        if BEND in ramps:
            steps, on = ramps[BEND], needs.on[rows]
            ends[:, rows] = steps.at(on), steps.at(needs.off[rows] - 1)
            note, step = steps.inside(on, needs.off[rows])
            glide[rows[note[np.abs(steps.values[step] - ends[0, rows[note]]) >= 0.5]]] = kind + 1
    return np.vstack((rounded(ends + needs.detune, 0, BEND_TOP), glide))


def _requests(job: Job, needs: Needs, bends: Ints, rows: Ints) -> list[_Request]:
    on, off, notes = needs.on[rows], needs.off[rows], job.performance.notes
    first, last, glide = bends[:, rows]
    patch, gliding, swelling = needs.patch[rows], glide > 0, np.isin(rows, needs.swells.row)
    # A glide or a swell would move the tails of earlier notes too, so only the notes of one chord share it.
    need = (patch, needs.mix[rows], needs.control_kinds[needs.voice[rows]], first, glide, on * gliding, off * gliding)
    wish = (needs.voice[rows], on * swelling, off * swelling)
    columns = (patch, first, last, needs.key[rows], on, off, notes["onset_seconds"][rows], notes["end_seconds"][rows])
    keys = (zip(*(column.tolist() for column in group), strict=True) for group in (need, wish))
    return list(map(_Request, *keys, *(column.tolist() for column in columns)))


def _best(requests: list[_Request], pool: list[int]) -> _Allotment:
    """Voices, swells and unisons get channels of their own, unless that leaves too few for bends and programs."""
    generous = _allot(requests, pool, generous=True)
    if not any(generous.faults):
        return generous
    return min(generous, _allot(requests, pool, generous=False), key=lambda found: found.faults)


def _allot(requests: list[_Request], pool: list[int], generous: bool) -> _Allotment:
    found = _Allotment([], [], [])
    #: For each channel: what it is set up for and by which note, the tick and second when it falls silent.
    purpose: list[object] = [None] * CHANNELS
    owner: dict[int, _Request] = {}
    until, quiet = [-1] * CHANNELS, [-TAIL_SECONDS] * CHANNELS
    held: dict[tuple[int, int], int] = {}
    for index, note in enumerate(requests):
        wanted = (note.need, note.wish) if generous else note.need
        channel = purpose.index(wanted) if wanted in purpose else None
        if channel is not None and generous and held.get((channel, note.key), 0) > note.on:
            like = (one for one in pool if purpose[one] == wanted and held.get((one, note.key), 0) <= note.on)
            channel = next(like, None)
        if channel is None:
            channel = min(pool, key=until.__getitem__)
            if until[channel] > note.on:
                channel = min(pool, key=lambda one: _misfit(note, owner[one]))
                found.guests.append(index)
            else:
                if note.start < quiet[channel] + TAIL_SECONDS:
                    unbent = [one for one in pool if until[one] <= note.on and _keeps_bend(note, owner[one])]
                    channel = min(unbent, key=until.__getitem__, default=channel)
                    if not unbent:
                        found.hurried.append(index)
                purpose[channel], owner[channel] = wanted, note
        found.channels.append(channel)
        held[channel, note.key] = note.off
        if note.off > until[channel]:
            until[channel], quiet[channel] = note.off, note.end
    return found


def _keeps_bend(note: _Request, before: _Request) -> bool:
    return note.bend == note.last_bend == before.last_bend


def _misfit(note: _Request, host: _Request) -> tuple[bool, int, bool]:
    """A guest can have its own program unless the two start together."""
    other = note.patch != host.patch
    return other and note.on == host.on, abs(note.bend - host.bend), other


def _warn(job: Job, rows: Ints, result: str) -> None:
    if len(rows):
        note = job.performance.notes[rows[0]]
        name = job.arrangement.players[note["voice"]].voice.name
        job.report.warning(
            job.arrangement.score.parts[note["part"]].file,
            int(note["line"]),
            f'MIDI channels run out in bar {note["bar"]} of "{name}", and for {len(rows)} notes in all: {result}',
            "use fewer different bends and instruments at once, or compile some of the voices separately",
        )

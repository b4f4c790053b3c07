"""Dynamic mode: a channel for each note."""

from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ensemble.export.channels import CHANNELS, DRUMS, pitched_channels, plan
from ensemble.export.job import Job
from ensemble.export.midi.clashes import check_drums, warn_of_shortage
from ensemble.export.midi.leads import changes
from ensemble.export.midi.needs import BEND, BEND_CENTRE, BEND_TOP, TAIL_SECONDS, Needs, rounded
from ensemble.export.midi.routes import PORTS, Routes, ports_of
from ensemble.export.midi.timing import Ints

#: What can befall a note, mildest first: it bends a channel that has not rested, or finds every channel sounding.
_FAULTLESS, _HURRIED, _GUEST = range(3)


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


class _Grant(NamedTuple):
    channel: int
    fault: int = _FAULTLESS


def route(job: Job, needs: Needs) -> Routes:
    ports, pool = ports_of(plan(job.score, job.ensemble, stated=False)), pitched_channels(needs.settings)
    groups: list[list[int]] = [[] for _ in range(max(ports, default=0) + 1)]
    for voice, port in enumerate(ports):
        groups[port].append(voice)
    channel, fault = np.zeros_like(needs.on), np.full_like(needs.on, _FAULTLESS)
    bends, port = _bends(needs), 0
    while groups:
        voices = groups.pop(0)
        rows = np.sort(np.concatenate([needs.on[:0], *(needs.rows[voice] for voice in voices)]))
        channel[rows] = port * CHANNELS + DRUMS
        rows = rows[~needs.drum[rows]]
        divisible = len(ports) > len(pool) and len(voices) > 1 and port + len(groups) + 2 <= PORTS
        # A second port is lost on the players that know only one, so a bent tail is no reason to open it.
        bearable = _GUEST if not divisible else _FAULTLESS if port or groups else _HURRIED
        grants = _best(_requests(needs, bends, rows), pool, bearable)
        if len(grants) < len(rows):
            groups[:0] = voices[: len(voices) // 2], voices[len(voices) // 2 :]
            continue
        channel[rows] = [port * CHANNELS + grant.channel for grant in grants]
        fault[rows] = [grant.fault for grant in grants]
        for voice in voices:
            ports[voice] = port
        port += 1
    check_drums(job, needs, channel)
    remedy = "use fewer different bends and instruments at once, or compile some of the voices separately"
    warn_of_shortage(job, np.flatnonzero(fault == _GUEST), "a note takes the bend and controllers of another", remedy)
    warn_of_shortage(
        job, np.flatnonzero(fault == _HURRIED), "a channel is bent while its last note still rings", remedy
    )
    return Routes("Dynamic", channel, channel, needs.detune, needs.mix, fault == _GUEST, ports, [None] * len(ports))


def _bends(needs: Needs) -> Ints:
    """Each note's first and last bend, and for one that glides, a number from 1 for its contour and its glissando."""
    ends = np.full((2, len(needs.on)), float(BEND_CENTRE))
    glide = np.zeros_like(needs.on)
    for rows, ramps, kind in zip(needs.rows, needs.ramps, needs.bend_kinds, strict=True):
        if BEND in ramps:
            steps, on = ramps[BEND], needs.on[rows]
            ends[:, rows] = steps.at(on), steps.at(needs.off[rows] - 1)
            note, step = steps.inside(on, needs.off[rows])
            glide[rows[note[np.abs(steps.values[step] - ends[0, rows[note]]) >= 0.5]]] = kind + 1
    if len(needs.glides.row):
        last = np.roll(changes(needs.glides.row), -1)
        ends[1, needs.glides.row[last]] += needs.glides.bend[last]
        glide += needs.glides.kinds * (len(needs.rows) + 1)
    return np.vstack((rounded(ends + needs.detune, 0, BEND_TOP), glide))


def _requests(needs: Needs, bends: Ints, rows: Ints) -> list[_Request]:
    on, off = needs.on[rows], needs.off[rows]
    first, last, glide = bends[:, rows]
    patch, gliding, swelling = (
        needs.patch[rows],
        glide > 0,
        np.bincount(needs.swells.row, minlength=len(needs.on))[rows] > 0,
    )
    # A glide or a swell would move the tails of earlier notes too, so only the notes of one chord share it.
    need = (patch, needs.mix[rows], needs.control_kinds[needs.voice[rows]], first, glide, on * gliding, off * gliding)
    wish = (needs.voice[rows], on * swelling, off * swelling)
    columns = (patch, first, last, needs.key[rows], on, off, needs.start[rows], needs.end[rows])
    keys = (zip(*(column.tolist() for column in group), strict=True) for group in (need, wish))
    return list(map(_Request, *keys, *(column.tolist() for column in columns)))


def _best(requests: list[_Request], pool: list[int], bearable: int) -> list[_Grant]:
    """Grants, up to the first whose fault is worse than `bearable`.

    Voices, swells and unisons get channels of their own, unless that leaves too few for bends and programs.
    """
    grants = list(takewhile(lambda grant: grant.fault == _FAULTLESS, _allot(requests, pool, generous=True)))
    if len(grants) < len(requests):
        grants = list(takewhile(lambda grant: grant.fault <= bearable, _allot(requests, pool, generous=False)))
    return grants


def _allot(requests: list[_Request], pool: list[int], generous: bool) -> Iterator[_Grant]:
    # For each channel: what it is set up for and by which note, and the tick and second when it falls silent.
    purpose: list[object] = [None] * CHANNELS
    owner: dict[int, _Request] = {}
    until, quiet = [-1] * CHANNELS, [-TAIL_SECONDS] * CHANNELS
    held: dict[tuple[int, int], int] = {}
    for note in requests:
        wanted = (note.need, note.wish) if generous else note.need
        channel = purpose.index(wanted) if wanted in purpose else None
        if channel is not None and generous and held.get((channel, note.key), 0) > note.on:
            like = (one for one in pool if purpose[one] == wanted and held.get((one, note.key), 0) <= note.on)
            channel = next(like, None)
        grant = _Grant(channel) if channel is not None else _take_over(note, pool, owner, until, quiet)
        if channel is None and grant.fault != _GUEST:
            purpose[grant.channel], owner[grant.channel] = wanted, note
        channel = grant.channel
        held[channel, note.key] = note.off
        if note.off > until[channel]:
            until[channel], quiet[channel] = note.off, note.end
        yield grant


def _take_over(
    note: _Request, pool: list[int], owner: dict[int, _Request], until: list[int], quiet: list[float]
) -> _Grant:
    """The channel that has been silent longest, or if that one still rings, a silent one that need not be bent."""
    channel = min(pool, key=until.__getitem__)
    if until[channel] > note.on:
        return _Grant(min(pool, key=lambda one: _misfit(note, owner[one])), _GUEST)
    if note.start >= quiet[channel] + TAIL_SECONDS:
        return _Grant(channel)
    unbent = [one for one in pool if until[one] <= note.on and owner[one].last_bend == note.bend == note.last_bend]
    return _Grant(min(unbent, key=until.__getitem__)) if unbent else _Grant(channel, _HURRIED)


def _misfit(note: _Request, host: _Request) -> tuple[bool, int, bool]:
    """A guest can have its own program unless the two start together."""
    other = note.patch != host.patch
    return other and note.on == host.on, abs(note.bend - host.bend), other

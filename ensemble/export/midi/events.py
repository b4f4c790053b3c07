"""Channel events, as the rows of one table: track, tick, channel, status byte and two data bytes."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ensemble.contour import Floats
from ensemble.export.midi.expression import TOP, express
from ensemble.export.midi.leads import Leads, Moves, changes, find_leads, only
from ensemble.export.midi.needs import (
    BANK,
    BANK_FINE,
    BEND,
    BEND_CENTRE,
    BEND_TOP,
    CONTROLLER,
    EXPRESSION,
    NOTE_OFF,
    NOTE_ON,
    PAN,
    PROGRAM,
    VOLUME,
    Flags,
    Needs,
    Setting,
    rounded,
)
from ensemble.export.midi.static import Routes
from ensemble.export.midi.timing import Ints

#: Where a controller stands until it is sent, if not at 0: balance, the sound controllers and reverb.
_RESTING = {8: 64, **dict.fromkeys(range(70, 80), 64), 91: 40}
#: The settings that have a value for every note, with or without a control.
_ALWAYS = frozenset((BANK, BANK_FINE, VOLUME, PAN, EXPRESSION, BEND))
_RELEASE_VELOCITY = 64
#: A key is let go a quarter divided by this before an earlier track strikes it again.
_BREATH = 96


def channel_events(needs: Needs, routes: Routes) -> Ints:
    """All events, by track and tick. At one tick note-offs come first, then settings, then note-ons."""
    if not len(needs.on):
        return np.empty((6, 0), dtype=np.int64)
    channel = routes.channel
    track, off = _releases(needs, channel)
    leads = find_leads(needs, channel, routes.guest, track)
    hosts = only(needs, leads, ~routes.guest)
    velocity, level, swells = express(needs, hosts, ~routes.guest)
    expressive = needs.swells.voices[needs.voice[hosts.row]] | (level < TOP)
    expressive[swells.lead] = True
    blocks = [
        _block(track, off, channel, NOTE_OFF, needs.key, _RELEASE_VELOCITY),
        _bend_ranges(needs, leads),
        *_programs(needs, leads),
        _followed(needs, EXPRESSION, hosts, level, expressive, swells),
        *_settings(needs, routes, hosts),
        _block(track, needs.on, channel, NOTE_ON, needs.key, velocity),
    ]
    events = np.concatenate(blocks, axis=1)
    ordered: Ints = events.take((events[0] << 32 | events[1]).argsort(kind="stable"), axis=1)
    return ordered


def _block(track: Ints, *columns: ArrayLike) -> Ints:
    block = np.empty((6, len(track)), dtype=np.int64)
    for index, column in enumerate((track, *columns)):
        block[index] = column
    return block


def _releases(needs: Needs, channel: Ints) -> tuple[Ints, Ints]:
    """The track and note-off of each note, given that a channel has only one of each key.

    A key that is struck while it sounds is let go for no time, and then held for as long as any of its notes lasts.
    """
    key = (channel * 128 + needs.key) << 32
    order = key.argsort(kind="stable")
    on, off, track = (key | needs.on)[order], (key | needs.off)[order], needs.track[order]
    breath = -(-needs.grid.quarter // _BREATH)
    if not ((on[1:] < off[:-1] + breath * (track[1:] != track[:-1])).any()):
        return needs.track, needs.off
    fresh = changes(on)
    first, strike = np.flatnonzero(fresh), fresh.cumsum() - 1
    following = np.append(on[first[1:]], on[-1] + 2**32)[strike]
    # Players read the tracks in turn, so a note-off in a later track would silence the next note of an earlier one.
    # It has to come sooner, and a note that is too short for that moves to the earliest track that has the key.
    alike = changes(on >> 32)
    track = np.where(following - on == 1, np.minimum.reduceat(track, np.flatnonzero(alike))[alike.cumsum() - 1], track)
    earlier = np.append(np.minimum.reduceat(track, first)[1:], 0)[strike] < track
    off = np.maximum.accumulate(np.maximum.reduceat(off, first))[strike]
    off = np.minimum(off, following - earlier * np.minimum(breath, (following - on) // 2))
    tracks, offs = np.empty_like(track), np.empty_like(off)
    tracks[order], offs[order] = track, off & (2**32 - 1)
    return tracks, offs


def _bend_ranges(needs: Needs, leads: Leads) -> Ints:
    """Registered parameter 0 on each channel, and then the null parameter, so that a stray data entry does nothing."""
    semitones, cents = divmod(round(100 * needs.settings.bend_range), 100)
    messages = ((101, 0), (100, 0), (6, semitones), (38, cents), (101, 127), (100, 127))
    first = changes(leads.channel)
    channels = zip(leads.track[first].tolist(), leads.channel[first].tolist(), strict=True)
    rows = [(track, 0, channel, CONTROLLER, *message) for track, channel in channels for message in messages]
    return np.array(rows, dtype=np.int64).T


def _programs(needs: Needs, leads: Leads) -> Iterator[Ints]:
    """A bank takes effect with the next program change. On the percussion channel bank 0 is left unsaid."""
    patch = needs.patch[leads.row]
    wanted = (patch >= 128) | ~needs.drum[leads.row]
    yield _followed(needs, BANK, leads, patch >> 14, wanted)
    yield _followed(needs, BANK_FINE, leads, patch >> 7 & 127, wanted)
    new = changes(leads.channel << 32 | patch)
    channel = leads.channel[new]
    yield _block(leads.track[new], leads.on[new] * ~changes(channel), channel, PROGRAM, patch[new] & 127, 0)


def _settings(needs: Needs, routes: Routes, leads: Leads) -> Iterator[Ints]:
    mix, always = routes.mix[leads.row], np.ones(len(leads.row), dtype=np.bool_)
    yield _followed(needs, VOLUME, leads, mix >> 7, always)
    yield _followed(needs, PAN, leads, mix & 127, always)
    for setting in sorted({setting for ramps in needs.ramps for setting in ramps} - _ALWAYS):
        yield _followed(needs, setting, leads, _RESTING.get(setting.number, 0) * always, ~always)
    if needs.settings.mode == "Dynamic":
        # The bend stays where the note left it, for the sake of its tail.
        leads = leads._replace(stop=np.minimum(leads.stop, needs.off[leads.row]))
    yield _followed(needs, BEND, leads, BEND_CENTRE + routes.detune[leads.row], always)


def _followed(needs: Needs, setting: Setting, leads: Leads, usual: Ints | Floats, wanted: Flags, *more: Moves) -> Ints:
    """The events of a setting for which each lead brings its `usual` value, unless its voice has a contour for it."""
    values, wanted, moves = usual.astype(np.float64), wanted.copy(), [*more]
    for rows, ramps in zip(needs.rows, needs.ramps, strict=True):
        if (steps := ramps.get(setting)) is not None:
            own = leads.of_row[rows][leads.of_row[rows] >= 0]
            tuning = (values[own] - BEND_CENTRE) * (setting == BEND)
            span, step = steps.inside(leads.on[own], leads.stop[own])
            values[own], wanted[own] = steps.at(leads.on[own]) + tuning, True
            moves.append(Moves(own[span], steps.ticks[step], steps.values[step] + tuning[span]))
    return _sent(setting, leads, values, wanted, [some for some in moves if len(some.lead)])


def _sent(setting: Setting, leads: Leads, values: Floats, wanted: Flags, moves: list[Moves]) -> Ints:
    """The events of one setting, on the channels where a lead has `wanted` it. A channel's first is at tick 0."""
    lead, tick = np.arange(len(values)), leads.on
    if moves:
        lead, tick, values = map(np.concatenate, zip((lead, tick, values), *moves, strict=True))
        order = lead.argsort(kind="stable")
        lead, tick, values = lead[order], tick[order], values[order]
    channel, value = leads.channel[lead], rounded(values, 0, BEND_TOP if setting == BEND else 127)
    keep = changes(channel << 14 | value)
    if not wanted.all():
        keep &= np.bincount(leads.channel, wanted)[channel] > 0
    channel, value = channel[keep], value[keep]
    data: tuple[ArrayLike, ArrayLike] = (setting.number, value)
    if setting.status != CONTROLLER:
        data = (value & 127, value >> 7)
    return _block(leads.track[lead[keep]], tick[keep] * ~changes(channel), channel, setting.status, *data)

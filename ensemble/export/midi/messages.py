"""Blocks of channel events. Their rows are track, tick, channel, status byte and two data bytes."""

import numpy as np
from numpy.typing import ArrayLike

from ensemble.contour import Floats
from ensemble.export.midi.leads import Leads, Moves, changes
from ensemble.export.midi.needs import BEND, BEND_CENTRE, BEND_TOP, CONTROLLER, Flags, Needs, Setting, rounded
from ensemble.export.midi.timing import Ints

#: Where a controller stands until it is sent, if not at 0: balance, the sound controllers and reverb.
RESTING = {8: 64, **dict.fromkeys(range(70, 80), 64), 91: 40}


def block(track: Ints, *columns: ArrayLike) -> Ints:
    events = np.empty((6, len(track)), dtype=np.int64)
    for index, column in enumerate((track, *columns)):
        events[index] = column
    return events


def parameter(track: Ints, channel: Ints, number: int, *data: int) -> Ints:
    """A registered parameter on each channel, and then the null one, so that a stray data entry does nothing."""
    messages = np.array([(101, 0), (100, number), *zip((6, 38), data, strict=False), (101, 127), (100, 127)])
    size = len(messages)
    return block(track.repeat(size), 0, channel.repeat(size), CONTROLLER, *np.tile(messages.T, len(channel)))


def bend_ranges(needs: Needs, track: Ints, channel: Ints) -> Ints:
    return parameter(track, channel, 0, *divmod(round(100 * needs.settings.bend_range), 100))


def followed(
    needs: Needs, setting: Setting, leads: Leads, usual: Ints | Floats, wanted: Flags, *more: Moves, anew: bool = False
) -> Ints:
    """The events of a setting for which each lead brings its `usual` value, unless its voice has a contour for it.

    They are on the channels where a lead has `wanted` it. A channel's first is at tick 0 and no value is repeated,
    unless each lead sends its own `anew`.
    """
    values, wanted, moves = usual.astype(np.float64), wanted.copy(), [*more]
    for rows, ramps in zip(needs.rows, needs.ramps, strict=True):
        if (steps := ramps.get(setting)) is not None:
            own = leads.of_row[rows][leads.of_row[rows] >= 0]
            tuning = (values[own] - BEND_CENTRE) * (setting == BEND)
            span, step = steps.inside(leads.on[own], leads.stop[own])
            values[own], wanted[own] = steps.at(leads.on[own]) + tuning, True
            moves.append(Moves(own[span], steps.ticks[step], steps.values[step] + tuning[span]))
    lead, tick = np.arange(len(values)), leads.on
    if any(len(some.lead) for some in moves):
        lead, tick, values = map(np.concatenate, zip((lead, tick, values), *moves, strict=True))
        order = lead.argsort(kind="stable")
        lead, tick, values = lead[order], tick[order], values[order]
    if setting == BEND and len(needs.glides.row):
        lead, tick, values = _with_glides(Moves(lead, tick, values), needs, leads)
    channel, value = leads.channel[lead], rounded(values, 0, BEND_TOP if setting == BEND else 127)
    keep = changes((lead if anew else channel) << 14 | value)
    if not wanted.all():
        keep &= np.bincount(leads.channel, wanted)[channel] > 0
    channel, value, tick = channel[keep], value[keep], tick[keep]
    data: tuple[ArrayLike, ArrayLike] = (setting.number, value)
    if setting.status != CONTROLLER:
        data = (value & 127, value >> 7)
    return block(leads.track[lead[keep]], tick if anew else tick * ~changes(channel), channel, setting.status, *data)


def _with_glides(bends: Moves, needs: Needs, leads: Leads) -> Moves:
    """The sum of the `bends`, which open each lead, and the leads' glides. Each holds while the other moves."""
    row, tick, glide, _ = needs.glides
    lead = leads.of_row[row]
    own = np.flatnonzero(lead >= 0)
    own = own[tick[own] < leads.stop[lead[own]]]
    lead, tick = np.append(bends.lead, lead[own]), np.append(bends.tick, tick[own])
    value = np.append(bends.value, glide[own])
    order = np.lexsort((tick, lead))
    lead, tick, value, glided = lead[order], tick[order], value[order], order >= len(bends.lead)
    bent, slid = (np.maximum.accumulate(np.arange(len(lead)) * kind) for kind in (~glided, glided))
    total = value[bent] + value[slid] * (glided[slid] & (lead[slid] == lead))
    last = np.roll(changes(lead << 32 | tick), -1)
    return Moves(lead[last], tick[last], total[last])

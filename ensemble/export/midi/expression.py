"""Swells as a channel's expression.

General MIDI's loudness follows the product of velocity and expression. Expression rests at the top, so a note that is
to rise starts lower, and every note is struck as much harder as the expression at its onset is low.
"""

from typing import NamedTuple

import numpy as np

from ensemble.contour import Floats
from ensemble.export.midi.leads import Leads, Moves, changes
from ensemble.export.midi.needs import EXPRESSION, TAIL_SECONDS, Flags, Needs, rounded
from ensemble.export.midi.timing import Ints

TOP = 127.0
#: The most that expression goes back up at one onset while an earlier note rings on, which is 3 dB.
RECOVERY = 1.19


class Expression(NamedTuple):
    #: For each note.
    velocity: Ints
    #: At each lead.
    level: Floats
    moves: Moves


def express(needs: Needs, leads: Leads, swelling: Flags) -> Expression:
    """The expression that plays the swells of the `swelling` notes."""
    count = len(leads.row)
    literal = np.array([EXPRESSION in ramps for ramps in needs.ramps])[needs.voice[leads.row]]
    lead, tick, ratio = _course(needs, leads, swelling, literal)
    if not len(lead):
        return Expression(needs.velocity, np.full(count, TOP), Moves(lead, tick, ratio))
    # Below this level, a note would need more than the highest velocity.
    floor = np.where(literal, TOP, _greatest(leads.over, needs.velocity.astype(np.float64), count))
    peak, room = np.maximum(_greatest(lead, ratio, count), 1.0), TOP / floor
    # A swell that has too little room is scaled down in decibels, so that it still rises all the way.
    tight = (peak[lead] > room[lead]) & (ratio > 1)
    ratio[tight] **= np.log(room[lead[tight]]) / np.log(peak[lead[tight]])
    level, end = np.maximum(TOP / peak, floor), np.ones(count)
    last = np.roll(changes(lead), -1)
    end[lead[last]] = ratio[last]
    held, ringing = _sounds_on(needs, leads)
    _pass_on(level, floor, level < TOP, -1, np.roll(np.where(held, 1 / end, np.inf), 1))
    _pass_on(level, floor, level * end < TOP, 1, end * np.where(held, 1.0, np.where(ringing, RECOVERY, np.inf)))
    sent = tick < leads.stop[lead]
    moves = Moves(lead[sent], tick[sent], (level[lead] * ratio)[sent])
    return Expression(rounded(needs.velocity * (TOP / level)[leads.over], 1, 127), level, moves)


def _course(needs: Needs, leads: Leads, swelling: Flags, literal: Flags) -> Moves:
    """The steps that the channels take, in order, each as a ratio to the level at its lead.

    Where swells overlap on a channel, it follows the oldest, and then the next from where that one has got to.
    """
    chosen = swelling[needs.swells.row]
    row, tick, ratio = needs.swells.row[chosen], needs.swells.tick[chosen], needs.swells.ratio[chosen]
    if not len(row):
        return Moves(row, tick, ratio)
    fresh, gain = changes(row), np.log(ratio)
    step = np.where(fresh, gain, gain - np.roll(gain, 1))
    notes, note = row[fresh], fresh.cumsum() - 1
    channel = leads.channel[leads.over[notes]] << 32
    order = np.lexsort((-needs.off[notes], channel | needs.on[notes]))
    turn = np.zeros_like(notes)
    turn[order[1:]] = np.maximum.accumulate((channel | needs.off[notes])[order])[:-1]
    moment = channel[note] | tick
    lead = (leads.channel << 32 | leads.on).searchsorted(moment) - 1
    kept = np.flatnonzero((moment >= turn[note]) & ~literal[lead])
    kept = kept[moment[kept].argsort()]
    lead, total = lead[kept], step[kept].cumsum()
    first = changes(lead)
    return Moves(lead, tick[kept], np.exp(total - (total - step[kept])[first][first.cumsum() - 1]))


def _greatest(groups: Ints, values: Floats, count: int) -> Floats:
    greatest = np.zeros(count)
    np.maximum.at(greatest, groups, values)
    return greatest


def _sounds_on(needs: Needs, leads: Leads) -> tuple[Flags, Flags]:
    """For each lead, whether a note is held when the channel's next lead starts, and whether one still rings."""
    apart = leads.channel * 2.0**32

    def outlast(ends: Floats, starts: Floats | Ints) -> Flags:
        latest = np.maximum.accumulate(apart + _greatest(leads.over, ends, len(apart)))
        return np.append(latest[:-1] > (apart + starts)[1:], False)

    return outlast(needs.off.astype(np.float64), leads.on), outlast(needs.end + TAIL_SECONDS, needs.start[leads.row])


def _pass_on(level: Floats, floor: Floats, low: Flags, way: int, factor: Floats) -> None:
    """From the `low` leads on, forwards or backwards, let no `level` pass the last one times its `factor`."""
    front = np.flatnonzero(low)
    while len(front):
        beside = (front + way) % len(level)
        bound = np.maximum(level[front] * factor[front], floor[beside])
        lowered = bound < level[beside] - 0.01
        front = beside[lowered]
        level[front] = bound[lowered]

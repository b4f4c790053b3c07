"""The notes that decide what a channel is set to."""

from typing import NamedTuple

import numpy as np

from ensemble.contour import Floats
from ensemble.export.midi.needs import Flags, Needs
from ensemble.export.midi.timing import Ints


class Leads(NamedTuple):
    """One note at each onset of a channel, in order of channel and time."""

    row: Ints
    channel: Ints
    on: Ints
    #: The earliest track with a note there, whose settings therefore come before all of those notes.
    track: Ints
    #: Where the channel's next lead takes over.
    stop: Ints
    #: For every note, its place among the leads, or -1.
    of_row: Ints
    #: For every note on these channels, the place of the lead that it starts with or after.
    over: Ints


class Moves(NamedTuple):
    """Values for a setting between onsets: the lead that each comes after, its tick and the value."""

    lead: Ints
    tick: Ints
    value: Floats


def changes(values: Ints) -> Flags:
    """Whether each value differs from the one before it, as the first does."""
    differs = np.ones(len(values), dtype=np.bool_)
    np.not_equal(values[1:], values[:-1], out=differs[1:])
    return differs


def find_leads(needs: Needs, channel: Ints, guest: Flags, track: Ints) -> Leads:
    """Of the notes that start together, the first voice's longest leads, and a `guest` only if all are guests."""
    moment = channel << 32 | needs.on
    order = np.lexsort((-needs.off, needs.voice, moment * 2 + guest))
    fresh = changes(moment[order])
    first, over = np.flatnonzero(fresh), np.empty_like(order)
    over[order] = fresh.cumsum() - 1
    return _leads(needs, order[first], channel[order[first]], np.minimum.reduceat(track[order], first), over)


def only(needs: Needs, leads: Leads, notes: Flags) -> Leads:
    """Those of the leads that are among the `notes`."""
    keep = notes[leads.row]
    if keep.all():
        return leads
    return _leads(needs, leads.row[keep], leads.channel[keep], leads.track[keep], (keep.cumsum() - 1)[leads.over])


def _leads(needs: Needs, row: Ints, channel: Ints, track: Ints, over: Ints) -> Leads:
    on = needs.on[row]
    stop = np.full(len(row), needs.grid.end + 1)
    np.copyto(stop[:-1], on[1:], where=channel[1:] == channel[:-1])
    of_row = np.full(len(over), -1)
    of_row[row] = np.arange(len(row))
    return Leads(row, channel, on, track, stop, of_row, over)

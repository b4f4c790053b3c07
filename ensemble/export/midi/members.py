"""The events of MPE's zones and member channels, after version 1.1 of the MIDI Association's specification."""

from typing import NamedTuple

import numpy as np

from ensemble.export.channels import CHANNELS
from ensemble.export.midi.leads import Leads, Moves, find_leads, only
from ensemble.export.midi.messages import RESTING, bend_ranges, block, followed, parameter
from ensemble.export.midi.needs import BEND, BEND_CENTRE, PRESSURE, TIMBRE, Flags, Needs
from ensemble.export.midi.routes import Routes
from ensemble.export.midi.timing import Ints

#: The registered parameter of the MPE Configuration Message.
_CONFIGURATION = 6


class Members(NamedTuple):
    """Blocks of events, by their place among those of one tick."""

    before_offs: tuple[Ints, ...] = ()
    before_ons: tuple[Ints, ...] = ()
    after_ons: tuple[Ints, ...] = ()
    #: The order of the note-ons, in which no note shares a channel before the silent ones are taken.
    order: Ints | slice = slice(None)


def pressed(needs: Needs) -> Flags:
    """The notes whose pressure is their dynamic, because no control has another use for it."""
    flags: Flags = np.array([PRESSURE not in ramps for ramps in needs.ramps])[needs.voice] & ~needs.drum
    return flags


def configuration(needs: Needs, routes: Routes) -> list[Ints]:
    """Each zone's opening. The configuration message resets the zone, so it comes before all else."""
    blocks: list[Ints] = []
    tracks = dict(zip(routes.ports, needs.tracks, strict=True))
    for port, size in enumerate(routes.zones):
        track, channel = np.full(size + 1, tracks[port]), port * CHANNELS + np.arange(size + 1)
        blocks += parameter(track[:1], channel[:1], _CONFIGURATION, size), bend_ranges(needs, track[1:], channel[1:])
    return blocks


def member_events(needs: Needs, routes: Routes, off: Ints) -> Members:
    """A note's bend and controller 74 are sent before it, and its pressure is 0 at its note-on and note-off."""
    leads = _hosts(needs, routes, off)
    always = np.ones(len(leads.row), dtype=np.bool_)
    row, tick, ratio, _ = needs.swells
    swelling = pressed(needs)[row] & (leads.of_row[row] >= 0) & (tick < off[row])
    swells = Moves(leads.of_row[row[swelling]], tick[swelling], (needs.velocity[row] * ratio)[swelling])
    return Members(
        (block(leads.track, leads.stop, leads.channel, PRESSURE.status, 0, 0),),
        (
            followed(needs, BEND, leads, BEND_CENTRE + routes.detune[leads.row], always, anew=True),
            followed(needs, TIMBRE, leads, RESTING[TIMBRE.number] * always, always, anew=True),
            block(leads.track, leads.on, leads.channel, PRESSURE.status, 0, 0),
        ),
        (followed(needs, PRESSURE, leads, needs.velocity[leads.row], always, swells, anew=True),),
        (leads.of_row < 0).argsort(kind="stable"),
    )


def _hosts(needs: Needs, routes: Routes, off: Ints) -> Leads:
    """The notes that find their member channel silent. Each stops leading when it is silent again."""
    leads = find_leads(needs, routes.channel, routes.guest, needs.track)
    ends = np.zeros_like(leads.on)
    np.maximum.at(ends, leads.over, routes.channel << 32 | off)
    ends = np.maximum.accumulate(ends)
    alone = np.append(True, ends[:-1] <= (leads.channel << 32 | leads.on)[1:])
    chosen = np.zeros_like(needs.drum)
    chosen[leads.row[alone]] = True
    silent = ends[np.roll(alone, -1)] & (2**32 - 1)
    return only(needs, leads, chosen & ~needs.drum)._replace(stop=silent[~needs.drum[leads.row[alone]]])

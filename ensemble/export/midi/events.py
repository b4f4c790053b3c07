"""All the channel events of a file, as one table."""

from collections.abc import Iterator

import numpy as np

from ensemble.export.midi.expression import TOP, express
from ensemble.export.midi.leads import Leads, changes, find_leads, only
from ensemble.export.midi.members import Members, configuration, member_events, pressed
from ensemble.export.midi.messages import RESTING, bend_ranges, block, followed
from ensemble.export.midi.needs import (
    BANK,
    BANK_FINE,
    BEND,
    BEND_CENTRE,
    EXPRESSION,
    NOTE_OFF,
    NOTE_ON,
    PAN,
    PER_NOTE,
    PROGRAM,
    VOLUME,
    Needs,
    grouped,
)
from ensemble.export.midi.routes import Routes
from ensemble.export.midi.timing import Ints

#: The settings that have a value for every note, with or without a control.
_ALWAYS = frozenset((BANK, BANK_FINE, VOLUME, PAN, EXPRESSION, BEND))
_RELEASE_VELOCITY = 64
#: A key is let go a quarter divided by this before an earlier track strikes it again.
_BREATH = 96


def channel_events(needs: Needs, routes: Routes) -> Ints:
    """All events, by track and tick. At one tick note-offs come first, then settings, then note-ons."""
    blocks = [np.empty((6, 0), dtype=np.int64), *configuration(needs, routes)]
    if len(needs.on):
        blocks += _played(needs, routes)
    events = np.concatenate(blocks, axis=1)
    order = grouped(events[0])
    ordered: Ints = events.take(order[(events[0] << 32 | events[1])[order].argsort(kind="stable")], axis=1)
    return ordered


def _played(needs: Needs, routes: Routes) -> list[Ints]:
    track, off = _releases(needs, routes.channel)
    member = routes.channel != routes.manager
    guest = routes.guest & ~member
    leads = find_leads(needs, routes.manager, guest, track)
    hosts = only(needs, leads, ~guest)
    #: The leads whose channel also has what an MPE zone leaves to its members.
    plain = only(needs, hosts, ~member)
    members, swelling = Members(), ~guest
    if routes.zones:
        members, swelling = member_events(needs, routes, off), ~pressed(needs)
    velocity, level, swells = express(needs, hosts, swelling)
    expressive = (needs.swells.voices[needs.voice] & swelling)[hosts.row] | (level < TOP)
    expressive[swells.lead] = True
    first = changes(plain.channel)
    return [
        *members.before_offs,
        block(track, off, routes.channel, NOTE_OFF, needs.key, _RELEASE_VELOCITY),
        bend_ranges(needs, plain.track[first], plain.channel[first]),
        *_programs(needs, leads),
        followed(needs, EXPRESSION, hosts, level, expressive, swells),
        *_settings(needs, routes, hosts, plain),
        *members.before_ons,
        block(track, needs.on, routes.channel, NOTE_ON, needs.key, velocity)[:, members.order],
        *members.after_ons,
    ]


def _releases(needs: Needs, channel: Ints) -> tuple[Ints, Ints]:
    """The track and note-off of each note, given that a channel has only one of each key.

    A key that is struck while it sounds is let go for no time, and then held for as long as any of its notes lasts.
    """
    key = (channel * 128 + needs.key) << 32
    order = grouped(needs.key)
    order = order[grouped(channel[order])]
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


def _programs(needs: Needs, leads: Leads) -> Iterator[Ints]:
    """A bank takes effect with the next program change. On the percussion channel bank 0 is left unsaid."""
    patch = needs.patch[leads.row]
    wanted = (patch >= 128) | ~needs.drum[leads.row]
    yield followed(needs, BANK, leads, patch >> 14, wanted)
    yield followed(needs, BANK_FINE, leads, patch >> 7 & 127, wanted)
    new = changes(leads.channel << 32 | patch)
    channel = leads.channel[new]
    yield block(leads.track[new], leads.on[new] * ~changes(channel), channel, PROGRAM, patch[new] & 127, 0)


def _settings(needs: Needs, routes: Routes, hosts: Leads, plain: Leads) -> Iterator[Ints]:
    mix, always = routes.mix[hosts.row], np.ones(len(hosts.row), dtype=np.bool_)
    yield followed(needs, VOLUME, hosts, mix >> 7, always)
    yield followed(needs, PAN, hosts, mix & 127, always)
    for setting in sorted({setting for ramps in needs.ramps for setting in ramps} - _ALWAYS):
        leads = plain if setting in PER_NOTE else hosts
        usual = np.full_like(leads.row, RESTING.get(setting.number, 0))
        yield followed(needs, setting, leads, usual, ~always[: len(usual)])
    if routes.mode == "Dynamic":
        # The bend stays where the note left it, for the sake of its tail.
        plain = plain._replace(stop=np.minimum(plain.stop, needs.off[plain.row]))
    yield followed(needs, BEND, plain, BEND_CENTRE + routes.detune[plain.row], always[: len(plain.row)])

"""Standard MIDI Files. Channels are counted through the ports, as in `ensemble.export.channels`."""

from typing import NamedTuple

from ensemble.export.channels import CHANNELS, DRUMS
from ensemble.export.job import Job
from ensemble.export.midi import dynamic, mpe, static
from ensemble.export.midi.encode import file_bytes
from ensemble.export.midi.events import channel_events
from ensemble.export.midi.glides import as_runs, within_range
from ensemble.export.midi.needs import Needs, find_needs
from ensemble.export.midi.routes import Routes
from ensemble.export.midi.tracks import meta_events

__all__ = ["Place", "channel_plan", "midi_file", "render", "within_range"]


class Place(NamedTuple):
    """Where a voice plays, counted from 1. `channel` is None where each note is given one, or the voice needs none."""

    port: int
    channel: int | None
    #: In MPE mode, the number of member channels in its zone.
    members: int = 0


def render(job: Job) -> dict[str, bytes]:
    job, needs, routes = _route(job)
    if any(routes.ports):
        _tell_of_ports(job, routes)
    return {".mid": _file(job, needs, routes)}


def midi_file(job: Job) -> bytes:
    """The file for a caller that plays each port by itself, and so needs no warning of them."""
    return _file(*_route(job))


def channel_plan(job: Job) -> tuple[Place, ...]:
    """The place of each of the voices."""
    _, needs, routes = _route(job)
    places = []
    for port, home, rows in zip(routes.ports, routes.homes, needs.rows, strict=True):
        if routes.zones and len(rows) and needs.drum[rows].all():
            places.append(Place(port + 1, DRUMS + 1))
        else:
            channel = None if home is None else home % CHANNELS + 1
            places.append(Place(port + 1, channel, routes.zones[port] if routes.zones else 0))
    return tuple(places)


def _route(job: Job) -> tuple[Job, Needs, Routes]:
    """Also the job as MIDI can play it."""
    job = within_range(job)
    needs = find_needs(job)
    mode = needs.settings.mode
    if mode is None:
        free = all(voice.channel is None for voice in job.ensemble.voices)
        mode = "Dynamic" if free and not static.can_tune(job, needs) else "Static"
    if mode == "Static" and (crowded := static.crowded_glides(job, needs)).any():
        fact = "in Static mode this glissando would bend the other notes of its channel"
        job = as_runs(job, crowded, fact, "set channelMode to Dynamic to hear it slide")
        needs = find_needs(job)
    return job, needs, {"Static": static.route, "Dynamic": dynamic.route, "MPE": mpe.route}[mode](job, needs)


def _file(job: Job, needs: Needs, routes: Routes) -> bytes:
    metas = meta_events(job, needs.grid, needs.tracks)
    return file_bytes(needs.settings.file_type, needs.grid, metas, channel_events(needs, routes), any(routes.ports))


def _tell_of_ports(job: Job, routes: Routes) -> None:
    file, settings = job.ensemble.file, job.ensemble.midi
    if routes.zones:
        fact = "each track is an MPE zone on a MIDI port of its own"
        job.report.note(file, settings.line, fact, "give each track its own synthesizer")
        return
    if settings.file_type == 0:
        result, remedy = "few programs can change port within a track", "set fileType to 1"
    else:
        result = "a player that ignores ports mixes up the voices that have the same channel"
        remedy = "play it in a sequencer that has ports, or use fewer different instruments and bends"
    line = job.ensemble.voices[routes.ports.index(1)].line
    job.report.warning(file, line, f"the file needs {max(routes.ports) + 1} MIDI ports, and {result}", remedy)

"""Standard MIDI Files. Channels are counted through the ports, as in `ensemble.export.channels`."""

from typing import NamedTuple

from ensemble.export.channels import CHANNELS
from ensemble.export.job import Job
from ensemble.export.midi import dynamic, static
from ensemble.export.midi.encode import file_bytes
from ensemble.export.midi.events import channel_events
from ensemble.export.midi.needs import Needs, find_needs
from ensemble.export.midi.tracks import meta_events

__all__ = ["Place", "channel_plan", "midi_file", "render"]


class Place(NamedTuple):
    """Where a voice plays, counted from 1. `channel` is None in Dynamic mode, where each note is given one."""

    port: int
    channel: int | None


def render(job: Job) -> dict[str, bytes]:
    data, ports = _file(job)
    if ports > 1:
        _warn_of_ports(job, ports)
    return {".mid": data}


def midi_file(job: Job) -> bytes:
    """The file for a caller that plays each port by itself, and so needs no warning of them."""
    return _file(job)[0]


def _file(job: Job) -> tuple[bytes, int]:
    """The file, and its number of ports."""
    needs, routes = _route(job)
    ports = max(routes.ports, default=0) + 1
    events = channel_events(needs, routes)
    metas = meta_events(job, needs.grid, needs.tracks)
    return file_bytes(needs.settings.file_type, needs.grid, metas, events, ports > 1), ports


def _warn_of_ports(job: Job, ports: int) -> None:
    settings = job.ensemble.midi
    if settings.file_type == 0:
        result, remedy = "few programs can change port within a track", "set fileType to 1"
    else:
        result = "a player that ignores ports mixes up the voices that have the same channel"
        remedy = "play it in a sequencer that has ports, or use fewer different instruments"
    job.report.warning(job.ensemble.file, settings.line, f"the file needs {ports} MIDI ports, and {result}", remedy)


def channel_plan(job: Job) -> tuple[Place, ...]:
    """The place of each of the voices."""
    _, routes = _route(job)
    return tuple(
        Place(port + 1, None if home is None else home % CHANNELS + 1)
        for port, home in zip(routes.ports, routes.homes, strict=True)
    )


def _route(job: Job) -> tuple[Needs, static.Routes]:
    needs = find_needs(job)
    return needs, (dynamic if needs.settings.mode == "Dynamic" else static).route(job, needs)

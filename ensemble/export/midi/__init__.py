"""Standard MIDI Files.

The ports are laid end to end, so channel 16 of this package is the first channel of the second port.
"""

from typing import NamedTuple

from ensemble.export.job import Job
from ensemble.export.midi import dynamic, static
from ensemble.export.midi.encode import file_bytes
from ensemble.export.midi.events import channel_events
from ensemble.export.midi.needs import CHANNELS, Needs, find_needs
from ensemble.export.midi.tracks import meta_events

__all__ = ["Place", "channel_plan", "render"]


class Place(NamedTuple):
    """Where a voice plays, counted from 1. `channel` is None in Dynamic mode, where each note is given one."""

    port: int
    channel: int | None


def render(job: Job) -> dict[str, bytes]:
    settings = job.ensemble.midi
    needs, routes = _route(job)
    if settings.file_type == 0 and max(routes.ports, default=0) > 0:
        job.report.warning(
            job.ensemble.file,
            settings.line,
            f"the voices need {max(routes.ports) + 1} MIDI ports, and few programs can change port within a track",
            "set fileType to 1",
        )
    events = channel_events(needs, routes)
    metas = meta_events(job, needs.grid, needs.tracks)
    return {".mid": file_bytes(settings.file_type, needs.grid, metas, events, max(routes.ports, default=0) > 0)}


def channel_plan(job: Job) -> tuple[Place, ...]:
    """The place of each of the voices."""
    _, routes = _route(job)
    return tuple(
        Place(port + 1, None if routes.homes is None else routes.homes[voice] % CHANNELS + 1)
        for voice, port in enumerate(routes.ports)
    )


def _route(job: Job) -> tuple[Needs, static.Routes]:
    needs = find_needs(job)
    return needs, (dynamic if needs.settings.mode == "Dynamic" else static).route(job, needs)

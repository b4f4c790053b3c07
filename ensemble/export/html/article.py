"""One movement on the page: its score, who plays what, its messages, and the data that the scripts read."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from ensemble.contour import Floats
from ensemble.diagnostics import Diagnostic, Report
from ensemble.export import charts, playability, summary
from ensemble.export.html.following import Heads, bars, lights
from ensemble.export.html.sound import rounded, sound
from ensemble.export.job import Job
from ensemble.export.lanes import lanes, staff_names
from ensemble.export.musicxml.markup import element, escaped, wrapped
from ensemble.export.pages.layout import Section
from ensemble.export.pages.systems import STAFF, System
from ensemble.text import counted

#: A browser takes long to lay out more heads than this, so later systems wait in templates until they come near.
_AT_ONCE = 1200
#: Room beside a system for its bar number and for words that run past its end.
_MARGIN = 2 * STAFF // 3


def article(job: Job, sections: Sequence[Section], width: int, *, partial: bool = False) -> str:
    """`width` is that of the systems. A `partial` score has only some of its bars."""
    heads = Heads()
    score = "".join(
        element("h2", heading) + "".join(_system(system, heads, width) for system in systems)
        for heading, systems in sections
    )
    # A review is for the reader of the page. It must not fail a strict run that the other formats would pass.
    reviewed = replace(job, report=Report())
    vars(reviewed).update(performance=job.performance)
    data = json.dumps(_data(reviewed, job, heads), separators=(",", ":")).replace("<", "\\u003c")
    summary.review(reviewed)
    playability.review(reviewed)
    reports = (job.report, reviewed.report)
    said = dict.fromkeys((*job.said, *(one for report in reports for one in (*report.diagnostics, *report.remarks))))
    panels = (
        _panel("timeline", "Notes and contours", _TIMELINE, opened=True),
        _panel("voices", "Voices", _voices(job), opened=True),
        _messages("warning", [found for found in said if found.severity != "note"]),
        _panel("players", "Who plays what", _players(reviewed), opened=True),
        _messages("note", [found for found in said if found.severity == "note"]),
    )
    return (
        f"<article{' data-partial' * partial}><aside>{''.join(panels)}</aside>"
        f'<section class="score" aria-label="Score">{score}</section>'
        f'<script type="application/json">{data}</script></article>'
    )


def message_list(messages: Iterable[Diagnostic]) -> str:
    """A page may be mailed, so it does not tell where the files lie on this machine."""
    rows = []
    for severity, file, line, message in messages:
        place = (PurePath(file).name if PurePath(file).is_absolute() else file) + f":{line}" * bool(line)
        rows.append(f"<li>{element('code', place)} {severity}: {escaped(message)}</li>")
    return wrapped("ul", "".join(rows), ' class="messages"')


_TIMELINE = (
    '<div class="chart"><canvas role="img" aria-label="Piano roll, contours and tempo"></canvas>'
    '<div class="playhead"></div></div><p class="tools">'
    '<button type="button" data-span="0.5" aria-label="Show less time">+</button>'
    '<button type="button" data-span="2" aria-label="Show more time">−</button>'
    '<button type="button" data-span="1e9">All</button><span class="legend"></span></p>'
)


def _system(system: System, heads: Heads, width: int) -> str:
    first, last, wide = min(system.bars, default=0), max(system.bars, default=0), width + 2 * _MARGIN
    svg = f'<svg class="music" viewBox="{-_MARGIN} 0 {wide} {system.height}">{heads.marked(system.drawing)}</svg>'
    inside = svg if heads.count <= _AT_ONCE else f"<template>{svg}</template>"
    shape = f"aspect-ratio:{wide}/{system.height}"
    return f'<div class="strip" data-first="{first}" data-last="{last}" style="{shape}">{inside}</div>'


def _panel(name: str, title: str, contents: str, *, opened: bool = False) -> str:
    return contents and f'<details class="{name}"{" open" * opened}>{element("summary", title)}{contents}</details>'


def _messages(kind: str, messages: Sequence[Diagnostic]) -> str:
    return _panel(f"{kind}s", counted(len(messages), kind), message_list(messages), opened=kind == "warning")


def _voices(job: Job) -> str:
    def button(kind: str, name: str) -> str:
        label = f'aria-label="{kind} {escaped(name)}"'
        return f'<button type="button" data-mix="{kind.lower()}" aria-pressed="false" {label}>{kind}</button>'

    voices = zip(job.ensemble.voices, job.score.parts, charts.voice_colours(job.performance), strict=True)
    rows = (
        f'<li data-voice="{place}"><i style="background:{colour}"></i>{element("span", voice.name or "-")}'
        f"{button('Mute', voice.name)}{button('Solo', voice.name)}</li>"
        for place, (voice, part, colour) in enumerate(voices)
        if not part.combined
    )
    return wrapped("ul", "".join(rows))


def _players(job: Job) -> str:
    def row(cell: str, texts: Iterable[str]) -> str:
        return wrapped("tr", "".join(f"<{cell}>{escaped(text)}</{cell}>" for text in texts))

    rows = (row("td", (one.voice, one.instrument, one.source, one.staff)) for one in summary.assignments(job))
    return wrapped("table", row("th", ("Voice", "Instrument", "Plays", "Staff")) + "".join(rows))


def _data(reviewed: Job, job: Job, heads: Heads) -> dict[str, Any]:
    performance, parts = job.performance, staff_names(job.score)

    def seconds(quarters: Sequence[float]) -> Any:
        return rounded(performance.clock.seconds(np.array(quarters, float)))

    return {
        "seconds": round(max(performance.seconds, float(performance.notes["end_seconds"].max(initial=0))), 3),
        "recording": job.recording,
        "voices": list(zip((one.name for one in job.ensemble.voices), charts.voice_colours(performance), strict=True)),
        "parts": list(zip(parts, charts.part_colours(len(parts)), strict=True)),
        "notes": sound(performance),
        "bars": bars(job),
        "lights": lights(job, heads),
        "lanes": [
            list(zip(*(seconds([one[at] for one in lane]) for at in (0, 1)), (one[2:] for one in lane), strict=True))
            for lane in lanes(performance)
        ],
        "panels": list(_panels(reviewed)),
    }


def _panels(job: Job) -> Iterator[dict[str, Any]]:
    """Each has lines, which are a voice or -1 with times and values, and may have marks for its scale."""
    performance = job.performance

    def line(voice: int, quarters: Floats, values: Floats) -> tuple[int, Any, Any]:
        return voice, rounded(performance.clock.seconds(quarters)), rounded(values)

    for name, curves in charts.contour_panels(job, job.report).items():
        first = next(iter(curves))
        marks = charts.dynamic_levels(performance, first) if name == job.ensemble.voices[first].velocity.name else {}
        lines = [line(voice, *charts.contour_line(curve)) for voice, curve in curves.items()]
        yield {"name": name, "marks": marks, "lines": lines}
    yield {"name": "Tempo", "marks": {}, "lines": [line(-1, *charts.tempo_line(performance))]}

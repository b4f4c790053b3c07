"""The colours and the lines that the plot and the page both draw. Times are quarters as played."""

import colorsys
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from ensemble.contour import Curve, Floats, spread
from ensemble.diagnostics import Report
from ensemble.export.job import Job
from ensemble.perform import Performance

#: Okabe and Ito's colours, which colour-blind readers can tell apart. Their yellow is too pale for thin lines.
_PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444")
#: Tol's muted colours, for the source's parts, so that a part is not taken for a voice.
_PART_PALETTE = ("#332288", "#cc6677", "#44aa99", "#ddcc77", "#882255", "#88ccee", "#999933", "#aa4499", "#117733")
#: In a larger ensemble each choir has a hue.
_HUES = (0.33, 0.06, 0.83, 0.6, 0.98, 0.73, 0.14, 0.49)
_PANELS = 8
#: Samples on each ramp that is not a straight line.
_STEPS = 17


def contour_panels(job: Job, report: Report) -> dict[str, dict[int, Curve]]:
    """The curves of each contour, by voice: velocity first, and then the others that have a segment."""
    panels: dict[str, dict[int, Curve]] = {}
    players = job.ensemble.voices
    for player in players:
        panels.setdefault(player.velocity.name, {})
    for voice, player in enumerate(players):
        for contour in player.contours:
            if contour.segments or contour is player.velocity:
                panels.setdefault(contour.name, {})[voice] = job.performance.contours[voice][contour.name]
    if len(panels) > _PANELS:
        problem = f"the plot shows the first {_PANELS} of {len(panels)} contours"
        report.warning(job.ensemble.file, 0, problem, "choose fewer voices with --voices")
    return dict(list(panels.items())[:_PANELS])


def voice_colours(performance: Performance) -> list[str]:
    players = performance.ensemble.voices
    if len(players) <= len(_PALETTE):
        return list(_PALETTE[: len(players)])
    sizes = [len(list(choir)) for _, choir in groupby(players, key=lambda player: player.choirs)]
    if len(sizes) == 1:
        return [_colour(0.85 * place / len(players), 0.42, 0.7) for place in range(len(players))]
    return [
        _colour((_HUES[choir % len(_HUES)] + 0.12 * share) % 1, 0.45 - 0.36 * share, 0.6)
        for choir, size in enumerate(sizes)
        for share in ((place - (size - 1) / 2) / size for place in range(size))
    ]


def part_colours(count: int) -> Sequence[str]:
    if count <= len(_PART_PALETTE):
        return _PART_PALETTE[:count]
    return [_colour(0.9 * place / count, (0.35, 0.65)[place % 2], 0.55) for place in range(count)]


def _sample_times(joints: Floats, curved: Any) -> tuple[Any, Floats]:
    """Times that trace a chain of segments, with the segment of each: both ends, and more where it is `curved`."""
    counts = np.where(curved, _STEPS, 2)
    index, place = spread(counts)
    share = place / (counts[index] - 1)
    return index, joints[index] + share * np.diff(joints)[index]


def _colour(hue: float, lightness: float, saturation: float) -> str:
    return "#" + "".join(f"{round(255 * share):02x}" for share in colorsys.hls_to_rgb(hue, lightness, saturation))


def contour_line(curve: Curve) -> tuple[Floats, Floats]:
    index, times = _sample_times(curve.times, curve.exponential)
    return times, curve.within(index, times)


def tempo_line(performance: Performance) -> tuple[Floats, Floats]:
    """In quarters a minute."""
    clock = performance.clock
    index, times = _sample_times(clock.times, ~clock.steady)
    return times, 60 * clock.factor.within(index, times) / clock.beat.within(index, times)


def dynamic_levels(performance: Performance, voice: int) -> dict[str, float]:
    """Where each dynamic lies on a voice's velocity contour."""
    offset, factor = performance.ensemble.voices[voice].velocity.velocity_scale
    return {mark: offset + factor * velocity for mark, velocity in performance.ensemble.levels}

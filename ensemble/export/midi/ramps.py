"""A contour as the few steps that MIDI sends."""

from typing import NamedTuple

import numpy as np

from ensemble.contour import Clock, Curve, Floats, spread
from ensemble.export.midi.timing import Grid, Ints

#: The least mean time between the steps of a ramp.
SPACING_SECONDS = 0.005
#: Far outside every control's range, and small enough for arithmetic to stay finite.
_HUGE = 1e9


class Steps(NamedTuple):
    """Values that each hold from a tick on. The first tick is 0, and no two are equal."""

    ticks: Ints
    values: Floats

    def at(self, ticks: Ints) -> Floats:
        return self.values[self.ticks.searchsorted(ticks, "right") - 1]

    def inside(self, starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
        """The steps after each start and before its stop, in order, as indexes of the span and of the step."""
        first = self.ticks.searchsorted(starts, "right")
        span, place = spread(np.maximum(self.ticks.searchsorted(stops) - first, 0))
        return span, first[span] + place


def scaled(values: Floats, offset: float | Floats, factor: float | Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.minimum(np.maximum(offset + factor * values, -_HUGE), _HUGE)


def thin(curve: Curve, offset: float, factor: float, step: float, clock: Clock, grid: Grid) -> Steps:
    """`offset + factor * curve`, within half a `step`: each value is sent when the curve is half way to it."""
    times, values = curve.times[:-1], curve.first
    if (curve.first != curve.last).any():
        rise = np.abs(scaled(curve.last, offset, factor) - scaled(curve.first, offset, factor))
        room = np.minimum(np.diff(clock.seconds(curve.times)) / SPACING_SECONDS, np.diff(curve.times) * grid.quarter)
        counts = np.ceil(np.minimum(rise / step, room)).astype(np.int64)
        segment, place = spread(counts + 1)
        count, first, last = np.maximum(counts, 1)[segment], curve.first[segment], curve.last[segment]
        values = first * (1 - place / count) + last * (place / count)
        share = np.maximum(place - 0.5, 0) / count
        bent = curve.exponential[segment] & (first != last)
        if bent.any():
            ratio = last[bent] / first[bent]
            share[bent] = np.log1p(share[bent] * (ratio - 1)) / np.log(ratio)
        times = times[segment] + share * np.diff(curve.times)[segment]
        # A ramp's first value must be what a note that starts with it finds.
        ticks = grid.ticks(times)
        bounds = grid.ticks(curve.times)
        ticks = np.where(place > 0, np.minimum(np.maximum(ticks, bounds[segment] + 1), bounds[segment + 1]), ticks)
    else:
        ticks = grid.ticks(times)
    keep = np.ones(len(ticks), dtype=np.bool_)
    keep[:-1] = ticks[1:] > ticks[:-1]
    return Steps(ticks[keep], scaled(values[keep], offset, factor))

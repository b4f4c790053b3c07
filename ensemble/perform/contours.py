"""The contours and the beat as curves along the path of play."""

from collections.abc import Sequence
from math import inf, nextafter

import numpy as np

from ensemble.config.model import Contour
from ensemble.contour import Curve, Stretch, joints
from ensemble.perform.rows import Rows
from ensemble.score import Part, Path, Ramp, Score
from ensemble.score.ramps import covered


def along(curve: Curve, path: Path) -> Curve:
    """A curve over written ticks, over played ones."""
    return curve.rearranged([Stretch(*run) for run in path.runs], path.length)


def bounds(contour: Contour) -> tuple[float, float]:
    """The lowest and highest value that the contour may have."""
    low = -inf if contour.minimum is None else contour.minimum
    high = inf if contour.maximum is None else contour.maximum
    if contour.min_exclusive:
        low = nextafter(low, inf)
    if contour.max_exclusive:
        high = nextafter(high, -inf)
    return low, high


def drop_lifts(rows: Rows, segments: Sequence[Ramp]) -> None:
    """Written segments replace every mark in their span, accents too."""
    if segments and rows["lift"].any():
        starts, ends, *_ = np.array(covered(segments)).T
        span = np.searchsorted(starts, rows["anchor"], side="right") - 1
        rows["lift"][(span >= 0) & (rows["anchor"] < ends[span])] = 0.0


def velocity_curve(part: Part, contour: Contour, written: Curve, score: Score) -> Curve:
    """The part's loudness in the contour's terms, and over it the segments, which the curve `written` has as played."""
    offset, factor = contour.velocity_scale
    low, high = bounds(contour)
    ramps = []
    for start, end, first, last, _ in part.loudness:
        first, last = min(max(offset + factor * first, low), high), min(max(offset + factor * last, low), high)
        ramps.append((start, end, first, last, contour.exponential and min(first, last) > 1e-9))
    curve = Curve.chain(ramps, contour.default, score.path.length).merged()
    if spans := covered(part.segments.get(contour.name, ())):
        steps = (step for start, end, *_ in spans for step in (Ramp(start, end, 1, 1), Ramp(end, end, 0, 0)))
        inside = along(Curve.chain(steps, 0, score.length), score.path)
        if (on := inside.first > 0).any():
            curve = curve.replaced(written, inside.times[:-1][on], inside.times[1:][on])
    return curve


def with_holds(beat: Curve, score: Score) -> Curve:
    """Fermatas are in the clock, so a sequencer's bar lines stay in place."""
    held = np.array([hold.start for hold in score.holds])
    holds = [
        (hold.start + at - start, min(hold.end, end) + at - start, hold.factor)
        for start, end, at in score.path.runs
        for hold in score.holds[np.searchsorted(held, start) : np.searchsorted(held, end)]
    ]
    if not holds:
        return beat
    starts, ends, factors = np.array(holds, dtype=np.float64).T
    beat = beat.split(joints(beat.times, starts, ends))
    hold = np.searchsorted(starts, beat.times[:-1], side="right") - 1
    factor = np.where((hold >= 0) & (beat.times[:-1] < ends[hold]), factors[hold], 1.0)
    return Curve(beat.times, beat.first * factor, beat.last * factor, beat.exponential)

"""Seconds from quarters: the integral of a beat length divided by a tempo factor, in closed form."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ensemble.contour.curve import Curve, Floats, joints

#: Below this size of argument the closed forms cancel, and their series are exact to rounding.
_SMALL = 1e-3


@dataclass(frozen=True, eq=False)
class Clock:
    """A tempo map. `beat` (seconds a quarter, linear) and `factor` share their joints, and `elapsed` is at each."""

    beat: Curve
    factor: Curve
    elapsed: Floats

    @classmethod
    def of(cls, beat: Curve, factor: Curve) -> "Clock":
        times = joints(beat.times, factor.times)
        beat, factor = beat.split(times), factor.split(times)
        each = _integral(beat, factor, np.arange(len(times) - 1), times[1:])
        return cls(beat, factor, np.append(0.0, np.cumsum(each)))

    @property
    def times(self) -> Floats:
        """The joints, in quarters. Between two of them the tempo is steady or moves smoothly."""
        return self.beat.times

    @property
    def steady(self) -> NDArray[np.bool_]:
        """For each span between joints, whether the tempo is constant in it."""
        steady: NDArray[np.bool_] = (self.beat.first == self.beat.last) & (self.factor.first == self.factor.last)
        return steady

    def tempo(self, quarters: ArrayLike) -> Floats:
        """Quarters a minute."""
        return 60.0 * self.factor.at(quarters) / self.beat.at(quarters)

    def seconds(self, quarters: ArrayLike) -> Floats:
        times = np.asarray(quarters, dtype=np.float64)
        inside = np.minimum(np.maximum(times, self.times[0]), self.times[-1])
        index = self.beat.index(inside)
        beyond = np.maximum(times - inside, 0.0) * (self.beat.last[-1] / self.factor.last[-1])
        seconds: Floats = self.elapsed[index] + _integral(self.beat, self.factor, index, inside) + beyond
        return seconds


def _integral(beat: Curve, factor: Curve, index: NDArray[np.intp], until: Floats) -> Floats:
    """Seconds from the start of the segments `index` to `until`."""
    span = until - beat.times[index]
    start, scale = beat.first[index], factor.first[index]
    change = beat.within(index, until) - start
    ratio = factor.within(index, until) / scale
    if (ratio == 1.0).all():
        plain: Floats = span * (start + change / 2) / scale
        return plain
    # With x from 0 to 1 and the factor as scale * f(x), `mean` integrates 1 / f(x) and `moment` x / f(x).
    exponential = factor.exponential[index]
    z = np.where(exponential, np.log(ratio), ratio - 1.0)
    small = np.abs(z) < _SMALL
    safe = np.where(small, 1.0, z)
    with np.errstate(all="ignore"):
        mean = np.where(exponential, -np.expm1(-safe), np.log(ratio)) / safe
        moment = np.where(exponential, mean - 1.0 / ratio, 1.0 - mean) / safe
    z = np.where(small, z, 0.0)
    terms = [(-z) ** power / np.where(exponential, factorial, 1) for power, factorial in enumerate((1, 1, 2, 6, 24))]
    mean = np.where(small, sum(term / (power + 1) for power, term in enumerate(terms)), mean)
    moment = np.where(small, sum(term / (power + 2) for power, term in enumerate(terms)), moment)
    seconds: Floats = span * (start * mean + change * moment) / scale
    return seconds

import random

import numpy as np
import pytest

from ensemble.contour import Clock, Curve, Stretch
from ensemble.score import Ramp


def random_curve(rng, low, high, exponential):
    times = sorted(rng.sample(range(200), 2 * rng.randint(0, 8)))
    pieces = []
    for start, end in zip(times[::2], times[1::2], strict=True):
        first = rng.uniform(low, high)
        last = rng.choice([first, first * (1 + 1e-7), first * (1 + 9e-4), rng.uniform(low, high)])
        pieces.append(Ramp(start / 2, end / 2, first, min(last, high), exponential))
    return Curve.chain(pieces, rng.uniform(low, high), 100)


def test_linear_interpolates_values_and_exponential_ratios():
    assert Curve.chain([Ramp(0, 4, 10, 40)], 0, 4).at(2) == 25
    assert Curve.chain([Ramp(0, 4, 10, 40, True)], 0, 4).at(2) == pytest.approx(20)


def test_default_holds_before_the_first_segment_and_a_last_value_until_the_next():
    curve = Curve.chain([Ramp(2, 4, 10, 20), Ramp(6, 8, 50, 50)], 90, 10)
    assert curve.at([0, 1.9, 2, 5, 6, 9.9, 30]).tolist() == [90, 90, 10, 20, 50, 50, 50]


def test_a_step_does_not_reach_back():
    curve = Curve.chain([Ramp(0, 2, 10, 20), Ramp(2, 2, 99, 99)], 0, 4)
    assert (curve.before(2), curve.at(2)) == (20, 99)


def test_a_segment_that_outlasts_the_piece_keeps_its_slope():
    assert Curve.chain([Ramp(0, 10, 0, 100)], 0, 5).before(5) == 50


def test_rearranging_repeats_a_span_and_holds_through_a_gap():
    curve = Curve.chain([Ramp(0, 8, 0, 80)], 0, 8).rearranged([Stretch(0, 4, 0), Stretch(2, 8, 5)], 11)
    assert curve.at([3, 4.5, 5, 6, 10]).tolist() == pytest.approx([30, 20, 20, 30, 70])


def test_seconds_of_a_linear_and_an_exponential_ritardando():
    beat = Curve.chain([], 1.0, 4)
    assert Clock.of(beat, Curve.chain([Ramp(0, 4, 1, 0.5)], 1, 4)).seconds(4) == pytest.approx(8 * np.log(2))
    assert Clock.of(beat, Curve.chain([Ramp(0, 4, 1, 0.5, True)], 1, 4)).seconds(4) == pytest.approx(4 / np.log(2))


@pytest.mark.parametrize("seed", range(40))
def test_a_curve_stays_within_the_bounds_of_its_values(seed):
    rng = random.Random(seed)
    values = random_curve(rng, 0.1, 127, seed % 2).at(np.linspace(-5, 105, 2001))
    assert values.min() >= 0.1 and values.max() <= 127


@pytest.mark.parametrize("seed", range(40))
def test_seconds_agree_with_numerical_integration(seed):
    rng = random.Random(seed)
    beat, factor = random_curve(rng, 0.2, 2, False), random_curve(rng, 0.3, 3, seed % 2)
    step = 1 / 1000  # every joint is on this grid, so the midpoint rule meets no step
    middles = np.arange(100_000) * step + step / 2
    integral = np.cumsum(beat.at(middles) / factor.at(middles)) * step
    places = np.array(rng.sample(range(100_000), 50))
    assert Clock.of(beat, factor).seconds((places + 1) * step) == pytest.approx(integral[places], rel=1e-6, abs=1e-5)

import numpy as np
import pytest

from estimators import estimate_floor, estimate_regression


def stepped(seed=0, n=1000, slope=0.0):
    """The 5% quantile is 20 + slope x, and 5 more from x = 600."""
    x = np.arange(float(n))
    errors = np.random.default_rng(seed).exponential(size=n) + np.log(0.95)
    return x, 20 + slope * x + 5 * (x >= 600) + errors


def holds(answer, truth):
    return answer.confidence_interval.low <= truth <= answer.confidence_interval.high


def test_a_step_on_a_slope_is_one_change_and_a_drift():
    x, y = stepped(slope=0.002)
    floor = estimate_floor(x=x, y=y)
    (change,) = floor.changes
    assert (change.at, change.provisional, floor.latest.since) == (600, False, 600)
    assert change.size == pytest.approx(5, abs=0.2)
    assert floor.latest.estimate == pytest.approx(27, abs=0.2)
    assert floor.drift.estimate == pytest.approx(0.002, abs=0.0003)


def test_the_mean_and_the_curve_are_those_of_the_quantile():
    x, y = stepped()
    floor = estimate_floor(x=x, y=y, fitted=True, curve_points=7)
    same = estimate_regression(x=x, y=y, quantile=0.05, fitted=True, envelope_points=7)
    for name in "estimate", "variance", "confidence_interval", "segments", "fitted", "block_size":
        assert getattr(floor, name) == getattr(same, name)
    assert floor.curve.y == same.envelope.y
    assert floor.latest.estimate == floor.curve.y[-1] == floor.fitted[-1]

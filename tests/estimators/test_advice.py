"""Advice that is in a message and in no remedy: each test follows it, and gets a right answer."""

import numpy as np
import pytest

from estimators import estimate_points, estimate_regression
from tests.estimators.helpers import codes, drawn, holds, sine

# One sample stands for each case, so its interval is taken at a level that it should not miss.
SURE = {"confidence_level": 0.999}


def message(result, code):
    return next(warning.message for warning in result.warnings if warning.code == code)


def test_a_radius_that_leaves_few_edge_points_is_to_be_raised():
    x, y, truth = drawn(3000, "flat")
    assert "Raise `radius`" in message(estimate_regression(y, x, radius=1e-3), "few_edge_points")
    assert holds(estimate_regression(y, x, radius=1, **SURE), truth)


def test_few_rows_need_the_smoothness_and_the_rate():
    x, y, truth = drawn(30)
    assert "smoothness and `rate`" in message(estimate_regression(y, x), "few_observations")
    assert holds(estimate_regression(y, x, radius=7.2, rate=1, **SURE), truth)


def test_a_boundary_that_moves_like_a_burst_is_followed_with_cluster_size_one():
    rng = np.random.default_rng(0)
    g = 10 * np.sin(np.arange(6000) / 5)
    y = g + rng.exponential(0.05, g.size)
    assert "cluster_size=1" in message(estimate_regression(y), "serial_dependence")
    # It is too quick for any envelope, so the answer is nearer and still says so.
    followed = estimate_regression(y, cluster_size=1)
    assert abs(followed.estimate) < abs(estimate_regression(y).estimate) / 5
    assert "boundary_too_rough" in codes(followed)


def test_a_real_zero_is_kept_when_asked():
    rng = np.random.default_rng(0)
    y = np.where(rng.random(1000) < 0.3, 0, 5 + rng.exponential(size=1000))
    assert 'marks="keep"' in message(estimate_regression(y), "lost_value_marks")
    assert estimate_regression(y, marks="keep").estimate == pytest.approx(0, abs=0.01)


def test_a_low_cap_is_mended_by_a_narrower_domain():
    x, y = sine(2000, model="points")
    x, y = x[y < 3], y[y < 3]
    assert "narrow `domain`" in message(
        estimate_points(x, y, domain=(0, 1), cap=3), "envelope_on_cap"
    )
    narrower = estimate_points(x[x <= 0.5], y[x <= 0.5], domain=(0, 0.5), cap=3, **SURE)
    assert holds(narrower, 1 + 1 / np.pi)
    assert not codes(narrower)


def test_a_method_without_a_radius_is_not_told_to_raise_it():
    result = estimate_regression([0, 5, 4, 6, 0], method="convex", rate=1)
    assert message(result, "few_edge_points").endswith("guess. Send more data.")

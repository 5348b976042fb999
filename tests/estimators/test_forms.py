"""With nothing given: the simplest floor that the rows do not reject."""

import numpy as np
import pytest

from benchmarks.scenarios import WINDOW, Scenario, score
from estimators import estimate_regression
from tests.estimators.helpers import assert_at_least, drawn

RNG = np.random.default_rng


def test_ten_pings_are_taken_as_flat_and_the_answer_says_so():
    result = estimate_regression([12.1, 13.4, 12.6, 15, 12.3, 12.9, 14.1, 12.2, 13.0, 12.5])
    assert 11.3 < result.confidence_interval.low < result.estimate < 12.1
    assert result.method == "flat"
    assert "taken as flat" in result.warnings[0].message


@pytest.mark.parametrize("n", [10, 100, 1000])
def test_a_flat_floor_costs_little_more_than_knowing_it(n):
    result = score(Scenario(n, "flat"), 300, seed=0)
    assert result.rmse < 2.5 / n
    assert_at_least(result.coverage, 0.93, 300)


@pytest.mark.parametrize(
    ("curve", "errors", "method", "share"),
    [
        ("flat", "exponential", "flat", 0.95),
        ("flat", "gamma_3", "flat", 0.95),
        ("flat", "lomax_1", "flat", 0.95),
        ("slope", "exponential", "line", 0.8),
        ("jump", "exponential", "flat", 0.75),
        ("sine", "exponential", "smooth", 1),
        ("sine", "gamma_2", "smooth", 0.95),
    ],
)
def test_the_form_follows_the_floor(curve, errors, method, share):
    rng = RNG(0)
    draws = (Scenario(2000, curve, errors).draw(rng) for _ in range(40))
    methods = [estimate_regression(draw.y, draw.x).method for draw in draws]
    assert_at_least(methods.count(method) / 40, share, 40)


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(20, "slope", height=5),
        Scenario(100, "one period", height=0.05),
        Scenario(500, "one period", height=0.02),
        Scenario(500, "one period", height=-0.02, options={"weight": WINDOW}),
    ],
    ids=["short slope", "5/n", "10/n", "window"],
)
def test_the_interval_allows_for_a_curve_that_the_rows_hide(scenario):
    assert_at_least(score(scenario, 100, seed=0).coverage, 0.9, 100)


def test_a_gentle_curve_is_estimated_nearly_as_well_as_by_a_curve():
    hidden, plain = (score(Scenario(200, "one period", height=h), 100, 0) for h in (0.1, 1))
    assert hidden.rmse < 1.5 * plain.rmse


def test_flat_segments_stay_flat_beside_a_curved_one_on_a_soft_edge():
    x, y, _ = drawn(4000, "flat", "gamma_3")
    y += np.where(x > 0.5, 20 + 3 * np.sin(8 * np.pi * x), 0)
    fitted = np.array(estimate_regression(y, x, fitted=True).fitted)
    assert np.ptp(fitted[:1990]) == 0
    assert np.ptp(fitted[2010:]) > 4


def test_a_constant_segment_does_not_make_the_others_certain():
    y = 10 + RNG(0).exponential(size=300)
    y[:100] = 5
    interval = estimate_regression(y).segments[1].confidence_interval
    assert interval.low < 9.99 < 10 < interval.high


def test_one_timeout_among_five_rows_does_not_set_the_rate():
    assert 9 < estimate_regression([10.7, 11.0, 10.1, 10.4, 1000]).estimate < 10.1


def test_one_row_just_under_a_flat_floor_does_not_take_it_all_down():
    y = RNG(0).exponential(size=2000)
    y[700] = -0.3
    assert estimate_regression(y, outliers="keep").estimate > -0.15


@pytest.mark.parametrize("n", [50, 100, 300])
@pytest.mark.parametrize("law", ["gamma_2", "lognormal", "gaussian"])
def test_a_small_sample_seldom_hides_a_soft_edge_in_silence(law, n):
    assert_at_least(1 - score(Scenario(n, "flat", law), 100, seed=0).silent_misses, 0.85, 100)


def test_the_estimate_stays_near_the_rows_where_no_boundary_can_be_pinned_down():
    samples = RNG(0).normal(size=(20, 1000))
    results = [estimate_regression(y, outliers="keep") for y in samples]
    beyond = samples.min(axis=1) - [result.estimate for result in results]
    assert np.median(beyond) < 0.05
    assert all(
        r.confidence_interval.low < y.min() - 1 for r, y in zip(results, samples, strict=True)
    )


def test_a_second_level_does_not_carry_the_estimate_far_under_it():
    rng = RNG(0)
    for _ in range(10):
        y = np.where(rng.random(400) < 0.07, rng.uniform(1, 6, 400), 80 + rng.exponential(5, 400))
        assert estimate_regression(y).estimate > y.min() - 3


def test_coarse_rounding_does_not_reject_a_flat_floor():
    samples = np.round(10 + RNG(0).exponential(size=(20, 300)))
    assert_at_least(np.mean([estimate_regression(y).method == "flat" for y in samples]), 0.95, 20)

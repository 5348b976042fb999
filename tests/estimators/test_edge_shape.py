import numpy as np
import pytest
from scipy import special

from benchmarks.laws import LAWS
from benchmarks.scenarios import Scenario, score
from estimators import estimate_regression
from tests.estimators.helpers import assert_at_least, assert_unbiased, codes, drawn, sine


@pytest.mark.parametrize(
    ("law", "kind", "exponent"),
    [("exponential", "sharp", 1), ("gamma_2", "soft", 2), ("gamma_0.5", "heaped", 0.5)],
)
def test_the_exponent_is_found(law, kind, exponent):
    x, y, _ = drawn(10_000, errors=law)
    result = estimate_regression(y, x)
    assert result.edge_shape.kind == kind
    assert result.edge_shape.exponent == pytest.approx(exponent, rel=0.25)
    assert (result.at_quantile is None) == (kind == "sharp") == (not result.warnings)


@pytest.mark.parametrize("law", ["uniform", "lomax_1"])
def test_a_light_or_heavy_tail_does_not_move_the_exponent(law):
    rng = np.random.default_rng(0)
    draws = (Scenario(1000, errors=law).draw(rng) for _ in range(60))
    assert_unbiased([1 / estimate_regression(d.y, d.x).edge_shape.exponent - 1 for d in draws])


def test_an_edge_that_is_soft_in_part_of_x_is_warned_of():
    assert_at_least(score(Scenario(10_000, errors="soft_in_part"), 30, seed=0).warned, 0.8, 30)


def test_a_soft_edge_under_bursts_is_warned_of_and_a_sharp_one_is_not():
    sharp = [LAWS["ar_0.5"](np.random.default_rng(seed), 2000) for seed in range(30)]
    soft = [special.gammainccinv(2, np.exp(-errors)) for errors in sharp]
    warned = [
        np.mean(["no_sharp_edge" in codes(estimate_regression(y)) for y in own])
        for own in (sharp, soft)
    ]
    assert_at_least(1 - warned[0], 0.95, 30)
    assert_at_least(warned[1], 0.8, 30)


def test_the_shape_is_left_out_when_something_is_given():
    assert estimate_regression(sine()[1], homogeneous=True).edge_shape is None


@pytest.mark.parametrize("law", ["gamma_1.5", "gamma_2", "gamma_3", "weibull_2"])
def test_soft_edges_are_covered(law):
    assert_at_least(score(Scenario(1000, errors=law), 50, seed=0).coverage, 0.88, 50)


@pytest.mark.parametrize("law", ["lognormal", "gamma_0.5", "jitter"])
def test_other_edges_rarely_miss_without_a_warning(law):
    assert_at_least(1 - score(Scenario(1000, errors=law), 50, seed=0).silent_misses, 0.9, 50)


def test_normal_errors_have_no_boundary_to_pin_down():
    x, y, _ = drawn(5000, errors="gaussian")
    result = estimate_regression(y, x)
    assert "no boundary can be pinned down" in result.warnings[0].message
    assert result.estimate > result.plug_in - 2


def test_a_short_segment_on_a_soft_edge_is_corrected_as_its_own_rows_say():
    g = np.repeat([0, 20, 0], [3000, 20, 3000])
    samples = g + np.random.default_rng(0).gamma(3, size=(20, g.size))
    short = [
        estimate_regression(y, np.arange(g.size), breaks=[3000, 3020]).segments[1] for y in samples
    ]
    assert np.mean([segment.estimate for segment in short]) == pytest.approx(20, abs=0.7)


def test_a_soft_edge_on_high_steps_stays_near_the_data():
    g = 5 * np.repeat([5, 0, 3, 1, 4, 0, 2, 5, 1, 3], 1000)
    for errors in 0.1 * np.random.default_rng(0).gamma(3, size=(5, 10_000)):
        result = estimate_regression(g + errors)
        assert result.estimate == pytest.approx(12, abs=0.05)
        assert codes(result) == {"no_sharp_edge"}


@pytest.mark.parametrize(
    ("scenario", "step"),
    [({"errors": "gamma_3"}, 0), ({"errors": "ar_0.9"}, 0), ({"curve": "steps"}, 0), ({}, 1)],
    ids=str,
)
def test_the_standard_error_is_of_the_intervals_size(scenario, step):
    x, y, _ = drawn(3000, step=step, **scenario)
    result = estimate_regression(y, x)
    width = result.confidence_interval.high - result.confidence_interval.low
    assert 3.2 < width / result.standard_error < 5
    assert result.variance == pytest.approx(result.standard_error**2)

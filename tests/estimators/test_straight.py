"""The methods flat and line."""

import numpy as np
import pytest
from scipy import optimize, stats

from benchmarks.scenarios import WINDOW, Scenario, score
from estimators import InvalidInputError, estimate_points, estimate_regression, series_regression
from tests.estimators.helpers import assert_between, assert_unbiased, codes, drawn

RNG = np.random.default_rng
CURVE_OF = {"flat": "flat", "line": "slope"}


def test_flat_is_the_minimum_less_one_mean_spacing_with_the_textbooks_interval():
    y = 12 + RNG(0).exponential(size=10)
    result, spacing = (
        estimate_regression(y, method="flat", homogeneous=True),
        (y - y.min()).sum() / 90,
    )
    assert result.estimate == pytest.approx(y.min() - spacing)
    limits = y.min() - spacing * stats.f.ppf([0.975, 0.025], 2, 18)
    assert (result.confidence_interval.low, result.confidence_interval.high) == pytest.approx(
        limits
    )
    assert (result.method, result.edge_points) == ("flat", 1)


def test_the_line_is_the_highest_under_the_rows_and_its_estimate_is_pitmans():
    rng = RNG(0)
    x = rng.random(40)
    y = 3 * x + rng.exponential(size=40)
    result = estimate_regression(y, x, method="line", rate=1, fitted=True)
    design = np.column_stack((np.ones(40), x - x.mean()))
    best = optimize.linprog([-1, 0], A_ub=design, b_ub=y, bounds=(None, None)).x
    assert result.fitted == pytest.approx(design @ best)

    levels, slopes = np.meshgrid(best[0] - np.arange(0.0005, 0.5, 0.001), np.arange(-1, 7, 0.004))
    is_under = (np.stack((levels, slopes), axis=-1) @ design.T <= y).all(axis=-1)
    likelihood = is_under * np.exp(40 * (levels - best[0]))
    assert result.estimate == pytest.approx(np.average(levels, weights=likelihood), abs=5e-4)


@pytest.mark.parametrize("method", CURVE_OF)
@pytest.mark.parametrize(
    "case",
    [{"n": 10}, {"n": 300}, {"n": 300, "model": "points"}, {"n": 100, "design": "irregular"}],
    ids=str,
)
def test_the_interval_has_its_level_no_more_and_no_less(method, case):
    result = score(Scenario(curve=CURVE_OF[method], options={"method": method}, **case), 250, 0)
    assert stats.binomtest(round(250 * result.coverage), 250, 0.95).pvalue > 1e-3
    assert_unbiased(result.errors)


def test_a_window_on_a_flat_floor_is_as_precise_as_the_whole():
    y = RNG(0).exponential(size=300)
    whole, part = (estimate_regression(y, method="flat", weight=w) for w in (None, WINDOW))
    assert (part.estimate, part.variance) == pytest.approx((whole.estimate, whole.variance))
    assert not part.warnings


def test_a_line_gives_its_slope_with_an_honest_variance():
    x = np.arange(1, 201) / 200
    slope = {"type": "polynomial", "coefficients": [-x.mean() / x.var(), 1 / x.var()]}
    samples = 3 * x + RNG(0).exponential(size=(400, 200))
    results = [estimate_regression(y, x, method="line", weight=slope, rate=1) for y in samples]
    errors = np.array([result.estimate - 3 for result in results])
    assert_unbiased(errors)
    assert np.mean([result.variance for result in results]) == pytest.approx(errors.var(), rel=0.3)


def test_a_series_of_a_line_has_two_terms():
    x, y, _ = drawn(1000, "slope")
    series = series_regression(y, x, method="line", basis="legendre", terms=4)
    assert series.coefficients == pytest.approx([0.5, 12**-0.5, 0, 0], abs=0.01)
    assert series.coefficients[2:] == pytest.approx([0, 0], abs=1e-5)


@pytest.mark.parametrize(("method", "curve"), [("flat", "slope"), ("line", "kink")])
def test_a_form_that_the_rows_reject_is_warned_of(method, curve):
    x, y, _ = drawn(500, curve)
    assert "shape_rejected" in codes(estimate_regression(y, x, method=method))


@pytest.mark.parametrize("method", CURVE_OF)
def test_a_smoothness_and_vectors_are_refused(method):
    x, y, _ = drawn(100)
    with pytest.raises(InvalidInputError, match=r"^radius"):
        estimate_regression(y, x, method=method, radius=1)
    with pytest.raises(InvalidInputError, match=r"^method"):
        estimate_points(np.column_stack((x, y)), y, method=method)


@pytest.mark.parametrize(("law", "least", "most"), [("gamma_2", 0.6, 1), ("exponential", 0, 0.02)])
def test_a_soft_edge_under_a_given_form_is_warned_of(law, least, most):
    result = score(Scenario(1000, "flat", law, options={"method": "flat"}), 40, seed=0)
    assert_between(result.warnings["no_sharp_edge"] / 40, least, most, 40)

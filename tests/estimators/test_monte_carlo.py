"""Seeded simulations. Limits come from the requirement or from the Monte Carlo error.

The benchmarks `calibration` and `scoreboard` run the same cases with many more replicates.
"""

import numpy as np
import pytest
from scipy import stats

from benchmarks import peer
from benchmarks.calibration import TRUE_SHAPES, with_true_parameters
from benchmarks.cells import CELLS, least_coverage
from benchmarks.scenarios import Scenario, score
from estimators import estimate_points, estimate_regression, plan
from tests.estimators.helpers import (
    assert_at_least,
    assert_between,
    assert_unbiased,
    assert_variance,
    run,
)

MODELS = pytest.mark.parametrize("model", ["regression", "points"])


@MODELS
@pytest.mark.parametrize("shape", TRUE_SHAPES)
def test_true_parameters_give_no_bias_the_right_variance_and_coverage(shape, model):
    scenario = with_true_parameters(shape, model, 200)
    result = score(scenario, replicates=500, seed=0)
    assert_unbiased(result.errors)
    assert_variance(result.variances, result.errors)
    assert_between(result.coverage, 0.94, 0.96, 500)
    if shape in ("block", "holder", "holder, beta 0.5", "monotone"):
        known = {k: v for k, v in scenario.options.items() if k in ("radius", "beta")}
        bounds = plan(n=200, rise=4, **known)
        assert result.variances.mean() < getattr(bounds, shape.split(",")[0]).variance_bound


@MODELS
def test_the_asymptotic_variance_is_root_pi_over_two(model):
    n = 20_000
    rate = {"rate": 1} if model == "regression" else {"intensity": n}
    result = score(Scenario(n, "flat", model=model, options={"radius": 1, **rate}), 200, seed=0)
    # The mean variance estimate has little noise. The ends add about n^(-1/2) to it.
    assert n**1.5 * result.variances.mean() == pytest.approx(np.sqrt(np.pi) / 2, rel=0.02)
    assert_variance(result.variances, result.errors)


@MODELS
@pytest.mark.parametrize("curve", ["sine", "sqrt"])
def test_calibrated_lepski_covers(model, curve):
    scenario = Scenario(1000, curve, model=model, options={"method": "lepski"})
    assert_at_least(score(scenario, replicates=80, seed=0).coverage, 0.94, 80)


@MODELS
def test_homogeneous_is_unbiased_with_the_rate_unknown(model):
    scenario = Scenario(30, model=model, options={"radius": 7.15, "homogeneous": True})
    result = score(scenario, replicates=1000, seed=0)
    assert_unbiased(result.errors)
    assert_between(result.coverage, 0.94, 0.96, 1000)


@MODELS
def test_the_covariance_of_two_weights(model):
    weights = [
        {"type": "window", "low": 0, "high": 0.7},
        {"type": "polynomial", "coefficients": [2, -3]},
    ]
    scenario, rng = with_true_parameters("smooth", model, 300), np.random.default_rng(0)
    results = [run(model, *d[:2], **d[2], weights=weights) for d in map(scenario.draw, [rng] * 600)]
    estimates = np.array([[f.estimate for f in result.functionals] for result in results])
    covariances = np.array([result.covariance for result in results])
    for mix in np.array([(1, 0), (0, 1), (1, 1), (1, -1)]):
        assert_variance(covariances @ mix @ mix, estimates @ mix)


@MODELS
@pytest.mark.parametrize("dimensions", [2, 3])
def test_vector_x_is_unbiased_with_the_right_variance(model, dimensions):
    rng, errors, variances = np.random.default_rng(0), [], []
    for _ in range(500):
        if model == "regression":
            x = rng.random((45, dimensions))
            result = estimate_regression(x[:, 0] + rng.exponential(size=45), x, radius=1, rate=1)
            errors.append(result.estimate - x[:, 0].mean())
        else:
            x, y = np.hsplit(rng.random((rng.poisson(40), dimensions + 1)), [dimensions])
            above = y[:, 0] >= x[:, 0] / 2
            options = {"radius": 0.5, "intensity": 40, "cap": 1, "domain": [(0, 1)] * dimensions}
            result = estimate_points(x[above], y[above, 0], **options)
            errors.append(result.estimate - 0.25)
        variances.append(result.variance)
    assert_unbiased(errors)
    assert_variance(variances, errors)


@MODELS
def test_vector_x_covers_with_nothing_given(model):
    rng, covered = np.random.default_rng(0), []
    for _ in range(40):
        x = rng.random((1000, 2))
        g = np.sin(3 * x[:, 0]) * x[:, 1]
        if model == "regression":
            result, truth = estimate_regression(g + rng.exponential(size=1000), x), g.mean()
        else:
            y, truth = 2 * rng.random(1000), (1 - np.cos(3)) / 6
            result = estimate_points(x[y > g], y[y > g], domain=[(0, 1), (0, 1)])
        covered.append(result.confidence_interval.low < truth < result.confidence_interval.high)
    assert_at_least(np.mean(covered), 0.92, 40)


def test_the_domain_average_is_not_swayed_by_a_burst():
    rng = np.random.default_rng(0)
    x = np.concatenate((np.linspace(0, 1, 300), np.linspace(0.9, 1, 1500)))
    results = [
        estimate_regression(x + rng.exponential(size=x.size), x, radius=2, rate=1, average="domain")
        for _ in range(500)
    ]
    errors = np.array([result.estimate for result in results]) - 0.5
    assert_unbiased(errors)
    assert_variance([result.variance for result in results], errors)


@pytest.mark.parametrize("cell", CELLS)
def test_a_quick_part_of_the_scoreboard(cell):
    scenario, replicates = Scenario(1000, **CELLS[cell]), 50
    result = score(scenario, replicates, seed=0)
    assert_at_least(result.coverage, least_coverage(scenario), replicates)
    assert_at_least(1 - result.warned, 0.95, replicates)
    # A flat floor's estimate is better than a curve's, but its interval is still a curve's.
    as_curve = score(Scenario(1000), replicates, seed=0) if cell in ("flat", "jump") else result
    largest_rmse = as_curve.rmse * np.sqrt(replicates / stats.chi2.ppf(1e-3, replicates))
    # Three for the ladder alone, and 1.3 times that for an edge that may be a little soft.
    assert result.half_width <= 3 * 1.3 * largest_rmse


@pytest.mark.parametrize("sample_set", peer.SAMPLE_SETS[::3])
def test_the_error_is_close_to_the_peers(sample_set):
    *samples, npbr = sample_set
    assert peer.rmse(*samples, homogeneous=False) <= 1.5 * npbr
    assert peer.rmse(*samples, homogeneous=True) <= 1.2 * npbr

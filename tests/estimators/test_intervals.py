import numpy as np
import pytest
from scipy import stats

from benchmarks.scenarios import Scenario, score
from estimators import estimate_regression
from tests.estimators.helpers import assert_at_least, codes, sine

KNOWN = {"radius": 7.15, "rate": 1}


def limits(result):
    return [result.confidence_interval.low, result.confidence_interval.high]


def test_normal_interval_is_the_papers():
    result = estimate_regression(sine()[1], interval="normal", confidence_level=0.9, **KNOWN)
    assert limits(result) == pytest.approx(
        stats.norm.interval(0.9, result.estimate, result.standard_error)
    )
    assert result.confidence_interval.method == "normal"


def test_finite_sample_interval_has_gamma_quantiles():
    result = estimate_regression(sine(100)[1], **KNOWN)
    excess = stats.gamma.ppf([0.975, 0.025], result.edge_points) / 100
    assert limits(result) == pytest.approx(result.plug_in - excess)


def test_an_estimated_rate_turns_them_into_f_quantiles():
    result = estimate_regression(sine(100)[1], radius=7.15, homogeneous=True)
    edge, v = result.edge_points, 1 / (100 * result.parameters["rate"].value)
    excess = v * edge * stats.f.ppf([0.975, 0.025], 2 * edge, 2 * (100 - edge))
    assert limits(result) == pytest.approx(result.plug_in - excess)
    assert result.variance == pytest.approx(v * v * edge * (1 + edge / (100 - edge)))


@pytest.mark.parametrize("interval", ["normal", "finite_sample"])
def test_no_edge_point_under_the_weight_is_not_certainty(interval):
    window = {"type": "window", "low": 0.35, "high": 0.65}
    y = [0, 0, 0, 5, 5, 5, 0, 0, 0, 0]
    result = estimate_regression(y, radius=1, rate=1, weight=window, interval=interval)
    assert result.variance == 0
    assert limits(result) == pytest.approx([result.plug_in + np.log(0.025) / 3, result.plug_in])
    assert result.confidence_interval.method == "finite_sample"
    assert "few_edge_points" in codes(result)


def test_a_negative_weight_mirrors_the_interval():
    y, negative = sine()[1], {"type": "polynomial", "coefficients": [-1]}
    mirrored = estimate_regression(y, weight=negative)
    assert limits(mirrored) == pytest.approx(-np.array(limits(estimate_regression(y)))[::-1])


def test_a_weight_with_both_signs_covers():
    x, rng = np.arange(1, 401) / 400, np.random.default_rng(0)
    weight, truth = (
        {"type": "polynomial", "coefficients": [-1, 2]},
        np.mean(np.sqrt(x) * (2 * x - 1)),
    )
    samples = np.sqrt(x) + rng.exponential(size=(400, 400))
    low, high = np.transpose([limits(estimate_regression(y, weight=weight)) for y in samples])
    assert_at_least(np.mean((low < truth) & (truth < high)), 0.92, 400)


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(1000, step=2.0),
        Scenario(200, step=0.1, errors="lomax_1"),
        Scenario(2000, model="points", step=0.05, options={"resolution": 0.05, "intensity": 2000}),
        Scenario(500, errors="lomax_1", options={"method": "monotone"}),
    ],
)
def test_hard_data_are_still_covered(scenario):
    result = score(scenario, replicates=60, seed=0)
    assert_at_least(result.coverage, 0.92, 60)
    assert np.median(np.abs(result.errors)) < max(0.1, scenario.step / 2)


def test_a_stray_last_sample_moves_neither_auto_nor_a_monotone_interval():
    x, y = sine(1000)
    plain = estimate_regression(y, x)
    y[-1] = 9999
    assert estimate_regression(y, x).estimate == pytest.approx(plain.estimate, abs=0.003)
    assert estimate_regression(y, x, method="monotone").confidence_interval.low < 2.01


EVEN = np.arange(1, 1001) / 1000
CURVE = 0.5 * np.sin(2 * np.pi * EVEN) + 4 * EVEN


@pytest.mark.parametrize(
    ("g", "observe", "options"),
    [
        (0.1 / EVEN, lambda y: y, {"excursions": "follow"}),
        (20 * np.exp(-200 * EVEN[::-1]), lambda y: y, {"excursions": "follow"}),
        (CURVE, lambda y: np.round(np.round(8 * y) / 8, 2), {}),
        (CURVE, lambda y: np.append(np.round(y[:-1], 1), y[-1]), {}),
        (CURVE + 9, lambda y: np.where(y < 10, np.round(y, 2), np.round(y, 1)), {}),
        (CURVE, lambda y: CURVE + np.expm1(y - CURVE), {"rate": 1}),
    ],
    ids=["pole", "steep end", "eighths", "one unrounded", "three digits", "heavy tail, rate given"],
)
def test_steep_ends_and_untidy_rounding_are_covered(g, observe, options):
    samples = g + np.random.default_rng(0).exponential(size=(150, 1000))
    low, high = np.transpose([limits(estimate_regression(observe(y), **options)) for y in samples])
    assert_at_least(np.mean((low < g.mean()) & (g.mean() < high)), 0.92, 150)

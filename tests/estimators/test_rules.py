"""For each tuned rule of the default, a case that fails without it.

A bound lies between what the case gives with the rule and without. These cases only pin the rules.
The benchmark `quick` shows whether a change is for the better, and the scoreboard how good it is.
"""

import numpy as np
import pytest

from benchmarks.scenarios import Scenario, score
from estimators import estimate_regression
from estimators.survey.clusters import is_rough_noise
from tests.estimators.helpers import assert_at_least, holds

RNG = np.random.default_rng


def low(share, *arguments):
    return Scenario(*arguments, options={"quantile": share})


# Rules that act on most samples of a kind: the kind, the replicates, a measure and its bound.
USUAL = {
    "bands: fit the lowest": (Scenario(1000, "sine", "bands"), 10, "error", 0.04),
    "bands: not if the low rows lie together": (Scenario(200, "steep"), 10, "error", 8.6),
    "clusters: fourth differences": (Scenario(2000, "daily cycles"), 10, "error", 1.9),
    "clusters: in stages": (Scenario(2000, "flat", "ar_0.9"), 10, "error", 0.006),
    "clusters: stop on long pieces": (Scenario(10_000, "high steps", "queue"), 16, "error", 0.94),
    "pieces: seek a hidden break": (Scenario(200, "high steps", "strays"), 20, "missed", 0.28),
    "breaks: not by chance": (Scenario(200, "sine", "ar_0.9"), 30, "with_break", 0.28),
    "breaks: not a cubic": (Scenario(200, "high waves"), 20, "with_break", 0.23),
    "breaks: not a cubic nearby": (Scenario(2000, "daily cycles"), 10, "with_break", 0.5),
    "breaks: the likeliest row": (Scenario(10_000, "high steps", "queue"), 8, "error", 0.36),
    "breaks: no outlier moves one": (Scenario(1000, "steps", "strays"), 10, "error", 0.016),
    "breaks: the step across": (Scenario(10_000, "high steps", "queue"), 8, "width", 0.06),
    "curvature: no start if short": (Scenario(200, "high waves"), 20, "error", 1.1),
    "thinning: share the weight": (Scenario(800, "sine", "warm_up_that_decays"), 10, "width", 0.19),
    "excursions: shorter at an end": (Scenario(800, "flat", "three_slow_rows"), 10, "width", 0.21),
    "excursions: short runs too": (Scenario(800, "flat", "busy_spells"), 20, "error", 0.0061),
    "excursions: a high peak": (Scenario(10_000, "ripples"), 8, "error", 0.019),
    "excursions: the steps in and out": (low(0.05, 800, "flat", "busy_spells"), 20, "width", 0.16),
    "excursions: not most rows": (Scenario(200, "steep"), 10, "error", 49),
    "descent: follow it": (Scenario(800, "flat", "warm_up_that_decays"), 10, "error", 0.099),
    "descent: wait for a slow one": (
        Scenario(800, "flat", "warm_up_that_decays"),
        10,
        "error",
        0.033,
    ),
    "descent: stop at a step": (Scenario(2000, "high steps", "rare_bursts"), 40, "width", 0.97),
    "descent: stop near the floor": (Scenario(800, "sine", "smooth_warm_up"), 40, "missed", 0.21),
    "forms: ranks": (Scenario(2000, "ripples", "gamma_2"), 10, "error", 0.43),
    "forms: no F test if soft": (Scenario(2000, "high steps", "gamma_3"), 20, "error", 0.13),
    "forms: soft under the pilot too": (Scenario(200, "scallops"), 10, "error", 0.068),
    "ladder: hold a window rough": (Scenario(2000, "ripples"), 10, "width", 0.26),
    "ladder: higher if narrow": (Scenario(200, "high waves"), 10, "missed", 0.15),
    "ladder: rough windows": (Scenario(1000, "sine", "oscillating_rate"), 10, "unwarned", 0.3),
    "edge: sharp if followed": (Scenario(10_000, "brownian"), 8, "error", 0.015),
    "edge: so does rounding": (Scenario(200, "sine", "uniform", step=0.05), 10, "width", 0.24),
    "edge: soft in a third": (Scenario(10_000, "sine", "soft_in_part"), 16, "unwarned", 0.41),
    "edge: no boundary, if curved": (Scenario(50, "sine", "gaussian"), 10, "missed_unwarned", 0.45),
    "edge: heaped": (Scenario(200, "sine", "two_rates"), 10, "unwarned", 0.85),
    "edge: a short segment": (Scenario(2000, "step, then waves", "gamma_3"), 10, "error", 0.16),
    "rate: a bend": (Scenario(1000, "sine", "oscillating_rate"), 40, "error", 0.011),
    "interval: undersmoothing": (Scenario(200, "high waves"), 10, "missed", 0.25),
    "interval: rough, not soft": (Scenario(2000, "ripples", "gamma_2"), 10, "missed", 0.55),
    "interval: inside clusters": (Scenario(2000, "steps", "ar_0.9"), 10, "missed", 0.6),
    "interval: a break's place": (Scenario(10_000, "steps", "queue"), 8, "missed", 0.44),
    "interval: under an excursion": (Scenario(800, "sine", "smooth_warm_up"), 10, "missed", 0.55),
    "interval: a little soft": (Scenario(50, "flat", "lognormal"), 10, "missed", 0.5),
}
# Rules that act on few samples. In place of the replicates stands the seed of one such sample.
RARE = {
    "bands: not on short pieces": (Scenario(200, "high steps"), 50, "width", 0.94),
    "clusters: fade in three rows": (Scenario(1000, "doppler"), 39, "warned", 0.5),
    "clusters: show in most parts": (Scenario(2000, "steps", "queue"), 29, "missed", 0.5),
    "clusters: less what lasts": (low(0.05, 2000, "steps", "gaussian"), 4, "warned", 0.5),
    "clusters: limited growth": (Scenario(2000, "flat", "queue"), 32, "width", 0.0028),
    "clusters: place steps first": (Scenario(2000, "steps", "queue"), 6, "width", 0.55),
    "pieces: move each knot": (Scenario(1000, "random steps", "lomax_1"), 59, "width", 0.11),
    "pieces: make three two": (Scenario(2000, "daily cycles", "gamma_2"), 24, "missed", 0.5),
    "pieces: drop a chance run": (Scenario(2000, "daily cycles", "gamma_2"), 16, "width", 2.8),
    "pieces: no merging over a break": (Scenario(2000, "steps", "queue"), 12, "missed", 0.5),
    "pieces: a resistant line too": (low(0.2, 2000, "steps", "gaussian"), 12, "width", 0.24),
    "pieces: a run needs an edge": (Scenario(2000, "steps", "queue"), 11, "width", 4.8),
    "breaks: the first needs more": (Scenario(200, "high waves"), 68, "missed", 0.5),
    "breaks: possible ones": (Scenario(200, "random steps"), 27, "width", 0.41),
    "breaks: not a burst": (Scenario(800, "sine", "backlog"), 40, "error", 0.041),
    "breaks: not a few low rows": (Scenario(2000, "ripples"), 4, "with_break", 0.5),
    "breaks: a cluster counts as two": (Scenario(2000, "steps", "ar_0.5"), 3, "width", 0.15),
    "outliers: the near look": (Scenario(1000, "sawtooth"), 16, "width", 0.11),
    "outliers: beside a step": (Scenario(200, "high steps", "strays"), 41, "error", 0.079),
    "outliers: not a crowd": (low(0.2, 2000, "steps", "gaussian"), 0, "warned", 0.5),
    "outliers: the gap test": (Scenario(200, "high steps"), 48, "error", 0.066),
    "outliers: beyond the body": (Scenario(200, "high waves"), 57, "error", 0.95),
    "curvature: a start at bends": (Scenario(800, "hill", "lomax_1"), 53, "width", 0.27),
    "curvature: along the pieces": (Scenario(10_000, "sine", "queue"), 2, "error", 0.0014),
    "excursions: a high bulk": (Scenario(1000, "heavisine"), 55, "error", 0.08),
    "excursions: the near scatter": (Scenario(200, "high steps", "strays"), 3, "width", 0.94),
    "excursions: the wide scatter": (Scenario(10_000, "high steps", "ar_0.5"), 3, "error", 0.041),
    "excursions: on the survey's floor": (
        Scenario(2000, "high steps", "backlog"),
        4,
        "error",
        0.13,
    ),
    "excursions: a break inside one": (Scenario(2000, "high steps", "backlog"), 1, "error", 0.03),
    "excursions: a level end": (Scenario(800, "sine", "warm_up_that_stops"), 41, "width", 0.16),
    "descent: only if still high": (Scenario(800, "sine", "busy_spells"), 0, "error", 0.049),
    "forms: trend": (Scenario(20, "slope", height=5), 22, "width", 1.8),
    "forms: heights": (Scenario(200, "scallops"), 0, "error", 0.083),
    "forms: minima still alike": (Scenario(2000, "steps", "queue"), 21, "missed", 0.5),
    "forms: straight beside curved": (Scenario(2000, "high steps", "gamma_3"), 6, "width", 1.9),
    "pilot: its own scale": (Scenario(200, "scallops"), 15, "error", 0.11),
    "ladder: higher if rough": (Scenario(1000, "sine", "oscillating_rate"), 6, "error", 0.02),
    "edge: plainly soft": (Scenario(10_000, "sine", "gamma_3"), 1, "width", 0.57),
    "edge: roughness explains some": (
        Scenario(10_000, "brownian", model="points"),
        11,
        "error",
        0.011,
    ),
    "edge: but only a mild softness": (
        Scenario(2000, "step, then waves", "gamma_3"),
        26,
        "error",
        0.26,
    ),
    "edge: no boundary, if flat": (Scenario(50, "sine", "gamma_2"), 0, "unwarned", 0.5),
    "edge: soft above the flat floor": (Scenario(100, "flat", "lognormal"), 3, "unwarned", 0.5),
    "edge: a heap that is lost": (Scenario(200, "sine", "two_rates"), 212, "width", 0.38),
    "edge: shrinkage": (Scenario(1000, "sine", "weibull_2"), 41, "error", 0.084),
    "edge: fading": (Scenario(2000, "high steps", "gamma_3"), 27, "error", 0.13),
    "edge: the trend's prior": (Scenario(200, "sine", "uniform"), 16, "width", 0.85),
    "edge: a light body": (Scenario(100, "sine", "lognormal"), 128, "missed", 0.5),
    "rate: no trend in rounding": (
        Scenario(1000, "flat", "spikes", step=1.0, floor=0.3),
        15,
        "width",
        11,
    ),
    "rate: deeper for many points": (Scenario(2000, "ripples"), 6, "error", 0.079),
    "rate: the nearest spacings": (
        Scenario(10, "slope", options={"method": "line"}),
        2,
        "width",
        2.4,
    ),
    "quantile: capped heights": (low(0.2, 10_000, "sine", "queue"), 3, "error", 0.01),
    "quantile: not capped if short": (low(0.05, 20, "sine"), 36, "error", 0.3),
    "quantile: outliers by number": (low(0.2, 2000, "steps", "strays"), 20, "missed", 0.5),
    "quantile: jackknife blocks": (low(0.2, 2000, "steps", "ar_0.5"), 12, "missed", 0.5),
    "quantile: lines between breaks": (low(0.05, 2000, "steps", "ar_0.5"), 2, "width", 0.064),
    "quantile: affordable terms": (low(0.05, 2000, "steps", "weibull_2"), 6, "width", 0.13),
    "quantile: trend": (low(0.05, 10, "sine"), 59, "width", 2.6),
    "quantile: joining": (low(0.2, 2000, "sine", "gamma_3"), 24, "missed", 0.5),
    "quantile: a break's bias": (low(0.05, 2000, "steps", "gamma_0.5"), 6, "missed", 0.5),
    "quantile: few rows beyond": (low(0.05, 100, "sine"), 23, "missed", 0.5),
    "quantile: a hidden curve": (low(0.05, 10, "sine"), 41, "missed", 0.5),
    "interval: a hidden curve": (Scenario(1000, "one period", height=0.005), 2, "missed", 0.5),
    "interval: the flat floor": (Scenario(300, "flat", "lognormal"), 10, "missed", 0.5),
    "interval: its soft edge": (Scenario(100, "flat", "lognormal"), 3, "missed", 0.5),
    "interval: all of the exponent's": (Scenario(50, "flat", "lognormal"), 3, "missed", 0.5),
    "interval: less so with many rows": (Scenario(1000, "heavisine"), 30, "width", 0.25),
    "rate: a narrower window": (Scenario(2000, "steps", "queue"), 21, "width", 2),
    "ends: not steep among bursts": (Scenario(1000, "sine", "queue"), 29, "width", 0.093),
}


def measured(result, measure):
    is_missed = (result.lows > 0) | (result.highs < 0)
    return {
        "error": np.abs(result.errors),
        "width": result.highs - result.lows,
        "missed": is_missed,
        "missed_unwarned": is_missed & (result.has_warning == 0),
        "warned": result.has_warning,
        "unwarned": 1 - result.has_warning,
        "with_break": result.has_break,
    }[measure].mean()


@pytest.mark.parametrize("rule", USUAL)
def test_a_rule_mends_its_kind_of_sample(rule):
    scenario, replicates, measure, bound = USUAL[rule]
    assert measured(score(scenario, replicates, seed=0), measure) < bound


@pytest.mark.parametrize("rule", RARE)
def test_a_rule_mends_a_sample_that_needs_it(rule):
    scenario, seed, measure, bound = RARE[rule]
    assert measured(score(scenario, 1, seed), measure) < bound


def test_a_raised_floor_under_many_spikes_is_a_step():
    rng, is_raised = RNG(0), np.arange(1000) // 200 == 2
    spikes = (rng.random((10, 1000)) < 0.42) * is_raised * rng.exponential(300, (10, 1000))
    samples = 30 * is_raised + rng.exponential(size=(10, 1000)) + spikes
    assert np.median([estimate_regression(y).estimate for y in samples]) == pytest.approx(
        6, abs=0.3
    )


def test_timeouts_with_a_little_jitter_are_told_by_the_floors_scatter():
    y = 20 + RNG(0).exponential(size=500)
    y[200:260] = 50 + RNG(1).normal(0, 0.03, 60)
    assert holds(estimate_regression(y), 20)


def test_ripples_shorter_than_the_finest_block_are_no_flat_floor():
    g = 3 * np.sin(np.arange(2**18) / 5)
    assert estimate_regression(g + RNG(0).exponential(size=g.size)).method == "smooth"


def test_the_exponent_may_change_below_the_lowest_rows():
    result = estimate_regression(RNG(0).gamma(3, size=200_000)).edge_shape
    assert 1 / result.low - 1 / result.high > 2 * 1.96 * 0.08 * (1 - 1 / result.exponent)


def test_a_quantile_allows_for_dependence_in_a_sample_too_short_for_clusters():
    result = score(low(0.2, 250, "flat", "ar_0.5"), 100, seed=0)
    assert_at_least(result.coverage, 0.94, 100)


def test_a_quantile_allows_for_the_bias_that_the_jackknife_leaves():
    result = score(low(0.05, 2000, "sine", "gamma_0.5"), 60, seed=0)
    assert result.half_width > 1.75 * result.rmse


def many_small_steps(rng, n, rows):
    """As a satellite link's delays: a new floor every few rows, under errors with a soft edge."""
    g = np.repeat(rng.uniform(0, 6, n // rows), rows)
    return g.mean(), g + rng.gamma(3, size=n)


def test_small_steps_that_look_like_a_soft_edge_are_allowed_for():
    rng = RNG(0)
    samples = [many_small_steps(rng, 12_000, 15) for _ in range(10)]
    assert_at_least(np.mean([holds(estimate_regression(y), g) for g, y in samples]), 0.9, 10)


def test_small_steps_in_a_long_sample_are_not_taken_for_bursts():
    assert not is_rough_noise(many_small_steps(RNG(0), 40_000, 20)[1])


def test_a_quantiles_error_is_at_least_what_its_two_halves_show():
    y = RNG(0).exponential(size=2000) + np.arange(2000) % 2
    assert estimate_regression(y, quantile=0.1, cluster_size=1).standard_error > 0.2

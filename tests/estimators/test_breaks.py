from itertools import pairwise

import numpy as np
import pytest

from benchmarks.scenarios import Scenario, score
from estimators import InvalidInputError, estimate_regression, series_regression, simulate
from tests.estimators.helpers import assert_at_least, assert_unbiased, holds, run, sine

SHAPES = [
    {"method": "block", "radius": 2, "blocks": 12},
    {"radius": 2},
    {"radius": 2, "beta": 0.5},
    {"method": "monotone"},
    {"method": "convex"},
    {"curvature": 30},
    {"method": "flat"},
    {"method": "line"},
]
TWELFTHS = np.arange(1, 12) / 12


def starts(result):
    return np.array([segment.start for segment in result.segments[1:]])


@pytest.mark.parametrize("model", ["regression", "points"])
@pytest.mark.parametrize("side", ["lower", "upper"])
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_with_breaks_given_each_segment_is_a_request_of_its_own(model, side, shape):
    design = {"design": "irregular"} if model == "regression" else {}
    sample = simulate(model=model, curve="steps", n=600, side=side, **design)
    known = {"rate": 1} if model == "regression" else {"intensity": 600, "cap": sample.cap}
    x, y, ends = sample.x, sample.y, [0, 0.25, 0.5, 1]
    whole = run(model, x, y, breaks=[0.5, 0.25], domain=(0, 1), side=side, **shape, **known)

    estimates, shares = [], []
    for low, high in pairwise(ends):
        own = (x >= low) & (x < high)
        blocks = {"blocks": round(12 * (high - low))} if "blocks" in shape else {}
        alone = run(model, x[own], y[own], domain=(low, high), side=side, **shape | blocks, **known)
        estimates.append(alone.estimate)
        shares.append(own.mean() if model == "regression" else high - low)
    assert [segment.estimate for segment in whole.segments] == pytest.approx(estimates)
    assert whole.estimate == pytest.approx(np.dot(estimates, shares))


def test_a_row_at_a_break_starts_the_new_segment():
    y = np.repeat([0.0, 5.0], 10) + np.tile([0, 0.1], 10)
    first, second = estimate_regression(y, np.arange(20), breaks=[10], radius=1, rate=9).segments
    assert (first.end, first.n, second.start, second.n) == (9, 10, 10, 10)


def test_true_breaks_and_parameters_give_no_bias():
    scenario = Scenario(
        600, "steps", options={"breaks": TWELFTHS - 1e-9, "curvature": 0, "rate": 1}
    )
    result = score(scenario, 400, seed=0)
    assert_unbiased(result.errors)
    assert np.mean(result.variances) == pytest.approx(result.errors.var(), rel=0.25)


@pytest.mark.parametrize("breaks", [[2.0], [-1, 0.5], ["a"], [np.nan], 0.5])
def test_bad_breaks_are_refused(breaks):
    with pytest.raises(InvalidInputError, match=r"^breaks"):
        estimate_regression(sine()[1], breaks=breaks)


@pytest.mark.parametrize("model", ["regression", "points"])
@pytest.mark.parametrize("side", ["lower", "upper"])
def test_steps_are_found_where_they_are(model, side):
    sample = simulate(model=model, curve="steps", n=5000, side=side)
    result = run(model, sample.x, sample.y, side=side)
    assert starts(result) == pytest.approx(TWELFTHS, abs=0.003)
    assert sum(segment.n for segment in result.segments) == result.n


def test_a_short_dip_in_a_long_flat_sample_is_a_segment():
    rng, rows, found = np.random.default_rng(0), np.arange(4000), []
    for start in rng.integers(100, 3900, size=20):
        y = rng.exponential(size=4000) - 10 * ((rows >= start) & (rows < start + 12))
        found.append(len(estimate_regression(y).segments or ()) == 3)
    assert_at_least(np.mean(found), 0.9, 20)


def test_breaks_are_sought_only_with_nothing_given():
    x, y = sine(2000, curve="steps")
    for options in {"breaks": []}, {"method": "smooth"}, {"homogeneous": True}, {"rate": 1}:
        assert estimate_regression(y, x, **options).segments is None


def test_each_segments_own_interval_covers():
    levels, covered = [0, 6, 2, 9], []
    for errors in np.random.default_rng(0).exponential(size=(60, 800)):
        segments = estimate_regression(np.repeat(levels, 200) + errors).segments
        intervals = (segment.confidence_interval for segment in segments)
        covered += [i.low <= level <= i.high for i, level in zip(intervals, levels, strict=False)]
    assert_at_least(np.mean(covered), 0.93, len(covered))


def test_an_average_over_the_domain_allows_for_where_a_break_lies_between_rows():
    rng, covered = np.random.default_rng(0), []
    for _ in range(40):
        x = np.sort(rng.random(500))
        y = 40 * (x > 0.3) + rng.exponential(size=500)
        covered.append(holds(estimate_regression(y, x, average="domain", domain=(0, 1)), 28))
    assert_at_least(np.mean(covered), 0.9, 40)


def test_the_envelope_and_a_series_follow_the_steps():
    x, y = sine(4000, curve="jump")
    y += 9 * (x > 0.5)
    envelope = estimate_regression(y, x, envelope_points=400).envelope
    assert np.mean(np.abs(np.array(envelope.y) - 10 * (np.array(envelope.x) > 0.5))) < 0.03
    haar = series_regression(y, x, basis="haar", terms=2)
    assert haar.coefficients == pytest.approx([5, -5], abs=0.02)


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(1000, "steps"),
        Scenario(1000, "high steps"),
        Scenario(1000, "sawtooth"),
        Scenario(1000, "heavisine"),
        Scenario(1000, "random steps", "lomax_1", design="irregular"),
        Scenario(1000, "random steps", model="points"),
        Scenario(1000, "steps", options={"weight": {"type": "window", "low": 0.3, "high": 0.6}}),
    ],
    ids=lambda s: f"{s.curve} {s.errors} {s.model} {len(s.options)}",
)
def test_stepped_floors_are_covered(scenario):
    result = score(scenario, 40, seed=0)
    assert_at_least(result.coverage, 0.9, 40)
    assert result.rmse < (0.03 if scenario.options else 0.022)


@pytest.mark.parametrize(
    "law", ["lomax_1", "gamma_2", "gaussian", "ar_0.9", "queue", "bands", "rare_bursts"]
)
def test_no_law_turns_into_steps(law):
    assert_at_least(1 - score(Scenario(1000, errors=law), 40, seed=0).has_break.mean(), 0.95, 40)


def test_one_rough_stretch_costs_no_precision_elsewhere():
    x = np.arange(1, 5001) / 5000
    samples = np.random.default_rng(0).exponential(size=(15, 5000))
    ripples = 3 * np.sin(200 * np.pi * x) * (x < 0.1)
    elsewhere = {"type": "window", "low": 0.3, "high": 1}
    curves = (ripples, np.sin(2 * np.pi * x))
    rough, smooth = (
        np.median([estimate_regression(y, x, weight=elsewhere).standard_error for y in g + samples])
        for g in curves
    )
    assert rough < smooth
    covered = [holds(estimate_regression(y, x), 0) for y in ripples + samples]
    assert_at_least(np.mean(covered), 0.9, 15)


def test_one_bend_that_shows_in_a_small_sample_does_not_hide_the_others():
    assert_unbiased(score(Scenario(200, "wave"), 120, seed=0).errors)

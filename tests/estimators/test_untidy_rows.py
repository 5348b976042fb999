import numpy as np
import pytest

from benchmarks.scenarios import Scenario, score
from estimators import InvalidInputError, estimate_points, estimate_regression
from estimators.sample.lattice import rounding_step
from tests.estimators.helpers import assert_at_least, codes, holds, sine

RNG = np.random.default_rng


def test_stray_rows_are_counted_and_the_average_is_still_over_all_rows():
    x, y = sine(5000, curve="steps")
    clean, strays = estimate_regression(y, x), np.arange(100, 5000, 350)
    y[strays] -= 15
    result = estimate_regression(y, x)
    assert result.estimate == pytest.approx(clean.estimate, abs=clean.standard_error)
    assert result.n == 5000 - strays.size
    assert (
        f"{strays.size} row(s)"
        in {w.code: w.message for w in result.warnings}["outlier_beyond_edge"]
    )
    assert estimate_regression(y, x, outliers="keep").n == 5000


def test_strays_are_set_aside_for_any_method_that_asks_and_for_points():
    x, y = sine(2000)
    y[700] -= 9
    assert holds(estimate_regression(y, x, radius=7.2, rate=1, outliers="set_aside"), 2.001)
    assert not holds(estimate_regression(y, x, radius=7.2, rate=1), 2.001)
    x, y = sine(2000, model="points")
    y[700] -= 9
    assert holds(estimate_points(x, y, domain=(0, 1)), 2.0)


@pytest.mark.parametrize("marks", [[-1], [0], [-3, -4], [9999], [-9.99]], ids=str)
@pytest.mark.parametrize("share", [0.02, 0.4])
@pytest.mark.parametrize("digits", [9, 0])
def test_marks_for_a_lost_value_give_what_their_absence_gives(marks, share, digits):
    rng = RNG(0)
    x, y = np.arange(1000.0), np.round(20 + rng.exponential(5, 1000), digits)
    lost = rng.random(1000) < share
    lost[500:560] = True
    result = estimate_regression(np.where(lost, rng.choice(marks, 1000), y), x)
    without = estimate_regression(y[~lost], x[~lost])
    assert (result.estimate, result.n) == pytest.approx((without.estimate, without.n))
    assert f"{lost.sum()} row(s)" in result.warnings[0].message
    assert result.warnings[0].code == "lost_value_marks"


@pytest.mark.parametrize(
    ("options", "n"),
    [
        ({}, 989),
        ({"outliers": "keep"}, 1000),
        ({"outliers": "keep", "marks": "set_aside"}, 990),
        ({"rate": 1, "marks": "set_aside"}, 990),
        ({"outliers": "keep", "marks": "set_aside", "quantile": 0.1}, 990),
    ],
    ids=str,
)
def test_marks_follow_outliers_unless_they_are_given_apart(options, n):
    y = 180 + RNG(0).exponential(size=1000)
    y[50::100], y[333] = -1, 170
    result = estimate_regression(y, **options)
    assert result.n == n
    assert ("lost_value_marks" in codes(result)) == (n < 1000)


@pytest.mark.parametrize("options", [{}, {"quantile": 0.1}], ids=str)
def test_the_advice_to_keep_stray_rows_does_not_bring_back_marks(options):
    y = 180 + RNG(0).exponential(size=1000)
    y[50::100], y[333] = -1, 170
    warnings = {w.code: w.message for w in estimate_regression(y, **options).warnings}
    assert '`outliers="keep"` and `marks="set_aside"`' in warnings["outlier_beyond_edge"]


@pytest.mark.parametrize(
    "y",
    [
        np.round(0.3 + RNG(0).exponential(3, 1000)),
        np.round(
            RNG(0).exponential(0.1, 1000)
            + (RNG(1).random(1000) < 0.05) * RNG(2).uniform(20, 300, 1000)
        ),
        RNG(0).exponential(size=1000) * (RNG(1).random(1000) < 0.7),
    ],
    ids=["whole ms", "all zero but spikes", "an idle queue"],
)
def test_a_measured_zero_is_no_mark(y):
    assert estimate_regression(y).n == 1000


@pytest.mark.parametrize("floor", [0.3, 0.6, 20.2, 7.49])
def test_errors_hidden_in_a_step_give_the_lowest_cell(floor):
    result = score(Scenario(1000, "flat", "spikes", step=1.0, floor=floor), 40, seed=0)
    assert_at_least(result.coverage, 0.92, 40)
    assert result.half_width < 0.75
    assert result.warnings["coarse_rounding"] == 40


def test_rows_exactly_on_the_floor_need_no_correction():
    rng = RNG(0)
    result = estimate_regression(5 + (rng.random(2000) < 0.7) * rng.lognormal(1, 0.5, 2000))
    assert holds(result, 5)
    assert result.confidence_interval.high - result.confidence_interval.low < 0.05


@pytest.mark.parametrize(
    ("n", "curve"),
    [
        (200, lambda x: 1000 * np.exp(-10 * x)),
        (300, lambda x: 10 * np.sin(10 * np.pi * x)),
        (2000, lambda x: 3 * np.sin(60 * np.pi * x)),
    ],
    ids=["steep", "high waves", "daily cycles"],
)
def test_a_lively_curve_is_taken_for_neither_bands_nor_bursts(n, curve):
    g = curve(np.arange(1, n + 1) / n)
    results = [estimate_regression(g + errors) for errors in RNG(0).exponential(size=(40, n))]
    assert_at_least(np.mean([holds(result, g.mean()) for result in results]), 0.9, 40)


@pytest.mark.parametrize("repeat", [np.repeat, np.tile])
def test_repeated_rows_count_once_and_invent_no_rounding(repeat):
    y = 0.3 + RNG(0).exponential(20, 200)
    once, repeated = estimate_regression(y), estimate_regression(repeat(y, 7))
    assert repeated.estimate == pytest.approx(once.estimate, abs=0.1 * once.standard_error)
    assert codes(repeated) == {"serial_dependence"}
    assert rounding_step(repeat(y, 7)) == 0


@pytest.mark.parametrize(
    ("scenario", "largest_rmse"),
    [
        (Scenario(1000, errors="strays"), 0.01),
        (Scenario(2000, errors="bands"), 0.05),
        (Scenario(10_000, errors="rare_bursts"), 0.005),
        (Scenario(5000, errors="ar_0.5"), 0.005),
        (Scenario(10_000, errors="queue"), 0.005),
        (Scenario(10_000, "high steps", "ar_0.9"), 0.03),
        (Scenario(10_000, "steps", "ar_0.9"), 0.015),
    ],
    ids=lambda value: getattr(value, "errors", ""),
)
def test_untidy_errors_are_covered(scenario, largest_rmse):
    result = score(scenario, 20, seed=0)
    assert_at_least(result.coverage, 0.9, 20)
    # Among bursts, about one sample in a hundred loses a whole step, and warns of that.
    kept = np.sort(result.errors**2)[: 19 if result.warnings["boundary_too_rough"] else 20]
    assert np.sqrt(kept.mean()) < largest_rmse


def test_steps_that_pass_for_bursts_widen_the_interval_and_are_warned_of():
    result = score(Scenario(2000, "steps", "ar_0.9"), 30, seed=0)
    assert_at_least(result.coverage, 0.9, 30)
    assert_at_least(result.warnings["boundary_too_rough"] / 30, 0.9, 30)


def test_a_given_cluster_size_is_used_and_refuses_a_rate():
    y = sine(1000)[1]
    assert estimate_regression(y, cluster_size=5, radius=8).parameters["cluster_size"].value == 5
    with pytest.raises(InvalidInputError, match=r"^cluster_size"):
        estimate_regression(y, cluster_size=5, rate=1)

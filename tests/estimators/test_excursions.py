"""High stretches: excursions are passed under, and a floor that moves is followed."""

import numpy as np
import pytest
from scipy import ndimage

from benchmarks.laws import EXCURSION_LAWS
from benchmarks.scenarios import Scenario, score
from estimators import InvalidInputError, estimate_regression, series_regression
from estimators.results import Excursion
from estimators.survey.opening import above_opening, anchors_by_width
from tests.estimators.helpers import assert_at_least, codes, holds

RNG = np.random.default_rng
TARGETS = pytest.mark.parametrize("target", [{}, {"quantile": 0.05}], ids=["boundary", "quantile"])


def delays(n=500, seed=0):
    return 20 + RNG(seed).exponential(size=n)


@pytest.mark.parametrize("digits", [9, 0])
def test_the_opening_is_the_highest_level_that_a_whole_window_holds_up(digits):
    y = np.round(RNG(0).normal(size=400) + 3 * np.sin(np.arange(400) / 40), digits)
    for anchors, width in zip(anchors_by_width(y), (64, 256, 300), strict=True):
        minima = [y[k : k + width].min() for k in range(401 - width)]
        opening = [max(minima[max(i - width + 1, 0) : i + 1]) for i in range(400)]
        assert above_opening(y, anchors).tolist() == (y - opening).tolist()


@TARGETS
@pytest.mark.parametrize("law", EXCURSION_LAWS)
def test_the_curve_passes_under_them(law, target):
    result = score(Scenario(800, "flat", law, options=target), 60, seed=0)
    assert result.rmse < 0.05
    assert_at_least(result.coverage, 0.88, 60)
    assert result.warnings["excursions_skipped"] == 60


@TARGETS
@pytest.mark.parametrize("rows", [20, 40, 150])
def test_a_change_of_route_is_followed(rows, target):
    g = 12.0 * ((np.arange(800) >= 300) & (np.arange(800) < 300 + rows))
    results = [estimate_regression(g + e, **target) for e in RNG(0).exponential(size=(40, 800))]
    followed = [abs(r.estimate - g.mean()) < 0.12 and not r.excursions for r in results]
    assert_at_least(np.mean(followed), 0.97, 40)


@pytest.mark.parametrize("side", ["lower", "upper"])
@pytest.mark.parametrize(
    ("rows", "values"),
    [
        (slice(0, 3), [900, 160, 45]),
        (slice(480, 500), 5000),
        (slice(200, 380), 5000),
        (slice(100, 150), 30_000 + RNG(1).exponential(size=50)),
    ],
    ids=["three slow rows", "timeouts at the end", "a long outage", "timeouts with jitter"],
)
def test_each_is_reported_and_can_be_followed_instead(rows, values, side):
    def turned(values):
        return np.array(values) if side == "lower" else 40_000 - np.array(values)

    x, y = np.arange(500), delays()
    y[rows] = values
    result = estimate_regression(turned(y), x, side=side, fitted=True)
    assert result.excursions == (Excursion(rows.start, rows.stop - 1, rows.stop - rows.start),)
    assert holds(result, turned(20))
    assert turned(result.fitted) == pytest.approx(20, abs=0.1)
    assert 'excursions="follow"' in result.warnings[0].message
    followed = estimate_regression(turned(y), x, side=side, excursions="follow")
    assert followed.excursions is None
    assert turned(followed.estimate) > 21


@pytest.mark.parametrize("rows", [260, 400, 480])
def test_timeouts_in_most_rows_are_still_no_floor(rows):
    y = delays()
    y[-rows:] = 5000
    result = estimate_regression(y)
    assert holds(result, 20)
    assert [own.n for own in result.excursions] == [rows]


def test_a_slower_row_does_not_hide_timeouts_in_most_rows():
    y = delays(200)
    y[20:175], y[185] = 1000, 1001
    assert holds(estimate_regression(y), 20)


def test_the_interval_allows_for_a_slope_under_timeouts_in_most_rows():
    g = np.minimum(np.arange(900), 900 - np.arange(900)) / 50
    y = g + RNG(0).exponential(size=900)
    y[200:700] = 5000
    assert holds(estimate_regression(y), g.mean())


def test_timeouts_do_not_make_a_rising_floor_look_like_one():
    for errors in RNG(0).exponential(size=(20, 300)):
        y = np.append(np.full(100, 1000), np.arange(200) / 30 + errors[100:])
        assert [own.n for own in estimate_regression(y).excursions] == [100]


@pytest.mark.parametrize(
    ("g", "low", "high"),
    [(20.0 * (np.arange(300) >= 120), 125, 140), (-5 * np.cos(np.arange(300) / 48), 0, 299)],
    ids=["a step", "a peak"],
)
def test_the_interval_allows_for_what_the_floor_did_under_one(g, low, high):
    y = g + delays(300)
    y[100:200] = 1000
    window = {"type": "window", "low": low, "high": high}
    result = estimate_regression(y, np.arange(300), weight=window)
    assert holds(result, 20 + g[low : high + 1].mean())


def test_a_segment_that_was_given_keeps_its_rows():
    y = delays()
    y[100:160] = 1000
    segments = estimate_regression(y, np.arange(500), breaks=[110, 150]).segments
    assert [segment.estimate for segment in segments] == pytest.approx([20, 1000, 20], abs=0.2)


def test_bursts_count_towards_a_quantile_and_a_long_outage_does_not():
    y, rows = delays(3000), np.arange(3000)
    for is_high, share in ((rows % 100 < 20, 0.3 / 0.8), (rows < 600, 0.3)):
        result = estimate_regression(np.where(is_high, 1000, y), quantile=0.3)
        assert result.estimate == pytest.approx(np.quantile(y[~is_high], share), abs=0.02)


def test_a_series_passes_under_them_and_lists_them():
    y = delays()
    y[100:160] = 1000
    series = series_regression(y, np.arange(500))
    assert series.excursions == (Excursion(100, 159, 60),)
    assert series.coefficients[0] == pytest.approx(20, abs=0.1)


def test_a_short_sample_sheds_its_warm_up_too():
    for slow in ([200], [200, 90], [900, 160, 45]):
        result = estimate_regression(np.append(slow, delays(10 - len(slow))))
        assert 18 < result.confidence_interval.low < result.confidence_interval.high < 21.5


@TARGETS
def test_between_step_and_excursion_the_interval_holds_both(target):
    """The scatter grows through the threshold, and the estimate changes sides on the way."""
    errors, is_high = RNG(0).exponential(size=800), (np.arange(800) >= 300) & (np.arange(800) < 340)
    results = [
        estimate_regression(np.where(is_high, 30 + factor * errors, errors), **target)
        for factor in np.geomspace(1, 6, 40)
    ]
    flips = np.flatnonzero(np.diff([result.excursions is None for result in results]))
    assert flips.size
    for k in flips:
        assert holds(results[k], results[k + 1].estimate)
        assert holds(results[k + 1], results[k].estimate)


def test_with_a_method_named_they_are_skipped_only_on_request():
    y = delays()
    y[200:260] = 5000
    assert estimate_regression(y, method="smooth").excursions is None
    assert holds(estimate_regression(y, method="smooth", excursions="skip"), 20)
    with pytest.raises(InvalidInputError, match=r"^excursions"):
        estimate_regression(y, RNG(0).random((500, 2)), excursions="skip")


def test_the_curve_runs_straight_under_one_and_a_step_in_one_is_allowed_for():
    g = np.repeat([0.0, 15.0], 400) + np.sin(np.arange(800) / 100)
    y = g + RNG(0).exponential(size=800)
    y[100:200], y[400:430] = 5000, y[400:430] + RNG(1).normal(60, 8, 30)
    result = estimate_regression(y, fitted=True)
    assert np.delete(np.abs(np.array(result.fitted) - g), slice(400, 430)).max() < 1.5
    assert holds(result, g.mean())


def test_the_interval_allows_for_a_step_that_a_backlog_hides():
    assert_at_least(score(Scenario(2000, "high steps", "backlog"), 60, 0).coverage, 0.92, 60)


def test_the_interval_allows_for_a_slope_that_goes_on_under_a_warm_up():
    assert_at_least(score(Scenario(800, "sine", "warm_up_that_stops"), 25, 0).coverage, 0.88, 25)


@pytest.mark.parametrize("law", ["lomax_1", "half_cauchy", "strays", "spikes", "each_thrice"])
def test_independent_errors_make_none(law):
    found = score(Scenario(1000, errors=law), 40, seed=0).warnings["excursions_skipped"]
    assert_at_least(1 - found / 40, 0.97, 40)


def test_a_smooth_rise_and_fall_with_the_floors_own_noise_is_followed():
    g = ndimage.gaussian_filter1d(30.0 * (np.abs(np.arange(2000) - 900) < 150), 50)
    result = estimate_regression(g + RNG(0).exponential(size=2000))
    assert result.excursions is None
    assert result.estimate == pytest.approx(g.mean(), abs=0.1)


@TARGETS
@pytest.mark.parametrize("share", [0.02, 0.08, 0.25])
def test_failures_that_return_at_once_are_warned_of_as_a_level_of_their_own(share, target):
    rng = RNG(0)
    y = 80 + rng.exponential(5, 400)
    assert "two_levels" not in codes(estimate_regression(y, **target))
    failed = rng.random(400) < share
    warnings = estimate_regression(np.where(failed, rng.uniform(1, 6, 400), y), **target).warnings
    assert warnings[0].code == "two_levels"
    assert f"{failed.sum()} rows" in warnings[0].message


@pytest.mark.parametrize(("curve", "law"), [("high steps", "exponential"), ("sine", "strays")])
def test_steps_and_scattered_strays_are_no_second_level(curve, law):
    assert_at_least(
        1 - score(Scenario(2000, curve, law), 40, 0).warnings["two_levels"] / 40, 0.95, 40
    )

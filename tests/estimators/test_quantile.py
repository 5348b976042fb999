import numpy as np
import pytest
from scipy import stats

from benchmarks.scenarios import WINDOW, Scenario, score
from estimators import InsufficientDataError, InvalidInputError, estimate_regression
from estimators.quantile.order_statistics import quantile_limits
from tests.estimators.helpers import assert_at_least, codes, drawn, sine


@pytest.mark.parametrize(
    ("curve", "law", "share"),
    [
        ("sine", "gaussian", 0.05),
        ("sine", "lognormal", 0.2),
        ("sine", "strays", 0.05),
        ("sine", "ar_0.5", 0.2),
        ("steps", "gamma_2", 0.2),
        ("high steps", "jitter", 0.05),
    ],
)
def test_it_covers_and_is_nearly_as_good_as_knowing_the_errors(curve, law, share):
    result = score(Scenario(2000, curve, law, options={"quantile": share}), 30, seed=0)
    assert_at_least(result.coverage, 0.9, 30)
    assert result.over_oracle**2 < 1.6**2 * stats.f.ppf(0.99, 30, 30)


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(2000, errors="gamma_2", options={"quantile": 0.1, "weight": WINDOW}),
        Scenario(2000, "flat", "gamma_2", step=1.0, options={"quantile": 0.1}),
        Scenario(3000, "flat", step=1.0, floor=20.3, options={"quantile": 0.05}),
        Scenario(2000, errors="gamma_2", design="irregular", options={"quantile": 0.5}),
    ],
    ids=["window", "rounded", "in the lowest cell", "median"],
)
def test_it_covers_with_weights_rounding_and_irregular_x(scenario):
    assert_at_least(score(scenario, 30, seed=0).coverage, 0.9, 30)


def test_the_curve_has_its_share_of_the_rows_beyond_it_and_the_steps():
    x, y, _ = drawn(3000, "high steps", "gamma_2")
    result = estimate_regression(y, x, quantile=0.2, envelope_points=3000)
    assert np.mean(y < np.array(result.envelope.y)) == pytest.approx(0.2, abs=0.02)
    assert len(result.segments) == 12


def test_it_covers_on_a_heaped_edge_where_joined_pieces_miss_some_curve():
    scenario = Scenario(2000, errors="gamma_0.5", options={"quantile": 0.05})
    assert_at_least(score(scenario, 30, seed=0).coverage, 0.9, 30)


def test_level_steps_get_level_pieces():
    x, y, _ = drawn(6000, "high steps", "gamma_2")
    curve = estimate_regression(y, x, quantile=0.2, envelope_points=1200).envelope.y
    middles = np.reshape(curve, (12, 100))[:, 10:90]
    assert np.mean(np.ptp(middles, axis=1) == 0) > 0.5


def test_the_curve_does_not_climb_the_bursts_of_a_queue():
    result = score(Scenario(10_000, errors="queue", options={"quantile": 0.05}), 20, seed=0)
    assert np.median(np.abs(result.errors)) < 2 * np.median(np.abs(result.oracle_errors))


def test_equal_weights_stay_perfectly_correlated_when_the_interval_is_widened():
    x, y, _ = drawn(1000, errors="gamma_2", step=0.5)
    result = estimate_regression(y, x, quantile=0.1, weights=[{"type": "constant"}] * 2)
    assert np.array(result.covariance) == pytest.approx(np.full((2, 2), result.variance))


def test_sides_units_and_order_change_it_only_as_they_should():
    x, y, _ = drawn(1000, errors="lognormal")
    plain = estimate_regression(y, x, quantile=0.1)
    turned = estimate_regression(7 - 1000 * y[::-1], 60 * x[::-1], quantile=0.1, side="upper")
    assert (7 - turned.estimate) / 1000 == pytest.approx(plain.estimate, abs=1e-6)
    assert turned.standard_error / 1000 == pytest.approx(plain.standard_error, rel=1e-4)


@pytest.mark.parametrize(("n", "share"), [(3000, 0.05), (100, 0.1)])
def test_a_soft_edge_carries_the_answer_that_the_option_gives(n, share):
    samples = -np.random.default_rng(0).lognormal(size=(8, n))
    options = {"weight": WINDOW, "outliers": "keep"}
    offers = [(y, estimate_regression(y, **options).at_quantile) for y in samples]
    offers = [(y, offered) for y, offered in offers if offered]  # 100 rows often hide the softness
    assert offers
    for y, offered in offers:
        asked = estimate_regression(y, quantile=share, **options)
        assert offered.quantile == share
        assert offered.confidence_interval == asked.confidence_interval


@pytest.mark.parametrize(
    "option",
    [{"rate": 1}, {"radius": 2}, {"method": "convex"}, {"homogeneous": True}, {"curvature": 0}],
    ids=str,
)
def test_options_of_the_boundary_are_refused(option):
    with pytest.raises(InvalidInputError, match=rf"^{next(iter(option))}: .*quantile"):
        estimate_regression(sine()[1], quantile=0.1, **option)


def test_a_quantile_out_of_range_or_out_of_reach_is_refused():
    y = sine(60)[1]
    with pytest.raises(InvalidInputError, match=r"at most 0\.5"):
        estimate_regression(y, quantile=0.6)
    with pytest.raises(InsufficientDataError, match="needs 5 rows"):
        estimate_regression(y[:4], quantile=0.05)


@pytest.mark.parametrize("n", [5, 10, 30, 90])
@pytest.mark.parametrize("law", ["exponential", "gaussian"])
def test_a_few_rows_get_an_honest_interval(law, n):
    result = score(Scenario(n, "flat", law, options={"quantile": 0.05}), 60, seed=0)
    assert_at_least(result.coverage, 0.93, 60)
    assert result.half_width < 12 * result.rmse


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(12, "slope", height=5, options={"quantile": 0.05}),
        Scenario(80, options={"quantile": 0.05, "weight": WINDOW}),
        Scenario(1000, "flat", "gaussian", options={"quantile": 0.001}),
        Scenario(300, "one period", height=0.05, options={"quantile": 0.05}),
    ],
    ids=["slope", "sine, window", "far out", "hidden curve"],
)
def test_it_covers_with_few_rows_beyond_a_curve(scenario):
    assert_at_least(score(scenario, 30, seed=0).coverage, 0.9, 30)


@pytest.mark.parametrize("n", [5, 20, 60])
def test_the_limit_beyond_the_lowest_row_is_exact_for_normal_errors(n):
    samples = np.sort(np.random.default_rng(0).normal(size=(4000, n)))
    low, _ = quantile_limits(samples[0], 0.05, 0.95)
    rank = min(n // 2, 24)
    times = (samples[0, 0] - low) / (samples[0, rank] - samples[0, 0])
    lows = samples[:, 0] - times * (samples[:, rank] - samples[:, 0])
    assert stats.binomtest(int(np.sum(lows > stats.norm.ppf(0.05))), 4000, 0.025).pvalue > 1e-3


@pytest.mark.parametrize(("method", "curve"), [("flat", "flat"), ("line", "slope")])
def test_flat_and_line_go_with_it_and_are_chosen_where_they_hold(method, curve):
    given, chosen = (
        score(Scenario(1000, curve, "gamma_2", options={"quantile": 0.1} | own), 30, seed=0)
        for own in ({"method": method}, {})
    )
    assert_at_least(given.coverage, 0.94, 30)
    assert given.rmse < 1.1 * chosen.rmse
    rng = np.random.default_rng(0)
    draws = (Scenario(1000, curve, "gamma_2").draw(rng) for _ in range(40))
    methods = [estimate_regression(draw.y, quantile=0.1).method for draw in draws]
    assert_at_least(methods.count(method) / 40, 0.8, 40)


def test_a_form_that_was_given_is_kept_and_warned_of_where_it_is_rejected():
    x, y, _ = drawn(1000, "high steps")
    result = estimate_regression(y, x, quantile=0.1, method="flat", fitted=True)
    assert (result.method, len(set(result.fitted))) == ("flat", 1)
    assert "shape_rejected" in codes(result)


def test_the_curve_does_not_dive_under_every_row():
    for errors in np.random.default_rng(0).exponential(0.1, size=(20, 300)):
        y = errors + np.repeat([40.0, 0.0, 40.0, 0.0], [280, 7, 9, 4])
        assert min(estimate_regression(y, quantile=0.05, fitted=True).fitted) >= y.min()

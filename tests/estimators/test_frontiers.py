"""monotone and convex with several inputs."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from benchmarks.firms import MEAN_LOSS, Firms, frontier
from estimators import (
    InsufficientDataError,
    InvalidInputError,
    estimate_points,
    estimate_regression,
)
from tests.estimators import literal
from tests.estimators.helpers import assert_at_least, assert_unbiased, codes, holds

BOTH = pytest.mark.parametrize("method", ["monotone", "convex"])
SURE = {"confidence_level": 0.999}


def draw(*arguments, **firms):
    return Firms(*arguments, **firms).draw(np.random.default_rng(0))


def fit(x, y, method, **options):
    return estimate_regression(y, x, method=method, **{"side": "upper"} | options)


def message(result, code):
    return next(warning.message for warning in result.warnings if warning.code == code)


def untidy_firms(inputs):
    """With ties, zero inputs, duplicates, and an input that all share."""
    rng = np.random.default_rng(inputs)
    x = rng.integers(0, 4, (36, inputs)).astype(float)
    x[:, 2:3] = 7
    y = np.sqrt(x).sum(axis=1) - rng.integers(0, 4, 36)
    return np.vstack((x, x[:4])), np.append(y, y[:4])


@BOTH
@pytest.mark.parametrize(
    ("inputs", "side", "direction"),
    [
        (2, "upper", "increasing"),
        (3, "lower", "increasing"),
        (4, "upper", "decreasing"),
        (2, "lower", "decreasing"),
        (10, "upper", "increasing"),
    ],
)
@pytest.mark.parametrize("is_tidy", [True, False])
def test_it_equals_the_literal_frontier_and_formula(method, inputs, side, direction, is_tidy):
    x, y = draw(40, inputs, "skewed")[:2] if is_tidy else untidy_firms(inputs)
    result = fit(x, y, method, side=side, direction=direction, rate=2, fitted=True)
    expected = literal.frontier(method, x, y, side, direction)
    on_edge = np.isclose(expected, y, rtol=0, atol=1e-8)
    correction = on_edge.mean() / 2 * (1 if side == "upper" else -1)
    assert result.fitted == pytest.approx(expected, abs=1e-8)
    assert (np.array(result.fitted) == y).tolist() == on_edge.tolist()
    assert result.edge_points == on_edge.sum()
    assert result.estimate == pytest.approx(expected.mean() + correction)
    assert result.variance == pytest.approx(on_edge.sum() / (2 * y.size) ** 2)


@BOTH
def test_units_origins_and_order_change_nothing(method):
    x, y, _ = draw(150, 3, "skewed", "multiplicative")
    order = np.random.default_rng(0).permutation(150)
    plain = fit(x, y, method, fitted=True)
    moved_x = (x * [1e6, 1e-60, 1e60] + [1e9, 0, 0])[order, ::-1]
    moved = fit(moved_x, 1e-7 * (y[order] + 5), method, fitted=True)

    def numbers(result):
        interval = result.confidence_interval
        return np.array([result.estimate, interval.low, interval.high])

    assert numbers(moved) * 1e7 - 5 == pytest.approx(numbers(plain), rel=1e-8)
    assert np.array(moved.fitted) * 1e7 - 5 == pytest.approx(np.array(plain.fitted)[order])


@BOTH
@pytest.mark.parametrize("seed", range(4))
def test_a_constant_input_or_one_giant_firm_leaves_the_others_alone(method, seed):
    x, y, _ = Firms(80, 1).draw(np.random.default_rng(seed))
    options = {"direction": "increasing", "rate": 5, "fitted": True}
    alone = fit(x, y, method, **options)
    padded = np.column_stack((x, np.zeros(80)))
    assert fit(padded, y, method, **options).estimate == pytest.approx(alone.estimate)
    giant = fit(np.vstack((padded, [1e9, 1])), np.append(y, 1e7), method, **options)
    assert giant.fitted[:80] == pytest.approx(alone.fitted, rel=1e-9)


@pytest.mark.parametrize("size", [1e5, 1e7])
def test_a_giant_firm_among_the_others_is_solved_as_the_hull_of_one_input_has_it(size):
    for seed in range(4, 7):
        x, y, _ = Firms(80, 1).draw(np.random.default_rng(seed))
        x, y = np.append(x, size), np.append(y, size**0.8)
        options = {"direction": "increasing", "rate": 5, "fitted": True}
        padded = fit(np.column_stack((x, 0 * x)), y, "convex", **options)
        assert padded.fitted == pytest.approx(fit(x, y, "convex", **options).fitted, rel=1e-7)


def test_an_extreme_firm_that_only_itself_reaches_is_solved():
    """One such sample in 25 has a program that fails at the finest tolerance, as this one does."""
    rng = np.random.default_rng(9)
    x, y = np.exp(2 * rng.normal(size=(200, 7))), rng.exponential(size=200)
    options = {"side": "lower", "direction": "decreasing"}
    result = fit(x, y, "convex", rate=1, fitted=True, **options)
    assert result.fitted == pytest.approx(literal.frontier("convex", x, y, **options), abs=1e-7)


def test_threads_each_get_their_own_answer():
    samples = [draw(100, inputs)[:2] for inputs in (2, 3, 4, 5)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda sample: fit(*sample, "convex"), samples))
    assert together == [fit(*sample, "convex") for sample in samples]


@pytest.mark.parametrize(
    ("method", "n", "inputs", "replicates"),
    [("monotone", 100, 2, 400), ("monotone", 100, 6, 400), ("convex", 40, 4, 150)],
)
def test_with_the_rate_given_it_is_unbiased_and_covers(method, n, inputs, replicates):
    rng, errors, covered = np.random.default_rng(0), [], []
    for _ in range(replicates):
        x, y, truth = Firms(n, inputs).draw(rng)
        result = fit(x, y, method, rate=1 / MEAN_LOSS)
        errors.append(result.estimate - truth)
        covered.append(holds(result, truth))
    assert_unbiased(errors)
    assert_at_least(np.mean(covered), 0.95, replicates)
    assert_at_least(1 - np.mean(covered), 0.05, replicates)


@pytest.mark.parametrize("inefficiency", ["additive", "multiplicative"])
@pytest.mark.parametrize("law", ["exponential", "half-normal"])
def test_with_the_rate_estimated_it_covers(inefficiency, law):
    rng, firms = np.random.default_rng(0), Firms(600, 3, "skewed", inefficiency, law)
    draws = [firms.draw(rng) for _ in range(60)]
    results = [(fit(x, y, "monotone"), truth) for x, y, truth in draws]
    assert_at_least(np.mean([holds(*pair) for pair in results]), 0.95, 60)
    assert_at_least(np.mean([codes(r) <= {"most_rows_on_edge"} for r, _ in results]), 0.95, 60)


@pytest.mark.parametrize("sign", [1, -1])
def test_dea_of_one_input_covers_where_the_largest_firms_fall_shortest(sign):
    rng, firms = np.random.default_rng(0), Firms(300, 1, "skewed", "multiplicative")
    options = {"direction": "increasing", "weight": {"type": "polynomial", "coefficients": [sign]}}
    draws = [firms.draw(rng) for _ in range(60)]
    covered = [holds(fit(x, y, "convex", **options), sign * truth) for x, y, truth in draws]
    assert_at_least(np.mean(covered), 0.95, 60)


def test_the_correction_follows_inefficiency_that_grows_with_size():
    rng, firms = np.random.default_rng(0), Firms(1500, 3, "skewed", "multiplicative")
    draws = [firms.draw(rng) for _ in range(40)]
    assert_unbiased([fit(x, y, "monotone").estimate - truth for x, y, truth in draws])


@BOTH
def test_most_rows_on_the_edge_warn_and_widen_until_inputs_are_fewer(method):
    x, y, _ = draw(200, 8)
    estimated, given = fit(x, y, method), fit(x, y, method, rate=1 / MEAN_LOSS)
    assert "fewer inputs" in message(estimated, "most_rows_on_edge")
    assert "exponential" in message(given, "most_rows_on_edge")
    assert estimated.standard_error > 3 * given.standard_error
    assert not codes(fit(*draw(400, 2)[:2], method))


@BOTH
def test_an_input_that_works_the_other_way_is_named_and_mended_by_negating_it(method):
    x, y, truth = draw(400, 3)
    x[:, 1] *= -1
    assert "input 2 grows" in message(fit(x, y, method), "shape_rejected")
    assert holds(fit(x * [1, -1, 1], y, method, **SURE), truth)


def test_an_output_that_ranks_exactly_as_one_input_does_is_not_against_it():
    x = draw(100, 2)[0]
    assert "shape_rejected" not in codes(fit(x, np.sqrt(x[:, 0]), "monotone", rate=5))


def test_increasing_returns_reject_convex_and_are_followed_by_monotone():
    x, y, _ = draw(400, 2, "skewed", "multiplicative")
    y *= frontier(x)
    assert "monotone" in message(fit(x, y, "convex"), "shape_rejected")
    assert holds(fit(x, y, "monotone", **SURE), np.mean(frontier(x) ** 2))


def test_the_wrong_side_is_warned_of():
    x, y, _ = draw(500, 2)
    assert "side" in message(fit(x, y, "convex", side="lower"), "no_sharp_edge")


@pytest.mark.parametrize(
    ("inefficiency", "claim", "finding"),
    [
        ("additive", {"rate": 15}, "not 15"),
        ("multiplicative", {"rate": 5}, "firms' size"),
        ("multiplicative", {"homogeneous": True}, "firms' size"),
    ],
)
def test_a_false_claim_about_the_rate_is_rejected(inefficiency, claim, finding):
    x, y, truth = draw(1000, 2, "skewed", inefficiency)
    assert finding in message(fit(x, y, "monotone", **claim), "rate_rejected")
    assert holds(fit(x, y, "monotone", **SURE), truth)


@BOTH
@pytest.mark.parametrize("is_smallest", [False, True])
def test_a_stray_firm_is_named_and_can_be_set_aside(method, is_smallest):
    x, y, truth = draw(300, 2)
    x[7], y[7] = (0.99 if is_smallest else 3), 20
    assert "y[7]" in message(fit(x, y, method), "outlier_beyond_edge")
    aside = fit(x, y, method, outliers="set_aside", fitted=True, **SURE)
    without = fit(np.delete(x, 7, axis=0), np.delete(y, 7), method, fitted=True)
    assert np.delete(aside.fitted, 7) == pytest.approx(without.fitted)
    assert 0 < aside.fitted[7] < 1
    assert holds(aside, truth)


@BOTH
def test_rounded_output_is_allowed_for_and_fitted_stays_plain(method):
    x, y, truth = draw(150, 2)
    y = y.round(1)
    result = fit(x, y, method, fitted=True, **SURE)
    assert result.parameters["resolution"].value == pytest.approx(0.1)
    assert result.fitted == pytest.approx(fit(x, y, method, rate=5, fitted=True).fitted)
    assert holds(result, truth)


@BOTH
@pytest.mark.parametrize(("inputs", "mark"), [(1, -99), (2, -1), (3, -999.9), (2, 9999)])
def test_a_mark_in_an_input_is_named_and_set_aside_as_if_it_had_not_come(method, inputs, mark):
    x, y, _ = draw(120, inputs)
    x[7, -1], options = mark, {"direction": "increasing", "fitted": True}
    assert "y[7]" in message(fit(x, y, method, **options), "lost_value_marks")
    aside = fit(x, y, method, marks="set_aside", **options)
    without = fit(np.delete(x, 7, axis=0), np.delete(y, 7), method, **options)
    assert (aside.warnings[0].severity, aside.fitted[7]) == ("note", None)
    assert aside.warnings[1:] == without.warnings
    assert aside.estimate == pytest.approx(without.estimate, rel=1e-9)
    assert aside.fitted[:7] + aside.fitted[8:] == pytest.approx(without.fitted)


@pytest.mark.parametrize(
    "column", [np.resize([-1, 1, 3], 120), np.linspace(-1, 3, 120), -np.arange(120)]
)
def test_categories_and_inputs_that_run_through_zero_hold_no_mark(column):
    x, y, _ = draw(120, 2)
    x[:, 0] = column
    assert "lost_value_marks" not in codes(fit(x, y, "monotone"))


def test_firms_sent_twice_are_warned_of():
    x, y, _ = draw(100, 2)
    twice = fit(np.tile(x, (2, 1)), np.tile(y, 2), "monotone")
    assert "100 rows repeat" in message(twice, "serial_dependence")


X, Y, _ = draw(30, 5)


@pytest.mark.parametrize(
    ("arguments", "field", "words"),
    [
        ({"y": np.column_stack((Y, Y))}, "y", "several outputs"),
        ({"x": np.tile(X, 3)}, "x", "up to 10"),
        ({"method": "holder"}, "x", "monotone or convex"),
        ({"radius": 1}, "radius", "holder"),
        ({"breaks": [2]}, "breaks", "one x"),
        ({"weight": {"type": "window", "low": 1, "high": 5}}, "weight", "constant"),
        ({"method": "convex", "x": np.vstack((X[1:], X[0] * 1e40))}, "x", "magnitude"),
    ],
)
def test_what_is_not_offered_is_refused_by_name(arguments, field, words):
    with pytest.raises(InvalidInputError, match=words) as caught:
        estimate_regression(**{"y": Y, "x": X, "method": "monotone", "rate": 1} | arguments)
    assert caught.value.field == field


def test_points_and_firms_that_are_all_efficient_are_refused():
    with pytest.raises(InvalidInputError, match="only in a regression"):
        estimate_points(X, Y, method="convex")
    with pytest.raises(InsufficientDataError, match="fewer inputs"):
        fit(X, frontier(X), "monotone")

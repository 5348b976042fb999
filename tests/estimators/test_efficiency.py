"""Radial scores and peers, against literal programs."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from benchmarks.firms import JointProducers
from estimators import (
    InsufficientDataError,
    InvalidInputError,
    estimate_efficiency,
    estimate_regression,
)
from tests.estimators import literal
from tests.estimators.helpers import codes

TECHNOLOGIES = [
    {"orientation": orientation} | frontier
    for orientation in ("input", "output")
    for frontier in ({}, {"returns": "constant"}, {"method": "monotone"})
]
EACH = pytest.mark.parametrize("technology", TECHNOLOGIES, ids=lambda own: "-".join(own.values()))
X, Y, _ = JointProducers(80).draw(np.random.default_rng(0))


def scores(result):
    return np.array([firm.efficiency for firm in result.firms], float)


def assert_peers_reproduce_scores(result, x, y):
    for row, firm in enumerate(result.firms):
        rows = [int(peer.name) - 1 for peer in firm.peers]
        weights = np.array([peer.weight for peer in firm.peers])
        used, made = weights @ x[rows], weights @ y[rows]
        if result.orientation == "input":
            assert (made >= y[row] * (1 - 1e-8)).all()
            score = max(used[x[row] > 0] / x[row][x[row] > 0])
            assert not used[x[row] == 0].any()
        else:
            assert (used <= x[row] * (1 + 1e-8)).all()
            score = max(y[row][y[row] > 0] / made[y[row] > 0])
        assert score == pytest.approx(firm.efficiency, rel=1e-8)
        assert result.returns == "constant" or weights.sum() == pytest.approx(1)
        assert list(weights) == sorted(weights, reverse=True)
        assert (scores(result)[rows] == 1).all()


@st.composite
def tied_firms(draw):
    """Small whole numbers with some input and some output, and a unit for each column."""
    n, tables = draw(st.integers(1, 14)), []
    for _ in range(2):
        table = draw(
            arrays(int, (n, draw(st.integers(1, 3))), elements=st.integers(0, 5), fill=st.nothing())
        )
        table[~table.any(axis=1), 0] = 1
        tables += [table, 10.0 ** draw(arrays(int, table.shape[1], elements=st.integers(-6, 6)))]
    return tables


@EACH
@settings(max_examples=40)
@given(tied_firms())
def test_scores_equal_the_literal_ones_with_ties_zeros_and_any_units(technology, firms):
    x, x_units, y, y_units = firms
    result = estimate_efficiency(x * x_units, y * y_units, **technology)
    expected = literal.efficiencies(x, y, **technology)
    assert scores(result) == pytest.approx(expected, abs=1e-9)
    assert result.edge_points == np.count_nonzero(expected > 1 - 1e-9)
    assert_peers_reproduce_scores(result, x * x_units, y * y_units)


@EACH
@pytest.mark.parametrize(("inputs", "outputs", "spread"), [(1, 1, 1), (4, 2, 2), (10, 10, 1)])
def test_scores_equal_the_literal_ones_for_firms_of_all_sizes(technology, inputs, outputs, spread):
    rng = np.random.default_rng(0)
    sizes = np.exp(spread * rng.normal(size=(60, 1)))
    x, y = (sizes * rng.lognormal(0, 0.5, (60, columns)) for columns in (inputs, outputs))
    result = estimate_efficiency(x, y, **technology)
    assert scores(result) == pytest.approx(literal.efficiencies(x, y, **technology), abs=1e-8)
    assert_peers_reproduce_scores(result, x, y)


@EACH
@pytest.mark.parametrize("tiny", [1e-4, 1e-6, 1e-12])
def test_amounts_that_are_tiny_beside_the_others_are_scored_right(technology, tiny):
    for seed in range(6):
        rng = np.random.default_rng(seed)
        x, y = (100.0 * rng.integers(11, 99, (20, columns)) for columns in (3, 2))
        y[rng.random(20) < 0.6, 1] = 0
        zeros = scores(estimate_efficiency(x, y, **technology))
        found = scores(estimate_efficiency(x, np.maximum(y, tiny), **technology))
        if "method" not in technology:  # a single firm cannot borrow a little of another's output
            assert found == pytest.approx(zeros, abs=1e-5)
        # One useless firm makes the others' second input tiny, and a zero is still less.
        x[:, 1] = rng.choice([0, 1, 2, 3], 20)
        giant = np.vstack((x, [9e3, 1 / tiny, 9e3])), np.vstack((y, [1, 0]))
        found = scores(estimate_efficiency(*giant, **technology))[:20]
        assert found == pytest.approx(literal.efficiencies(x, y, **technology), abs=1e-6)


def test_a_case_that_can_be_worked_by_hand():
    x, y, names = [2, 4, 8, 6], [1, 4, 6, 2], list("ABCD")
    variable = estimate_efficiency(x, y, name=names).firms[3]
    assert variable.efficiency == pytest.approx(4 / 9)
    assert {p.name: p.weight for p in variable.peers} == pytest.approx({"A": 2 / 3, "B": 1 / 3})
    constant = estimate_efficiency(x, y, name=names, returns="constant").firms[3]
    assert constant.efficiency == pytest.approx(1 / 3)
    assert {p.name: p.weight for p in constant.peers} == pytest.approx({"B": 1 / 2})
    assert estimate_efficiency(x, y, orientation="output").firms[3].efficiency == pytest.approx(0.4)


@pytest.mark.parametrize("method", ["convex", "monotone"])
def test_one_output_scores_as_the_estimate_has_it(method):
    fitted = estimate_regression(Y[:, 0], X, side="upper", method=method, fitted=True).fitted
    result = estimate_efficiency(X, Y[:, 0], orientation="output", method=method)
    assert scores(result) == pytest.approx(Y[:, 0] / fitted)


@EACH
def test_units_and_order_change_nothing(technology):
    order = np.random.default_rng(0).permutation(80)
    plain = estimate_efficiency(X, Y, **technology)
    moved = estimate_efficiency((X * [1e60, 1e-6])[order, ::-1], (Y * 1e-60)[order], **technology)
    assert scores(moved) == pytest.approx(scores(plain)[order])
    assert (moved.estimate, moved.variance) == pytest.approx((plain.estimate, plain.variance))


@EACH
def test_a_firm_that_makes_nothing_leaves_the_mean_to_the_others(technology):
    result = estimate_efficiency(np.vstack((X, [50, 50])), np.vstack((Y, [0, 0])), **technology)
    assert scores(result)[:80] == pytest.approx(scores(estimate_efficiency(X, Y, **technology)))
    if technology in ({"orientation": "input"}, {"orientation": "input", "method": "monotone"}):
        assert 0 < result.firms[80].efficiency < 0.1
    else:
        assert (result.firms[80].efficiency, result.firms[80].peers, result.n) == (0, (), 80)
        assert "left_out_of_mean" in codes(result)


@pytest.mark.parametrize("orientation", ["input", "output"])
def test_a_firm_without_inputs_is_efficient_and_warned_of(orientation):
    x, y = [0, 2, 4, 4], [1, 1, 5, 3]
    result = estimate_efficiency(x, y, orientation=orientation)
    expected = [1, 0, 1, 1 / 2] if orientation == "input" else [1, 1 / 3, 1, 3 / 5]
    assert scores(result) == pytest.approx(expected)
    assert "no_inputs" in codes(result)


@pytest.mark.parametrize("method", ["convex", "monotone"])
def test_negative_values_do_no_harm_where_they_are_not_scaled(method):
    for orientation, x, y in (("input", X, Y - 0.5), ("output", X - 4, Y)):
        options = {"orientation": orientation, "method": method}
        result, plain = estimate_efficiency(x, y, **options), estimate_efficiency(X, Y, **options)
        assert scores(result) == pytest.approx(scores(plain))
        assert result.estimate == pytest.approx(plain.estimate)
        assert "negative_values" in codes(result)


@pytest.mark.parametrize(("column", "mark"), [(0, -99), (1, 99999), (2, -1), (3, -999.9)])
def test_a_marked_firm_has_no_score_and_changes_no_other(column, mark):
    table = np.column_stack((X, Y))
    table[7, column] = mark
    result = estimate_efficiency(table[:, :2], table[:, 2:])
    without = estimate_efficiency(np.delete(X, 7, axis=0), np.delete(Y, 7, axis=0))
    assert (result.firms[7].efficiency, result.firms[8].name) == (None, "9")
    assert np.delete(scores(result), 7) == pytest.approx(scores(without))
    assert result.estimate == pytest.approx(without.estimate)
    assert "firms[7]" in result.warnings[0].message


@pytest.mark.parametrize("outputs", [[-1, 0, 5, 4], [9999, 7, 5, 4]])
def test_a_mark_is_found_beside_zeros_and_among_a_few_firms(outputs):
    assert estimate_efficiency([1, 2, 3, 4], outputs).firms[0].efficiency is None


def test_a_firm_of_zeros_does_no_harm_under_constant_returns():
    result = estimate_efficiency([0, 1, 2, 3], [0, 1, 3, 2], returns="constant")
    assert scores(result)[1:] == pytest.approx([2 / 3, 1, 4 / 9])
    assert "no_inputs" not in codes(result)


def with_cell(table, row, values):
    return np.vstack((table[:row], values, table[row + 1 :]))


@pytest.mark.parametrize(
    ("arguments", "field", "words"),
    [
        ({"inputs": with_cell(X, 3, [1, -2.5])}, "inputs[3][1]", "negative.*orientation output"),
        ({"inputs": with_cell(X, 3, [-99, 1]), "marks": "keep"}, "inputs[3][0]", "negative"),
        ({"outputs": with_cell(Y, 5, [-2, 1]), "returns": "constant"}, "outputs[5][0]", "negative"),
        ({"inputs": with_cell(X, 3, [0, 0]), "returns": "constant"}, "inputs[3]", "without any"),
        ({"inputs": with_cell(X, 3, [1, np.nan])}, "inputs[3][1]", "missing"),
        ({"outputs": 0 * Y}, "outputs", "all zero"),
        ({"outputs": Y[1:]}, "inputs", "equal"),
        ({"outputs": np.tile(Y, 6)}, "outputs", "up to 10"),
        ({"name": "firm"}, "name", "each of 80"),
        ({"method": "monotone", "returns": "constant"}, "returns", "variable"),
        ({"side": "upper"}, "side", "not known"),
    ],
)
def test_what_has_no_score_is_refused_by_name(arguments, field, words):
    with pytest.raises(InvalidInputError, match=words) as caught:
        estimate_efficiency(**{"inputs": X, "outputs": Y} | arguments)
    assert caught.value.field == field


def test_firms_that_are_all_marked_are_refused():
    with pytest.raises(InsufficientDataError, match="every firm"):
        estimate_efficiency([[-99, k] for k in (1, 2, 3)] + [[k, -99] for k in (1, 2, 3)], [1] * 6)

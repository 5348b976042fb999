import numpy as np
import pytest

from estimators import estimate_regression
from tests.estimators.helpers import codes, run, sine

MODELS = pytest.mark.parametrize("model", ["regression", "points"])
METHODS = pytest.mark.parametrize(
    "method", ["auto", "block", "lepski", "holder", "monotone", "convex"]
)
STEPS = pytest.mark.parametrize("step", [1e-12, 0.1])


def numbers(result):
    interval = result.confidence_interval
    return np.array([result.estimate, interval.low, interval.high])


@MODELS
@METHODS
@STEPS
@pytest.mark.parametrize(("x_unit", "y_unit"), [(3600, 1e-4), (1e-30, 1e40)])
def test_units_change_the_result_only_as_units_do(model, method, step, x_unit, y_unit):
    x, y = sine(model=model)
    y = np.round(y / step) * step
    plain = run(model, x, y, method=method)
    scaled = run(model, (x - 7) * x_unit, (y + 3) * y_unit, method=method)
    assert numbers(scaled) / y_unit - 3 == pytest.approx(numbers(plain), abs=1e-8)
    assert scaled.standard_error / y_unit == pytest.approx(plain.standard_error)
    assert scaled.block_size / x_unit == pytest.approx(plain.block_size)
    assert (scaled.edge_points, codes(scaled)) == (plain.edge_points, codes(plain))


@MODELS
@METHODS
def test_an_offset_of_a_billion_loses_no_edge_point(model, method):
    x, y = sine(model=model)
    plain, shifted = (run(model, x + offset, y + offset, method=method) for offset in (0, 1e9))
    assert shifted.edge_points == plain.edge_points
    assert shifted.estimate - 1e9 == pytest.approx(plain.estimate, abs=1e-4)


@MODELS
@METHODS
def test_the_upper_side_mirrors_the_lower(model, method):
    x, y = sine(model=model)
    direction = {"direction": "decreasing"} if method == "monotone" else {}
    upper = run(model, x, -y, method=method, side="upper", **direction)
    assert -numbers(upper)[[0, 2, 1]] == pytest.approx(numbers(run(model, x, y, method=method)))


@MODELS
@METHODS
@STEPS
def test_the_order_of_rows_does_not_matter_even_with_ties(model, method, step):
    x, y = sine(model=model)
    x, y = np.round(x, 2), np.round(y / step) * step
    order = np.random.default_rng(0).permutation(x.size)
    shuffled = run(model, x[order], y[order], method=method)
    assert numbers(shuffled) == pytest.approx(numbers(run(model, x, y, method=method)), abs=1e-10)


@pytest.mark.parametrize("options", [{}, {"radius": 7.2, "rate": 1}, {"curvature": 20}])
def test_a_huge_value_on_the_far_side_changes_nothing(options):
    x, y = sine()
    y[200] = 1e3
    plain = estimate_regression(y, x, **options)
    y[200] = 1e18
    assert numbers(estimate_regression(y, x, **options)) == pytest.approx(numbers(plain))


def test_the_callers_arrays_are_left_alone_and_may_be_read_only():
    x, y = sine()
    before = y.copy()
    writable = estimate_regression(y, x)
    assert (y == before).all()
    x.flags.writeable = y.flags.writeable = False
    assert estimate_regression(y, x) == writable


def test_several_weights_equal_their_separate_requests():
    x, y = sine()
    weights = [{"type": "window", "low": 0.2, "high": 0.7}, {"type": "constant"}]
    joint = estimate_regression(y, x, weights=weights)
    for k, weight in enumerate(weights):
        alone = estimate_regression(y, x, weight=weight)
        assert numbers(joint.functionals[k]) == pytest.approx(numbers(alone))
        assert joint.covariance[k][k] == pytest.approx(alone.variance)
    assert joint.estimate == joint.functionals[0].estimate


@MODELS
def test_the_units_of_each_covariate_do_not_matter_when_the_radius_is_chosen(model):
    rng = np.random.default_rng(0)
    x = rng.random((600, 2))
    y = x.sum(axis=1) + rng.exponential(size=600)
    assert numbers(run(model, x * [1000, 0.1] + 7, y)) == pytest.approx(numbers(run(model, x, y)))


def test_one_far_row_of_vectors_only_adds_itself_to_the_edge():
    rng = np.random.default_rng(0)
    x, y = rng.random((3000, 2)), rng.exponential(size=3000)
    near = estimate_regression(y[1:], x[1:], radius=5, rate=1)
    x[0] = 1e12
    assert estimate_regression(y, x, radius=5, rate=1).edge_points == near.edge_points + 1

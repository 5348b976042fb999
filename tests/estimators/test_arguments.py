import dataclasses
import json
import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimators import (
    EstimationError,
    InsufficientDataError,
    InvalidInputError,
    estimate_points,
    estimate_regression,
)
from tests.estimators.helpers import run, sine

X, Y = sine(200)
VECTORS = np.column_stack((X, X[::-1] ** 2))


@pytest.mark.parametrize(
    ("arguments", "field"),
    [
        ({"y": []}, "y"),
        ({"y": 3.0}, "y"),
        ({"y": [1, np.nan]}, "y[1]"),
        ({"y": [1, 2, -np.inf]}, "y[2]"),
        ({"y": [1e300, 2]}, "y[0]"),
        ({"y": [10**400, 2]}, "y"),
        ({"y": [1.5, True]}, "y"),
        ({"y": ["1", "2"]}, "y"),
        ({"y": [1, None]}, "y"),
        ({"y": [[1, 2], [3]]}, "y"),
        ({"y": np.ma.masked_greater(Y, 3)}, "y"),
        ({"x": X[1:]}, "x"),
        ({"x": X, "domain": (0, 0.5)}, "x[100]"),
        ({"x": np.ones((200, 5))}, "x"),
        ({"domain": (1, 0)}, "domain"),
        ({"domain": (3, 4)}, "domain"),
        ({"raduis": 1}, "raduis"),
        ({"cap": 1}, "cap"),
        ({"side": "left"}, "side"),
        ({"beta": 1.5}, "beta"),
        ({"radius": 0}, "radius"),
        ({"rate": True}, "rate"),
        ({"homogeneous": 1}, "homogeneous"),
        ({"blocks": 2.5}, "blocks"),
        ({"blocks": 5000}, "blocks"),
        ({"envelope_points": 10**9}, "envelope_points"),
        ({"confidence_level": 95}, "confidence_level"),
        ({"method": "holder", "blocks": 3}, "blocks"),
        ({"method": "lepski", "radius": 3}, "radius"),
        ({"method": "monotone", "beta": 0.5}, "beta"),
        ({"method": "lepski", "lepski_c": 1}, "lepski_c"),
        ({"curvature": 1, "direction": "increasing"}, "direction"),
        ({"weight": "x**2"}, "weight"),
        ({"weight": {"type": "window", "low": 1}}, "weight.high"),
        ({"weight": {"type": "window", "low": 1, "high": 0}}, "weight.high"),
        ({"weight": {"type": "piecewise_linear", "x": [1, 1], "w": [1, 1]}}, "weight.x"),
        ({"weights": [{"type": "constant"}] * 33}, "weights"),
        ({"weights": [{"type": "constant"}], "weight": {"type": "constant"}}, "weights"),
        ({"x": VECTORS, "method": "smooth"}, "method"),
        ({"x": VECTORS, "envelope_points": 5}, "envelope_points"),
        ({"x": VECTORS, "average": "domain"}, "average"),
        ({"x": VECTORS, "domain": (0, 1)}, "domain"),
        ({"x": VECTORS, "weight": {"type": "polynomial", "coefficients": [1]}}, "weight"),
    ],
)
def test_a_bad_argument_is_named(arguments, field):
    with pytest.raises(InvalidInputError) as caught:
        estimate_regression(**{"y": Y, **arguments})
    assert caught.value.field == field


@pytest.mark.parametrize(
    ("arguments", "field"),
    [
        ({"y": [1.0]}, "y"),
        ({"y": [1.0, 2.5], "method": "line"}, "rate"),
        ({"y": [4] * 100}, "y"),
        ({"y": [0.3, 0.1 + 0.2, 0.3] * 100, "method": "holder"}, "y"),
        ({"y": Y, "x": np.ones(200)}, "x"),
        ({"y": Y, "weight": {"type": "window", "low": 5, "high": 6}}, "weight"),
    ],
)
def test_thin_data_are_another_error(arguments, field):
    with pytest.raises(InsufficientDataError) as caught:
        estimate_regression(**arguments)
    assert pickle.loads(pickle.dumps(caught.value)).field == field


def test_points_beyond_the_cap_are_refused_unless_rounding_put_them_there():
    x, y = sine(500, model="points")
    with pytest.raises(InvalidInputError, match="cap"):
        estimate_points(x, y, cap=4)
    below = y < 4.96
    assert estimate_points(x[below], np.round(y[below], 1), cap=4.96).n == below.sum()


@pytest.mark.parametrize(
    ("options", "method", "guarantee"),
    [
        ({}, "smooth", "approximate"),
        ({"radius": 8}, "holder", "approximate"),
        ({"radius": 8, "rate": 1}, "holder", "umvu"),
        ({"radius": 8, "homogeneous": True}, "holder", "unbiased"),
        ({"direction": "increasing", "rate": 1}, "monotone", "umvu"),
        ({"curvature": 20, "rate": 1}, "smooth", "unbiased"),
        ({"blocks": 9, "radius": 8, "rate": 1}, "block", "unbiased"),
        ({"method": "block", "radius": 8, "homogeneous": True}, "block", "approximate"),
        ({"method": "holder", "rate": 1}, "holder", "approximate"),
        ({"critical_values": "calibrated", "rate": 1}, "lepski", "approximate"),
    ],
)
def test_what_is_given_decides_the_method_and_the_guarantee(options, method, guarantee):
    result = estimate_regression(Y, **options)
    assert (result.method, result.guarantee) == (method, guarantee)
    given = {name for name, used in result.parameters.items() if used.source == "given"}
    assert given == options.keys() - {"method"}


@pytest.mark.parametrize("model", ["regression", "points"])
def test_lepski_shows_its_ladder_from_fifty_rows(model):
    x, y = sine(200, model=model)
    rows = np.linspace(0, x.size - 1, 50).astype(int)
    result = run(model, x[rows], y[rows], method="lepski")
    (selected,) = [rung for rung in result.ladder if rung.selected]
    assert (selected.estimate, selected.block_size) == (result.estimate, result.block_size)
    assert np.all(np.diff([rung.block_size for rung in result.ladder]) > 0)


MAGNITUDES = st.sampled_from([1e-100, 1e-30, 1e-3, 1.0, 1e3, 1e30, 1e100])
AWKWARD = st.one_of(
    st.integers(-3, 3), st.floats(-10, 10), MAGNITUDES, st.sampled_from([-1e100, 5e-324, 1e300])
)
OPTIONS = st.one_of(
    st.fixed_dictionaries({"method": st.just(method)}, optional=optional)
    for method, optional in {
        "auto": {},
        "block": {"blocks": st.integers(1, 1000), "radius": MAGNITUDES},
        "lepski": {},
        "flat": {},
        "line": {},
        "holder": {"radius": MAGNITUDES, "beta": st.sampled_from([1e-9, 0.5, 1 - 1e-12])},
        "monotone": {"radius": MAGNITUDES},
        "convex": {"direction": st.just("decreasing")},
        "smooth": {"curvature": MAGNITUDES},
    }.items()
)
COMMON = {
    "side": st.just("upper"),
    "homogeneous": st.just(True),
    "resolution": MAGNITUDES,
    "envelope_points": st.just(4),
    "breaks": st.lists(st.sampled_from([0.0, 0.01, 0.02, 0.1, 0.5, 1.0]), max_size=3),
    "marks": st.sampled_from(["keep", "set_aside"]),
    "outliers": st.sampled_from(["keep", "set_aside"]),
    "confidence_level": st.sampled_from([1e-300, 0.5, 1 - 1e-16]),
    "domain": st.just((-1e100, 1e100)),
    "weight": st.just({"type": "polynomial", "coefficients": [0, 1, -1]}),
}


@settings(max_examples=600)
@given(
    model=st.sampled_from(["regression", "points"]),
    rows=st.lists(st.tuples(AWKWARD, AWKWARD), min_size=1, max_size=12),
    filler=st.sampled_from([0, 0, 70]),
    options=OPTIONS,
    common=st.fixed_dictionaries({}, optional=COMMON),
    rate=st.none() | MAGNITUDES,
)
def test_degenerate_data_give_a_finite_answer_or_a_clear_error(
    model, rows, filler, options, common, rate
):
    x, y = np.array([*rows, *zip(X[:filler], Y[:filler], strict=True)], float).T
    name = "rate" if model == "regression" else "intensity"
    try:
        result = run(model, x, y, **options, **common, **{name: rate})
    except EstimationError:
        return
    json.dumps(dataclasses.asdict(result), allow_nan=False)
    assert result.confidence_interval.low <= result.confidence_interval.high
    assert result.warnings or result.edge_points >= 5 or result.method in ("flat", "line")


def test_the_library_imports_nothing_of_the_web():
    web = "{'fastapi', 'starlette', 'pydantic', 'polars', 'service'}"
    script = f"import sys, estimators; sys.exit(bool({web} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0

"""The fitted curve at every row."""

import numpy as np
import pytest

from estimators import estimate_regression
from tests.estimators import literal
from tests.estimators.helpers import drawn, run, sine


def shuffled(x, y):
    order = np.random.default_rng(0).permutation(y.size)
    return x[order], y[order]


@pytest.mark.parametrize("model", ["regression", "points"])
@pytest.mark.parametrize(
    "options",
    [
        {"method": "block", "blocks": 4, "radius": 2},
        {"method": "holder", "radius": 8},
        {"method": "holder", "radius": 5, "beta": 0.5},
        {"method": "monotone"},
        {"method": "convex"},
        {"method": "smooth", "curvature": 20},
    ],
    ids=str,
)
def test_it_is_the_literal_envelope_in_the_order_sent(model, options):
    x, y = shuffled(
        *sine(25, model, design="irregular") if model == "regression" else sine(9, model)
    )
    cap = y.max() if model == "points" else np.inf
    envelope = literal.envelope(model, x, y, (0, 1), cap, options)
    result = run(model, x, y, domain=(0, 1), fitted=True, **options)
    assert result.fitted == pytest.approx([min(envelope(t), cap) for t in x])
    assert np.count_nonzero(y <= result.fitted) == result.edge_points


@pytest.mark.parametrize("model", ["regression", "points"])
@pytest.mark.parametrize("options", [{}, {"method": "lepski"}, {"breaks": [0.5]}], ids=str)
def test_a_chosen_envelope_has_its_edge_points_and_turns_with_the_side(model, options):
    x, y = shuffled(*sine(400, model))
    lower = run(model, x, y, fitted=True, **options)
    assert np.count_nonzero(y <= lower.fitted) == lower.edge_points
    assert run(model, x, -y, side="upper", fitted=True, **options).fitted == pytest.approx(
        -np.array(lower.fitted)
    )


@pytest.mark.parametrize("model", ["regression", "points"])
def test_vectors_whose_radius_is_chosen_have_it_too(model):
    rng = np.random.default_rng(0)
    x, y = rng.random((200, 2)) * [1, 1000], rng.random(200)
    result = run(model, x, y, fitted=True)
    assert (y >= result.fitted).all()
    assert np.count_nonzero(y == result.fitted) == result.edge_points


@pytest.mark.parametrize("options", [{}, {"quantile": 0.2}], ids=str)
@pytest.mark.parametrize(
    "data", [{"curve": "high steps"}, {"errors": "ar_0.9"}, {"errors": "strays"}, {"step": 0.5}]
)
def test_it_is_the_curve_that_envelope_points_shows(data, options):
    y = drawn(1000, **data)[1]
    result = estimate_regression(y, np.arange(1000), fitted=True, envelope_points=1000, **options)
    assert result.fitted == pytest.approx(result.envelope.y)


def test_a_mark_gets_none_while_a_stray_row_and_a_copy_get_the_curve():
    x, y = sine(600, curve="flat")
    y += 50
    y[[0, 300]], y[200] = -1, 40
    result = estimate_regression(np.append(y, y[400:]), np.append(x, x[400:] + 0.4), fitted=True)
    assert result.n == 597
    assert [row for row, value in enumerate(result.fitted) if value is None] == [0, 300]
    assert [result.fitted[row] for row in (200, 700, 799)] == pytest.approx([50] * 3, abs=1.5)


def test_it_is_absent_unless_asked_for_and_changes_nothing_else():
    x, y = sine()
    asked = estimate_regression(y, x, fitted=True)
    assert vars(estimate_regression(y, x, fitted=False)) == vars(asked) | {"fitted": None}

"""Which findings are notes, and when the side is called wrong."""

import numpy as np
import pytest

from benchmarks.scenarios import Scenario, real_warnings, score
from estimators import estimate_floor, estimate_regression
from tests.estimators.helpers import assert_at_least, codes, drawn

LOW = {"quantile": 0.05}


def test_what_was_handled_is_a_note():
    y = 180 + drawn(2000, "flat", "ar_0.5")[1]
    y[50::100], y[333], y[600:630] = -1, 170, 5000
    handled = {"lost_value_marks", "outlier_beyond_edge", "excursions_skipped", "serial_dependence"}
    for result in (estimate_floor(y), estimate_regression(y)):
        assert codes(result) >= handled
        assert not real_warnings(result) & handled


@pytest.mark.parametrize("n", [30, 100, 250])
def test_a_quantile_of_few_rows_is_warned_of_where_they_come_in_bursts(n):
    in_bursts = score(Scenario(n, "flat", "ar_0.9", options=LOW), replicates=60, seed=0)
    assert_at_least(1 - in_bursts.silent_misses, 0.95, 60)
    independent = score(Scenario(n, "flat", options=LOW), replicates=60, seed=0)
    assert_at_least(1 - independent.warned, 0.93, 60)


@pytest.mark.parametrize("law", ["exponential", "lognormal", "gamma_3", "ar_0.9", "spikes"])
@pytest.mark.parametrize("options", [{}, LOW], ids=str)
def test_only_the_wrong_side_is_called_wrong(law, options):
    x, y, _ = drawn(3000, "high steps", law)
    assert "wrong_side" not in codes(estimate_regression(y, x, **options))
    assert "wrong_side" in codes(estimate_regression(y, x, side="upper", **options))


@pytest.mark.parametrize(
    "scenario",
    [
        {"errors": "gaussian"},
        {"errors": "uniform"},
        {"curve": "sqrt", "errors": "uniform", "height": 1e4},
        {"curve": "flat", "step": 10.0, "floor": 4.7},
    ],
    ids=str,
)
def test_neither_side_is_called_wrong_where_the_rows_do_not_lean(scenario):
    x, y, _ = drawn(3000, **scenario)
    for side in ("lower", "upper"):
        assert "wrong_side" not in codes(estimate_regression(y, x, side=side))


def test_firms_with_diminishing_returns_have_their_boundary_above():
    rng = np.random.default_rng(0)
    x = rng.uniform(1, 9, 120)
    y = 4 * np.log(x) + rng.normal(0, 0.3, x.size)
    assert "wrong_side" in codes(estimate_regression(y, x))
    assert "wrong_side" not in codes(estimate_regression(y, x, side="upper"))
    # A series in the order of its times may rise so too, as may costs with a sharp lower edge.
    assert "wrong_side" not in codes(estimate_regression(y[x.argsort()], np.sort(x)))
    assert "wrong_side" not in codes(
        estimate_regression(4 * np.log(x) + rng.exponential(size=120), x)
    )

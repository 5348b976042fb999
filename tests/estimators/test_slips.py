from datetime import date

import numpy as np
import pandas as pd
import pytest

from estimators import InvalidInputError, estimate_points, estimate_regression, simulate
from tests.estimators.helpers import codes

IRREGULAR = simulate(curve="kink", n=200, design="irregular", seed=3)
EVEN = simulate(n=2000, seed=3)
SHUFFLED = np.random.default_rng(0).permutation(2000)


@pytest.mark.parametrize(
    ("x", "y"),
    [
        (IRREGULAR.x, IRREGULAR.y),
        (EVEN.x, EVEN.y),
        (EVEN.x[SHUFFLED], EVEN.y[SHUFFLED]),
        (1.7e9 + 60 * np.arange(2000), np.round(20 + 3 * EVEN.y)),
    ],
    ids=["irregular", "even", "shuffled", "epochs and whole ms"],
)
@pytest.mark.parametrize(
    "options", [{}, {"side": "upper", "method": "monotone"}, {"quantile": 0.1}]
)
def test_a_swap_is_warned_of_and_the_right_order_is_not(x, y, options):
    assert "axes_swapped" in codes(estimate_regression(x, y, **options))
    assert "axes_swapped" not in codes(estimate_regression(x=x, y=y, **options))


def test_a_swap_of_points_is_warned_of():
    points = simulate(model="points", curve="flat", n=300)
    assert "axes_swapped" in codes(estimate_points(points.y, points.x))


def test_a_falling_curve_that_is_sent_backwards_is_no_swap():
    x = EVEN.x[::-1]
    assert "axes_swapped" not in codes(estimate_regression(x=x, y=EVEN.y / 1e5 - x**2))


@pytest.mark.parametrize(
    "y",
    [[1.0, np.nan, 2.0], [1.0, None, 2.0], pd.array([1, None, 2]), [1.0, pd.NA, 2.0]],
    ids=["NaN", "None", "a nullable column", "NA"],
)
def test_a_missing_value_is_called_so(y):
    with pytest.raises(InvalidInputError, match=r"^y.*\[1\]:? is missing.*floorline\.estimate"):
        estimate_regression(y=y)


@pytest.mark.parametrize(
    "x",
    [
        np.arange("2026-01-01", "2026-01-04", dtype="datetime64[D]"),
        [date(2026, 1, day) for day in (1, 2, 3)],
        pd.date_range("2026-01-01", periods=3, tz="Europe/Oslo"),
        pd.to_timedelta([1, 2, 3], "s"),
    ],
    ids=["numpy", "Python", "with a zone", "durations"],
)
def test_dates_are_pointed_to_floorline(x):
    with pytest.raises(
        InvalidInputError, match=r"^x: holds dates or durations.*floorline\.estimate"
    ):
        estimate_regression(x=x, y=[1, 2, 4])

"""Steps that anyone would see are breaks, also where the pieces or the clusters hide them."""

import numpy as np
import pytest

from benchmarks.laws import LAWS
from estimators import estimate_regression
from tests.estimators.helpers import assert_at_least


def flapping(law, n, rows, height, seeds):
    """Results for a floor that changes level after each so many rows."""
    floor = height * (np.arange(n) // rows % 2)
    for seed in range(seeds):
        yield estimate_regression(floor + LAWS[law](np.random.default_rng(seed), n))


def test_a_needless_knot_beside_a_step_does_not_hide_it():
    found = [len(result.segments) - 1 for result in flapping("gaussian", 250, 40, 8, 40)]
    assert_at_least(np.mean(found) / 6, 0.98, 6 * len(found))


@pytest.mark.parametrize("rows", [25, 40])
def test_a_route_that_flaps_is_not_taken_for_bursts(rows):
    found = [len(own.segments or ()) for own in flapping("ar_0.5", 1000, rows, 40, 20)]
    assert_at_least(np.mean(found) * rows / 1000, 0.95, 20 * 1000 // rows)


def test_the_jumps_of_a_busy_queue_are_no_steps():
    assert not any(result.segments for result in flapping("queue", 5000, 5000, 0, 10))

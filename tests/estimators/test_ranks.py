import numpy as np
import pytest

from estimators.common import ranks

ORDERS = {
    "random": lambda rng, n: rng.exponential(size=n),
    "few values": lambda rng, n: rng.integers(3, size=n).astype(float),
    "ascending": lambda rng, n: np.arange(float(n)),
    "descending": lambda rng, n: -np.arange(float(n)),
    "half infinite": lambda rng, n: np.where(rng.random(n) < 0.5, np.inf, rng.random(n)),
    "low just where it is probed": lambda rng, n: rng.random(n) + (np.arange(n) % 20 > 0),
}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("n", [1, 2, 13, 100, 5120])
def test_ranks_are_those_of_a_sorted_copy(order, n):
    values = ORDERS[order](np.random.default_rng(0), n)
    sent, ordered = values.copy(), np.sort(values)
    for start, stop in (0, n), (0, 1 + n // 10), (n // 3, n // 3 + 1), (n - 1, n):
        assert ranks.at_ranks(values, start, stop).tolist() == ordered[start:stop].tolist()
    assert (ranks.lowest_place(values), ranks.least(values)) == (values.argmin(), values.min())
    assert values.tolist() == sent.tolist()


@pytest.mark.parametrize("share", [0.0, 0.15, 0.5, 1.0])
def test_a_quantile_is_numpys(share):
    values = np.random.default_rng(0).normal(size=50)
    assert ranks.quantile(values, share) == pytest.approx(np.quantile(values, share))


def test_ordering_ends_whatever_the_values():
    values = np.tile([np.nan, 1.0, np.inf, np.nan], 500)
    assert ranks.at_ranks(values, 0, values.size).size == values.size

import numpy as np
import pytest
from scipy import stats

from benchmarks import volatility as benchmark
from benchmarks.books import Book, Flickering, noisy_walk
from estimators import estimate_order_book
from estimators.order_book.windows.volatility import volatility
from tests.estimators.helpers import assert_at_least


def literal(y, size):
    z = np.array([y[i : i + size].min() for i in range(y.size - size + 1)])
    first, second, third = z[: -2 * size], z[size:-size], z[2 * size :]
    near = (np.mean((second - first) ** 2) + np.mean((third - second) ** 2)) / 2
    return np.sqrt((np.mean((third - first) ** 2) - near) / size * y.size)


@pytest.mark.parametrize(("offset", "size"), [(0.5, 2), (3, 4), (25, 16)])
def test_it_is_the_literal_formula_with_blocks_that_grow_with_the_noise(offset, size):
    ask = noisy_walk(np.random.default_rng(0), offset).ask
    assert volatility([ask], 0.95).value == pytest.approx(literal(ask, size), rel=1e-9)


@pytest.mark.parametrize("offset", [0.5, 3, 15])
def test_it_covers_and_beats_a_realised_kernel(offset):
    ratio, coverage, answered = benchmark.simulated(offset, 0.0, days=60, seed=0)
    assert ratio**2 < 0.7**2 * stats.f.ppf(0.99, 60, 60)
    assert_at_least(coverage, 0.92, 60)
    assert answered == 1


@pytest.mark.parametrize("offset", [0.5, 3])
def test_it_covers_when_offsets_last(offset):
    assert_at_least(benchmark.simulated(offset, 0.9, days=60, seed=0)[1], 0.85, 60)


@pytest.mark.parametrize("stub", [0, 1_800])
def test_flickering_quotes_do_not_pass_for_moves(stub):
    book, truth = Flickering(stub_seconds=stub).draw(np.random.default_rng(0))
    assert benchmark.whole(book).value == pytest.approx(
        np.linalg.norm(np.diff(truth.bid)), rel=0.25
    )


def test_it_follows_the_units_and_the_level():
    book = noisy_walk(np.random.default_rng(0), 3)
    plain, turned = (
        benchmark.whole(book),
        benchmark.whole(Book(book.time, 5e5 - 7 * book.ask, 5e5 - 7 * book.bid)),
    )
    assert (turned.value, turned.low) == pytest.approx((7 * plain.value, 7 * plain.low))
    loose = estimate_order_book(*book, confidence_level=0.5).windows[0].volatility
    assert plain.low < loose.low < plain.value < loose.high < plain.high


def test_noise_alone_or_few_changes_give_none():
    rng = np.random.default_rng(0)
    assert volatility([rng.exponential(size=2000)], 0.95) is None
    assert volatility([np.cumsum(rng.normal(size=25))], 0.95) is None

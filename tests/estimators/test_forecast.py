from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from benchmarks.markets import forecast_errors
from tests.estimators.test_price_tracker import messy, prices

HORIZON = {"horizon": 1}


def queues(rows=5_000, pull=0.4, seed=0):
    """A row a second. In the next, the mid moves by `pull` ticks times the imbalance on average."""
    rng = np.random.default_rng(seed)
    bid_size, ask_size = rng.integers(1, 100, (2, rows))
    imbalance = (bid_size - ask_size) / (bid_size + ask_size)
    moves = np.where(rng.random(rows) < (1 + pull * imbalance) / 2, 1, -1)
    bid = (10_000 + np.cumsum(moves) - moves) / 100
    time = np.arange(rows) + 0.5
    return {"time": time, "bid": bid, "ask": bid + 0.01, "bid_size": bid_size, "ask_size": ask_size}


@pytest.mark.parametrize("pull", [0.8, -0.8])
def test_the_slope_is_learnt(pull):
    book = queues(pull=pull)
    found = prices(1, HORIZON, **book)[0][-1000:]
    imbalance = (book["bid_size"] - book["ask_size"]) / (book["bid_size"] + book["ask_size"])
    steps = [100 * (s.forecast - s.price) for s in found]
    slope = np.polyfit(imbalance[[int(s.time) - 1 for s in found]], steps, 1)[0]
    assert slope == pytest.approx(pull, abs=0.15)  # three of its standard errors
    ours, _, mids = forecast_errors(pl.DataFrame(book), 1)
    assert ours < 0.9 * mids


def test_sizes_that_say_nothing_cost_next_to_nothing():
    ours, weighted, mids = forecast_errors(pl.DataFrame(queues(pull=0)), 1)
    assert ours < 1.005 * mids < weighted


def test_the_cuts_and_the_future_change_nothing():
    book = queues(rows=600, pull=0.8)
    whole = prices(1, HORIZON, **book)
    assert prices(1, HORIZON, cuts=range(600), **book) == whole
    early = prices(1, HORIZON, **{name: column[:400] for name, column in book.items()})[0]
    assert early == whole[0][:399]
    assert early[-1].forecast != early[-1].price


def test_a_long_book_gives_what_its_parts_do():
    book = queues(rows=40_000)
    assert prices(7, HORIZON, **book) == prices(7, HORIZON, cuts=[15_000, 30_000], **book)


@pytest.mark.parametrize("kind", ["plain", "venue", "one side a row"])
def test_a_horizon_changes_nothing_else(kind):
    found = prices(options=HORIZON, **messy(kind))[0]
    assert [replace(s, forecast=None) for s in found] == prices(**messy(kind))[0]
    assert all((s.forecast is None) == (s.price is None) for s in found)


def test_venues_at_one_price_add_their_sizes():
    book = queues(rows=600, pull=0.8)
    halves = {name: np.repeat(column, 2) for name, column in book.items()}
    # One venue has all but a lot of the bids, and the other all but a lot of the asks.
    halves["bid_size"] = np.column_stack((book["bid_size"] - 0.5, np.full(600, 0.5))).ravel()
    halves["ask_size"] = np.column_stack((np.full(600, 0.5), book["ask_size"] - 0.5)).ravel()
    found = prices(1, HORIZON, venue=["A", "B"] * 600, **halves)[0]
    assert [s.forecast for s in found] == [s.forecast for s in prices(1, HORIZON, **book)[0]]


def test_a_move_across_a_night_teaches_nothing():
    book = queues(rows=1_000, pull=0.8)
    is_next_day = book["time"] > 900
    moved = {side: book[side] + 3 * is_next_day for side in ("bid", "ask")}
    last = prices(60, HORIZON, **book | moved | {"time": book["time"] + 60_000 * is_next_day})[0][
        -1
    ]
    wanted = prices(60, HORIZON, **book)[0][-1]
    assert last.forecast - last.price == pytest.approx(wanted.forecast - wanted.price, rel=0.05)

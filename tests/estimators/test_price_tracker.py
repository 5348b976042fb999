import pickle
from functools import cache
from itertools import groupby, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.books import Flickering
from benchmarks.thin_venues import snapshots
from estimators import InvalidInputError, PriceTracker, estimate_order_book
from tests.estimators.helpers import codes

N = 600
TIME = np.arange(float(N))
BID = 100 + 0.01 * (np.arange(N) % 7)


def prices(every=5, options=None, cuts=(), **columns):
    tracker, found = PriceTracker(every, **(options or {})), []
    for start, stop in pairwise(sorted({0, *cuts, len(columns["time"])})):
        found += tracker.update(**{name: values[start:stop] for name, values in columns.items()})
    return sorted([*found, *tracker.flush()], key=lambda s: s.symbol or ""), tracker.cleaning


def messy(kind):
    """Flickering quotes with ties in time, and every fault."""
    return {name: column.copy() for name, column in _messy(kind).items()}


@cache
def _messy(kind):
    rng = np.random.default_rng(0)
    time, bid, ask = (column[:N].copy() for column in Flickering().draw(rng)[0])
    bid[:3], ask[100:104], bid[200], ask[250], ask[300] = -1, 0, np.nan, 9e16, 1
    bid[400:402], ask[400:402] = 20.0, 20.1
    columns = {"time": time // 20 * 20, "bid": bid, "ask": ask, "halted": np.arange(N) // 10 == 50}
    columns |= {"bid_size": rng.integers(0, 9, N), "ask_size": rng.integers(0, 9, N)}
    if kind == "one side a row":
        bid[::2] = ask[1::2] = np.nan
    elif kind != "plain":
        columns[kind] = rng.choice(["C", "A", "B"], N)
    return columns


KINDS = ["plain", "symbol", "venue", "one side a row"]


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=15)
@given(cuts=st.lists(st.integers(0, N), max_size=30))
def test_the_cuts_change_nothing(kind, cuts):
    assert prices(cuts=cuts, **messy(kind)) == prices(**messy(kind))


@pytest.mark.parametrize("kind", KINDS)
def test_row_by_row_is_the_same_too(kind):
    assert prices(cuts=range(N), **messy(kind)) == prices(**messy(kind))


@pytest.mark.parametrize("kind", KINDS)
def test_cutting_off_the_future_changes_nothing(kind):
    whole = set(prices(**messy(kind))[0])
    for stop in np.searchsorted(messy(kind)["time"], np.arange(100, 7000, 700)):
        early = prices(**{name: values[:stop] for name, values in messy(kind).items()})[0]
        assert early
        assert set(early) <= whole


def test_a_snapshot_has_the_rows_at_or_before_its_time_and_the_mid_of_a_tight_book():
    tracker = PriceTracker("10s")
    assert tracker.update([4, 10], [1.0, 2.0], [1.1, 2.1], symbol="A") == ()
    first, second = tracker.update([10, 25], [3.0, 4.0], [3.1, 4.1], symbol="A")
    assert (first.symbol, first.time, first.bid, first.ask) == ("A", 10, 3.0, 3.1)
    assert first.low < first.bid < first.price == (3.0 + 3.1) / 2 < first.ask < first.high
    assert (second.time, second.bid) == (20, 3.0)
    assert [(s.time, s.bid) for s in tracker.flush(40)] == [(30, 4.0), (40, 4.0)]
    assert tracker.flush() == ()


def test_memory_does_not_grow_with_the_quotes():
    tracker, sizes = PriceTracker(5), []
    for start in range(0, 100 * N, N):
        tracker.update(start + TIME, BID, BID + 0.05)
        sizes.append(len(pickle.dumps(tracker)))
    assert max(sizes) < sizes[0] + 32


@pytest.mark.parametrize(
    ("refused", "field"),
    [
        ({"time": [298.0, 301.0], "bid": [1, 1]}, "time"),
        ({"time": [1.7e9], "bid": [1]}, "time"),
        ({"time": [1e7, 1e7], "bid": [1, 1]}, "max_prices"),
        ({"time": [300, 301], "bid": [1]}, "bid"),
        ({"time": [300, 301], "bid": [1, 1], "symbol": ["A", "B"]}, "max_symbols"),
    ],
)
def test_a_call_that_is_refused_changes_nothing(refused, field):
    tracker = PriceTracker(5, max_symbols=2)
    found = tracker.update(TIME[:300], BID[:300], BID[:300] + 0.05)
    with pytest.raises(InvalidInputError, match=f"^{field}"):
        tracker.update(**refused)
    found += tracker.update(TIME[300:], BID[300:], BID[300:] + 0.05)
    assert (list(found), tracker.cleaning) == prices(time=TIME, bid=BID, ask=BID + 0.05)


def test_late_rows_can_be_dropped_and_are_counted():
    time = np.where(TIME == 300, 7, TIME)
    found, cleaning = prices(options={"late_rows": "drop"}, cuts=[300], time=time, bid=BID)
    assert cleaning.late == 1
    assert found == prices(time=np.delete(TIME, 300), bid=np.delete(BID, 300))[0]


@pytest.mark.parametrize("mark", [-1, 0, 9e16, 999_999, 9_999_999_999])
@pytest.mark.parametrize("rows", [slice(0, 50), slice(300, 350)])
def test_a_mark_is_never_a_price(mark, rows):
    bid, ask = BID.copy(), BID + 0.05
    bid[rows] = ask[rows] = mark
    found, cleaning = prices(time=TIME, bid=bid, ask=ask)
    assert cleaning.sentinel + cleaning.zero == 50
    assert all(s.price is None or abs(s.price - 100) < 0.2 for s in found)
    assert sum(s.bid is None for s in found) == 10


def test_a_tiny_locked_price_is_a_mark_here_and_in_a_window():
    bid, ask = (np.where(TIME >= 500, 1e-4, side) for side in (BID, BID + 0.05))
    found, cleaning = prices(time=TIME, bid=bid, ask=ask)
    whole = estimate_order_book(TIME, bid, ask)
    assert cleaning.sentinel == whole.cleaning.sentinel == 100
    assert (found[-1].price, whole.windows[0].mid) == pytest.approx((100.05, 100.05), abs=0.05)


def test_prices_may_pass_through_zero():
    bid = np.round(0.5 - TIME // 3 * 0.01, 2)
    found, cleaning = prices(options={"zero_is_price": True}, time=TIME, bid=bid, ask=bid + 0.02)
    assert [s.price for s in found] == pytest.approx(bid[::5] + 0.01, abs=0.01)
    assert [s.bid for s in found] == bid[::5].tolist()
    assert cleaning.zero == cleaning.sentinel == 0


def test_a_bid_of_minus_one_under_an_ask_of_zero_is_a_price_if_zero_is():
    bid = np.array([1.0, 0, -1, -1, -1])
    last = prices(1, {"zero_is_price": True}, time=TIME[:5], bid=bid, ask=bid + 1)[0][-1]
    assert last.low < last.price == -0.5 < last.high


def test_a_jump_is_doubted_until_it_lasts_and_the_band_spans_both():
    for rows, outliers in ((1, 1), (300, 2)):
        bid = BID - 50 * ((TIME >= 300) & (300 + rows > TIME))
        found, cleaning = prices(time=TIME, bid=bid, ask=bid + 0.05)
        assert cleaning.outlier == outliers
        assert found[60].low < 50.1 < 100 < found[60].price < found[60].high
        assert (found[60].status, found[61].status) == ("stale", "ok")
        assert found[61].price == pytest.approx(bid[305] + 0.025)


@pytest.mark.parametrize("pause", ["a night", "a halt"])
def test_no_jump_is_doubted_after_a_pause(pause):
    bid, time = BID + 3 * (TIME >= 300), TIME + 60_000 * (TIME >= 300) * (pause == "a night")
    halted = (TIME == 299) & (pause == "a halt")
    found, cleaning = prices(time=time, bid=bid, ask=bid + 0.05, halted=halted)
    assert cleaning.outlier == 0
    assert next(s.bid for s in found if s.time == time[300]) == bid[300]


@pytest.mark.parametrize("kind", ["plain", "symbol", "venue"])
def test_windows_and_snapshots_count_the_same_faults(kind):
    assert estimate_order_book(**messy(kind)).cleaning == prices(**messy(kind))[1]


@pytest.mark.parametrize("sign", [1, -1], ids=["a ghost bid", "a ghost ask"])
def test_the_side_that_moves_is_followed_past_a_ghost(sign):
    walk = np.cumsum(np.random.default_rng(0).normal(0, 0.01, N))
    price = 100 + walk - sign * 0.005 * np.maximum(TIME - 300, 0)
    live, ghost = np.round(price + sign * 0.02, 2), np.round(price - sign * 0.02, 2)
    ghost[300:] = ghost[300]
    found, cleaning = prices(
        time=TIME, **dict(zip(("ask", "bid")[::sign], (live, ghost), strict=True))
    )
    assert cleaning.crossed > 250
    assert [s.price for s in found[70:]] == pytest.approx(price[350::5], abs=0.04)
    assert all(s.low < price[int(s.time)] < s.high for s in found[70:])


def statuses(found):
    return [status for status, _ in groupby(s.status for s in found)]


def test_the_status_shows_a_crossed_book_a_halt_and_no_quote():
    bid, ask = BID.copy(), BID + 0.05
    bid[100:150], bid[400:420], ask[400:420] = 101, np.nan, np.nan
    found = prices(time=TIME, bid=bid, ask=ask, halted=TIME // 100 == 2)[0]
    assert statuses(found) == ["ok", "crossed", "ok", "halted", "ok", "stale", "ok"]
    assert [s.time for s in found if s.status == "crossed"] == list(range(100, 150, 5))


@pytest.mark.parametrize("rows", [TIME >= 0, (TIME <= 200) | (TIME >= 500)], ids=["frozen", "mute"])
def test_a_dead_feed_goes_stale_and_its_band_widens(rows):
    bid = np.where((TIME > 200) & (TIME < 500), BID[200], BID)
    found, cleaning = prices(time=TIME[rows], bid=bid[rows], ask=bid[rows] + 0.05)
    assert statuses(found) == ["ok", "stale", "ok"]
    assert [found[k].status for k in (48, 52, 99, 100)] == ["ok", "stale", "stale", "ok"]
    assert found[99].high - found[99].low > 3 * (found[40].high - found[40].low)
    assert cleaning.stale == pytest.approx(250 * rows.all(), abs=5)


@pytest.mark.parametrize("pause", [10, 25])
def test_a_feed_that_comes_in_bursts_is_not_stale(pause):
    time = (pause * np.arange(30)[:, None] + 1e-4 * np.arange(300)).ravel()
    bid = np.resize(BID, time.size)
    assert statuses(prices(1, time=time, bid=bid, ask=bid + 0.01)[0]) == ["ok"]
    assert "stale_quotes" not in codes(estimate_order_book(time, bid, bid + 0.01).windows[0])


def test_sizes_that_change_show_that_a_feed_is_alive():
    bid = np.where(TIME > 200, BID[200], BID)
    columns = {"time": TIME, "bid": bid, "ask": bid + 0.05, "bid_size": 1 + TIME % 3}
    assert statuses(prices(**columns)[0]) == ["ok"]
    assert estimate_order_book(**columns).warnings == ()


def test_swapped_sides_give_no_price():
    found, cleaning = prices(time=TIME, bid=BID + 0.1, ask=np.round(BID, 1))
    assert (cleaning.crossed, {s.price for s in found}) == (N, {None})


def test_the_band_widens_when_the_feed_falls_silent():
    tracker = PriceTracker(60)
    live = tracker.update(TIME, BID, BID + 0.05)[-1]
    silent = tracker.flush(7200)[-1]
    assert live.bid - 0.02 < live.low < live.high < live.ask + 0.02
    assert silent.low < silent.bid - 0.2 < silent.ask + 0.2 < silent.high


def test_a_price_that_barely_moves_for_its_size_is_followed_as_well():
    book, truth = Flickering().draw(np.random.default_rng(0))
    time, price, _, _ = snapshots(book._replace(bid=book.bid + 15_000, ask=book.ask + 15_000))
    errors = (price - 15_000 - truth.mid_at(time))[time > 3600]
    assert np.sqrt(np.mean(errors**2)) < 0.1


@pytest.mark.parametrize("first", [1e-300, np.inf, -np.inf, 1e300])
def test_an_absurd_first_price_does_not_spoil_the_rest(first):
    bid = np.append([first] * 20, BID[20:])
    assert prices(time=TIME, bid=bid, ask=bid + 0.05 * (TIME >= 20))[0][-1].price == pytest.approx(
        BID[595] + 0.025
    )


def test_one_side_alone_has_one_bound():
    last = prices(time=TIME, ask=BID)[0][-1]
    assert (last.low, last.bid) == (None, None)
    assert 99.9 < last.price <= last.ask < last.high < 100.02


def test_dates_hours_and_exchanges():
    time = np.datetime64("2024-03-05T09:25") + TIME.astype("timedelta64[s]")
    options = {"time_zone": "America/New_York", "trading_hours": "09:30-16:00", "exchange": "B"}
    venue = np.where(TIME < 100, "A", "B")
    found, cleaning = prices("2min", options, [50], time=time, bid=BID, ask=BID + 1, venue=venue)
    assert [s.time for s in found] == [f"2024-03-05T09:{m}:00-05:00" for m in (30, 32, 34)]
    assert (cleaning.other_exchange, cleaning.outside_hours) == (100, 200)

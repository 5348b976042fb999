"""Recognising a vendor's layout, and reading quotes out of it."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from estimators.common.time_units import DAY, EARLIEST_EPOCH, SECOND
from estimators.order_book.cleaning import LARGEST_INTEGER, SENTINEL
from floorline.problems import invalid, listed
from floorline.reading.cells.columns import first_row, text_cells
from floorline.reading.cells.labels import read_labels
from floorline.reading.cells.numbers import read_numbers
from floorline.reading.cells.times import holds_times, read_times, refuse_midnight
from floorline.reading.table import Table
from floorline.schemas.files import QuoteFileOptions
from floorline.schemas.responses import Source


@dataclass(frozen=True)
class QuoteTable:
    frame: pl.DataFrame
    """time, and any of bid, ask, symbol, venue and halted. Dates are a Datetime in UTC."""
    source: Source
    offsets: frozenset[int] | None
    """For dates, their offsets from UTC in minutes; none if they are written in local time."""
    sparse: bool = False
    """Whether an empty side means that it is unchanged."""
    time_zone: str | None = None
    """That the vendor writes local times in."""


@dataclass(frozen=True)
class Vendor:
    name: str
    time: tuple[str, ...]
    bid: tuple[str, ...]
    ask: tuple[str, ...]
    symbol: tuple[str, ...] = ("symbol", "sym", "ticker", "instrument")
    venue: tuple[str, ...] = ("exchange", "ex", "venue")


_TIMES = ("time", "timestamp", "datetime", "dt", "ts", "t", "date")
# The first that fits is taken. Databento and Tardis order their rows by the time of receipt.
_VENDORS = (
    Vendor(
        "databento",
        ("ts_recv", "ts_event"),
        ("bid_px_00",),
        ("ask_px_00",),
        ("symbol", "instrument_id"),
        (),
    ),
    Vendor(
        "tardis",
        ("local_timestamp",),
        ("bid_price", "bids[0].price"),
        ("ask_price", "asks[0].price"),
    ),
    Vendor("binance", ("transaction_time", "event_time"), ("best_bid_price",), ("best_ask_price",)),
    Vendor("taq", ("DT",), ("BID",), ("OFR",)),
    Vendor("metatrader", ("<TIME>",), ("<BID>",), ("<ASK>",)),
)
_PLAIN = Vendor(
    "plain",
    _TIMES,
    ("bid", "bid_price", "best_bid", "bid_px"),
    ("ask", "ask_price", "best_ask", "ask_px", "offer", "ofr"),
)
_SIDES = {
    "bid": ("bid", "bids", "b", "buy", "1"),
    "ask": ("ask", "asks", "a", "offer", "sell", "s", "-1"),
}
_DATABENTO_SCALE = 1e9


def read_quotes(table: Table, options: QuoteFileOptions) -> QuoteTable:
    layout, used = _recognise(table)
    for role in ("time", "bid", "ask", "symbol"):
        if (name := getattr(options, f"{role}_column")) is not None:
            used[role] = table.require(f"{role}_column", name)
    is_long = not used.keys() & {"bid", "ask"} and table.find("price") and table.find("side")
    if "time" not in used or not (is_long or used.keys() & {"bid", "ask"}):
        raise _unrecognised(table, layout, used)

    time, offsets = _time(table, used, options)
    columns = {"time": time}
    if is_long:
        layout = "long"
        used |= {role: table.require(role, role) for role in ("price", "side")}
        columns |= _split_sides(table, used, options.decimal)
    for side in sorted(used.keys() & {"bid", "ask"}):
        prices = read_numbers(table, used[side], options.decimal)
        columns[side] = scaled(
            prices, _DATABENTO_SCALE if layout == "databento" and _is_fixed_point(prices) else 1
        )
    for role in sorted(used.keys() & {"symbol", "venue"}):
        columns[role] = read_labels(table, used[role])
    source = table.source(used, layout=layout)
    return QuoteTable(
        pl.DataFrame(columns), source, offsets, sparse=layout in ("long", "metatrader")
    )


def scaled(prices: pl.Series, scale: float) -> pl.Series:
    """A vendor's mark for an empty side becomes infinite, so that it stays one."""
    values = prices.cast(pl.Float64).to_numpy()
    if scale == 1:
        return pl.Series(values)
    marks = (
        np.abs(values) > LARGEST_INTEGER
        if scale == _DATABENTO_SCALE
        else np.abs(values) == SENTINEL
    )
    return pl.Series(np.where(marks, np.inf, values / scale))


def _is_fixed_point(prices: pl.Series) -> bool:
    """Decimal prices that happen to be whole are never this large."""
    real = prices.filter((prices != 0) & (prices.abs() < LARGEST_INTEGER)).abs()
    return bool((real == real.round()).all() and ((real >= 1e6).any() or real.is_empty()))


def _recognise(table: Table) -> tuple[str, dict[str, str]]:
    columns = table.frame.columns
    if {"b", "a", "s"} <= set(columns):  # by exact name, since capital A and B are sizes
        times = [("time", name) for name in ("T", "E") if name in columns]
        return "binance_stream", {
            "bid": "b",
            "ask": "a",
            "symbol": "s",
            **dict(times[:1]),
        }
    if not table.has_header:
        if (
            len(columns) == 7
            and table.frame.dtypes[-2:] == [pl.Int64] * 2
            and table.frame[0, 6] > 1e12
        ):
            return "binance", {"time": "6", "bid": "2", "ask": "4"}
        return "plain", dict(zip(("time", "bid", "ask"), columns, strict=True)) if len(
            columns
        ) == 3 else {}
    for vendor in (*_VENDORS, _PLAIN):
        roles = {role: table.find(*names) for role, names in vars(vendor).items() if role != "name"}
        used = {role: name for role, name in roles.items() if name is not None}
        marked = vendor.name != "metatrader" or used.get("bid") == "<BID>"
        if vendor is _PLAIN or (marked and {"time", "bid", "ask"} <= used.keys()):
            break
    if table.unnamed_first and holds_times(table, columns[0]):  # pandas' index
        used.setdefault("time", columns[0])
    return vendor.name, used


def _unrecognised(table: Table, layout: str, used: dict[str, str]) -> Exception:
    if layout == "binance_stream":
        return invalid(
            "time_column",
            "these stream messages have no time, as Binance's spot ones do not; record the time "
            "of receipt in each, and name its key",
        )
    role = "time" if used.keys() & {"bid", "ask"} else "bid"
    hint = "" if table.has_header else ". LOBSTER needs both its message and its orderbook file"
    return invalid(
        f"{role}_column",
        f"no known layout fits; name time_column, bid_column and ask_column among "
        f"{table.listing()}{hint}",
        columns=listed(table.frame.columns),
    )


def _time(
    table: Table, used: dict[str, str], options: QuoteFileOptions
) -> tuple[pl.Series, frozenset[int] | None]:
    name, offsets = used["time"], None
    date = None if (found := table.find("date")) == name else found
    if holds_times(table, name):
        times = read_times(table, name, options.date_order)
        zoned = getattr(table.frame[name].dtype, "time_zone", None) is not None
        time, offsets = times.nanoseconds, frozenset([0]) if zoned else times.offsets
        if not (time < 2 * DAY).all():
            return time.cast(pl.Datetime("ns")), offsets
        if date is None:
            refuse_midnight(table, name, time)
            return time / SECOND, None
    else:
        numbers = read_numbers(table, name, options.decimal)
        if date is None or (numbers > EARLIEST_EPOCH / SECOND).any():
            return numbers, None
        if (row := first_row((numbers < 0) | (numbers > 2 * 86_400))) is not None:
            raise table.bad_cell(row, name, "must be seconds after midnight, beside a date column")
        time = (numbers.cast(pl.Float64) * SECOND).round().cast(pl.Int64)
    used["date"] = date
    time += read_times(table, date, options.date_order).nanoseconds
    return time.cast(pl.Datetime("ns")), offsets or frozenset()


def _split_sides(table: Table, used: dict[str, str], decimal: str | None) -> dict[str, pl.Series]:
    prices = read_numbers(table, used["price"], decimal).cast(pl.Float64)
    words = text_cells(table.frame[used["side"]]).str.to_lowercase().fill_null("")
    is_side = {side: words.is_in(spellings) for side, spellings in _SIDES.items()}
    if (row := first_row(~(is_side["bid"] | is_side["ask"]))) is not None:
        raise table.bad_cell(row, used["side"], "must be bid, ask, buy or sell")
    return {side: prices.set(~rows, None) for side, rows in is_side.items() if rows.any()}

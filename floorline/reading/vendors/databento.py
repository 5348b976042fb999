"""Databento's mbp-1, mbp-10, tbbo and bbo, flat or as JSON. Prices are decimals, or in 1e-9."""

import polars as pl

from estimators.results import Caveat
from floorline.reading.cells.columns import first_row
from floorline.reading.cells.numbers import read_numbers
from floorline.reading.other_data import not_quotes
from floorline.reading.table import Table
from floorline.reading.vendors.layout import Columns, TableLayout, scaled

_PRICE_SCALE = 1e9
_LARGEST_INTEGER = 9.2e18
_MAYBE_BAD_BOOK = 4
_LAST_OF_EVENT = 128


class Databento(TableLayout):
    name = "databento"
    time = ("ts_recv", "ts_event", "hd.ts_event")  # the rows are ordered by the time of receipt
    bid = ("bid_px_00", "levels[0].bid_px")
    ask = ("ask_px_00", "levels[0].ask_px")
    bid_size = ("bid_sz_00", "levels[0].bid_sz")
    ask_size = ("ask_sz_00", "levels[0].ask_sz")
    symbol = ("symbol", "instrument_id", "hd.instrument_id")
    venue = ("publisher_id", "hd.publisher_id")
    zero_is_price = True

    def recognise(self, table: Table) -> Columns | None:
        found = super().recognise(table)
        if found is None and table.find(*self.venue) and table.find("action"):
            raise not_quotes("trades" if _only_trades(table) else "orders, or updates of depth")
        return found

    def left_out(self, table: Table, used: Columns) -> dict[str, pl.Series]:
        if (name := table.find("flags")) is None:
            return {}
        flags = read_numbers(table, name, "point").cast(pl.Int64).fill_null(_LAST_OF_EVENT)
        doubtful = (flags & _MAYBE_BAD_BOOK) != 0
        if (row := first_row(doubtful)) is not None:
            table.warn(
                Caveat(
                    "doubtful_book",
                    f"Databento flags the book as possibly wrong in {doubtful.sum():,} row(s), "
                    f"after a gap in its feed; the first is {table.place(row)}. They were kept, "
                    "so the prices there may be wrong.",
                )
            )
        if _only_trades(table):  # tbbo has the book before each trade, and no more of the event
            return {}
        venue = table.frame[used["venue"]] if "venue" in used else 0
        rows = pl.DataFrame({"is_last": (flags & _LAST_OF_EVENT) != 0, "venue": venue})
        # Some publishers never set the flag.
        is_mid_event = ~pl.col("is_last") & pl.col("is_last").any().over("venue")
        return {"mid_event": rows.select(is_mid_event).to_series()}

    def prices(self, numbers: pl.Series) -> pl.Series:
        if not _is_fixed_point(numbers):
            return super().prices(numbers)
        return scaled(numbers, _PRICE_SCALE, is_mark=lambda value: abs(value) > _LARGEST_INTEGER)


def _is_fixed_point(prices: pl.Series) -> bool:
    """Decimal prices that happen to be whole are never this large."""
    real = prices.filter((prices != 0) & (prices.abs() < _LARGEST_INTEGER)).abs()
    return bool((real == real.round()).all() and ((real >= 1e6).any() or real.is_empty()))


def _only_trades(table: Table) -> bool:
    action = table.find("action")
    return action is not None and (table.frame[action].cast(pl.String) == "T").all()

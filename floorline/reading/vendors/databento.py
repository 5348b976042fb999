"""Databento's mbp-1, mbp-10, tbbo and bbo, with prices as decimals or as integers of 1e-9."""

import polars as pl

from estimators.order_book.cleaning import LARGEST_INTEGER
from floorline.reading.vendors.layout import TableLayout, scaled

_PRICE_SCALE = 1e9


class Databento(TableLayout):
    name = "databento"
    time = ("ts_recv", "ts_event")  # the rows are ordered by the time of receipt
    bid = ("bid_px_00",)
    ask = ("ask_px_00",)
    symbol = ("symbol", "instrument_id")
    venue = ()

    def prices(self, numbers: pl.Series) -> pl.Series:
        if not _is_fixed_point(numbers):
            return super().prices(numbers)
        return scaled(numbers, _PRICE_SCALE, is_mark=lambda value: abs(value) > LARGEST_INTEGER)


def _is_fixed_point(prices: pl.Series) -> bool:
    """Decimal prices that happen to be whole are never this large."""
    real = prices.filter((prices != 0) & (prices.abs() < LARGEST_INTEGER)).abs()
    return bool((real == real.round()).all() and ((real >= 1e6).any() or real.is_empty()))

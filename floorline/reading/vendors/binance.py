"""Binance's bookTicker, from its archive and from its stream."""

import re

import polars as pl

from floorline.problems import invalid
from floorline.reading.other_data import not_quotes
from floorline.reading.table import Table
from floorline.reading.vendors.layout import SIDES, Columns, TableLayout

_ARCHIVE_WIDTH = 7
_EARLIEST_MILLISECONDS = 1e12


class BinanceArchive(TableLayout):
    name = "binance"
    time = ("transaction_time", "event_time")
    bid = ("best_bid_price",)
    ask = ("best_ask_price",)
    bid_size = ("best_bid_qty",)
    ask_size = ("best_ask_qty",)
    file_name = re.compile(r"(\w+)-bookTicker-")

    def recognise(self, table: Table) -> Columns | None:
        if table.has_header:
            return super().recognise(table)
        frame = table.frame
        ends_in_integers = frame.width == _ARCHIVE_WIDTH and frame.dtypes[-2:] == [pl.Int64] * 2
        if ends_in_integers and (frame[0, -1] or 0) > _EARLIEST_MILLISECONDS:
            return {"time": "6", "bid": "2", "ask": "4", "bid_size": "3", "ask_size": "5"}
        return None


class BinanceStream(TableLayout):
    name = "binance_stream"
    time = ("T", "E")

    def recognise(self, table: Table) -> Columns | None:
        """By exact name, since capital A and B are sizes."""
        names = set(table.frame.columns)
        if not names >= {"b", "a", "s"}:
            return None
        found = {"bid": "b", "ask": "a", "symbol": "s"}
        if names >= {"B", "A"}:
            found |= {"bid_size": "B", "ask_size": "A"}
        if time := next((name for name in self.time if name in names), None):
            found["time"] = time
        return found

    def looks_like_quotes(self, table: Table) -> bool:
        return "time" in (self.recognise(table) or {})

    def can_read(self, table: Table, used: Columns) -> bool:
        if all(used[side] in table.unreadable for side in SIDES):
            raise not_quotes("depth updates, with nested levels")
        # In a trade, b and a are the ids of its orders. Spot quotes name no event.
        events = set(table.frame["e"].unique()) if "e" in table.frame.columns else {None}
        if events.isdisjoint((None, "bookTicker", "24hrTicker")):
            raise not_quotes("trades or other messages")
        if "time" not in used:
            raise invalid(
                "time_column",
                "these stream messages have no time, as Binance's spot ones do not; record the "
                "time of receipt in each, and name its key",
            )
        return True

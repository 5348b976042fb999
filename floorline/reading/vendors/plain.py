"""No vendor's: the usual names, or time, bid and ask without a header. One side is enough."""

import numpy as np
import polars as pl

from floorline.reading.cells.times import holds_times
from floorline.reading.column_names import index_level
from floorline.reading.table import Table
from floorline.reading.vendors.layout import Columns, TableLayout

_BY_POSITION = ("time", "bid", "ask")


class Plain(TableLayout):
    name = "plain"
    time = (
        "time_msc",  # MetaTrader's tables have it beside a time in whole seconds
        *("time", "timestamp", "datetime", "dt", "ts", "t", "time_m", "gmt_time", "local_time"),
        "date",
        index_level(0),
    )
    bid = ("bid", "bid_price", "best_bid", "bid_px")
    ask = ("ask", "ask_price", "best_ask", "ask_px", "offer", "ofr", "offer_price")
    bid_size = (*TableLayout.bid_size, "best_bid_size", "best_bid_qty")
    ask_size = (*TableLayout.ask_size, "best_ask_size", "best_ask_qty")

    def recognise(self, table: Table) -> Columns:
        """Any table, since the caller can name what is not found."""
        names = table.frame.columns
        if not table.has_header:
            fits = len(names) == len(_BY_POSITION) and not _is_price_and_size(table)
            return dict(zip(_BY_POSITION, names, strict=True)) if fits else {}
        found = self.columns_by_name(table)
        if table.unnamed_first and holds_times(table, names[0]):  # pandas' index
            found.setdefault("time", names[0])
        return found


def _is_price_and_size(table: Table) -> bool:
    """Trades come in three columns too, but a size is nowhere near its price, and varies more."""
    head = table.frame[:1000, 1:].cast(pl.Float64, strict=False).to_numpy()
    are_apart = np.abs(head[:, 1] - head[:, 0]) > np.abs(head[:, 0]) / 2
    price_jumps, size_jumps = np.sum(np.abs(np.diff(head, axis=0)) > np.abs(head[1:]) / 10, axis=0)
    return bool(are_apart.mean() > 0.5 and size_jumps > 10 * price_jumps + len(head) / 4)

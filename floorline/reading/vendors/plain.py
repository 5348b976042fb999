"""No vendor's: the usual names, or time, bid and ask without a header. One side is enough."""

from floorline.reading.cells.times import holds_times
from floorline.reading.table import Table
from floorline.reading.vendors.layout import Columns, TableLayout

_BY_POSITION = ("time", "bid", "ask")


class Plain(TableLayout):
    name = "plain"
    time = ("time", "timestamp", "datetime", "dt", "ts", "t", "date")
    bid = ("bid", "bid_price", "best_bid", "bid_px")
    ask = ("ask", "ask_price", "best_ask", "ask_px", "offer", "ofr")

    def recognise(self, table: Table) -> Columns:
        """Any table, since the caller can name what is not found."""
        names = table.frame.columns
        if not table.has_header:
            fits = len(names) == len(_BY_POSITION)
            return dict(zip(_BY_POSITION, names, strict=True)) if fits else {}
        found = self.columns_by_name(table)
        if table.unnamed_first and holds_times(table, names[0]):  # pandas' index
            found.setdefault("time", names[0])
        return found

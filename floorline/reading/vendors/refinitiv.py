"""Refinitiv's (LSEG's) Tick History, which leaves a side empty while it does not change."""

from floorline.reading.table import Table
from floorline.reading.vendors.layout import Columns, TableLayout


class Refinitiv(TableLayout):
    name = "refinitiv"
    time = ("Date-Time", "Time[G]", "Time[L]")
    bid = ("Bid Price",)
    ask = ("Ask Price",)
    sparse = True

    def recognise(self, table: Table) -> Columns | None:
        return super().recognise(table) if table.find("#RIC") else None

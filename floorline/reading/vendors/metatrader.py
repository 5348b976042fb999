"""MetaTrader 5's export of ticks."""

from floorline.reading.table import Table
from floorline.reading.vendors.layout import Columns, TableLayout


class MetaTrader(TableLayout):
    name = "metatrader"
    time = ("<TIME>",)
    bid = ("<BID>",)
    ask = ("<ASK>",)
    sparse = True

    def recognise(self, table: Table) -> Columns | None:
        """Names match whatever their punctuation, but only the brackets tell this from plain."""
        found = super().recognise(table)
        return found if found and found["bid"] in self.bid else None

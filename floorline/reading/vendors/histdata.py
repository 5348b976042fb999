"""HistData's ticks: no header, and a time such as 20240102 093000125 before the bid and the ask."""

import re

from floorline.reading.table import Table
from floorline.reading.vendors.layout import Columns, TableLayout

_WIDTH = 4
_TIME = re.compile(r"\d{8} \d{9}")


class HistData(TableLayout):
    name = "histdata"

    def recognise(self, table: Table) -> Columns | None:
        frame = table.frame
        fits = not table.has_header and frame.width == _WIDTH and _TIME.fullmatch(str(frame[0, 0]))
        return {"time": "1", "bid": "2", "ask": "3"} if fits else None

"""TAQ, as the R package highfrequency writes it."""

from floorline.reading.vendors.layout import TableLayout


class Taq(TableLayout):
    name = "taq"
    time = ("DT",)
    bid = ("BID",)
    ask = ("OFR",)

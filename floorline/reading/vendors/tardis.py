"""Tardis' quotes and book snapshots."""

from floorline.reading.vendors.layout import TableLayout


class Tardis(TableLayout):
    name = "tardis"
    time = ("local_timestamp",)  # the rows are ordered by the time of receipt
    bid = ("bid_price", "bids[0].price")
    ask = ("ask_price", "asks[0].price")
    bid_size = ("bid_amount", "bids[0].amount")
    ask_size = ("ask_amount", "asks[0].amount")
    derivatives_venues = ("bitmex", "bybit", "cryptofacilities", "deribit", "dydx", "phemex")

"""Vendors' layouts of quotes. A new one is a file here and a line in `LAYOUTS`."""

from floorline.reading.vendors import (
    binance,
    databento,
    histdata,
    lobster,
    long_form,
    metatrader,
    plain,
    refinitiv,
    taq,
    tardis,
)
from floorline.reading.vendors.layout import PairLayout, TableLayout

# The first that fits is taken, so those that belong to no vendor come last.
LAYOUTS = (
    lobster.Lobster(),
    binance.BinanceStream(),
    databento.Databento(),
    tardis.Tardis(),
    binance.BinanceArchive(),
    taq.Taq(),
    metatrader.MetaTrader(),
    refinitiv.Refinitiv(),
    histdata.HistData(),
    long_form.LongForm(),
    plain.Plain(),
)
TABLE_LAYOUTS = tuple(layout for layout in LAYOUTS if isinstance(layout, TableLayout))
PAIR_LAYOUTS = tuple(layout for layout in LAYOUTS if isinstance(layout, PairLayout))
# The names under which an input's files can be sent.
FILE_FIELDS = ("file", *(field for pair in PAIR_LAYOUTS for field in pair.fields))

"""Made-up quotes, to be written in each vendor's layout."""

import numpy as np

from estimators import simulate_quotes

_QUOTES = simulate_quotes(windows=2, window=60, quotes_per_window=200, volatility=4)
OPENING = 1_704_205_800_000  # 2024-01-02 09:30 in New York, in milliseconds
MS = (_QUOTES.time * 1000).astype(int) + OPENING
BID, ASK = _QUOTES.bid, _QUOTES.ask
ROWS = list(zip(MS.tolist(), BID.tolist(), ASK.tolist(), strict=True))


def iso(ms, hours=0):
    return str(np.datetime64(ms + hours * 3_600_000, "ms"))


def lines(header, row):
    return "\n".join(([header] if header else []) + [row(*values) for values in ROWS])


def quotes_in(book):
    """As in ROWS."""
    return book.frame.select(book.frame["time"].dt.epoch("ms"), "bid", "ask").rows()

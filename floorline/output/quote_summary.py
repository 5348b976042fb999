"""An answer about quotes as text for a person."""

from collections.abc import Iterator

from estimators import OrderBookEstimate
from estimators.order_book.cleaning.counts import Cleaning
from estimators.order_book.results import Snapshot
from floorline.output.text import aligned, real_codes, rounded_numbers, to_precision, warning_lines
from floorline.problems import shorten
from floorline.schemas.prices import PriceResponse

PRICE_HEADER = ("symbol", "time", "price", "low", "high", "bid", "ask", "status", "forecast")


def window_lines(document: OrderBookEstimate) -> Iterator[str]:
    yield from aligned(
        (
            "symbol",
            "start",
            "estimate",
            "standard error",
            "low",
            "high",
            "mid",
            "volatility",
            "n",
            "warnings",
        ),
        (
            (
                shorten(w.symbol or "-"),
                w.start,
                *rounded_numbers(w),
                to_precision(w.mid, w.standard_error),
                f"{w.volatility.value:.3g}" if w.volatility else "-",
                w.n,
                " ".join(real_codes(w.warnings)),
            )
            for w in document.windows
        ),
    )
    yield cleaning_line(document.cleaning)
    yield from warning_lines(
        [*document.warnings, *(c for w in document.windows for c in w.warnings)]
    )


def price_lines(document: PriceResponse) -> Iterator[str]:
    yield from aligned(PRICE_HEADER, map(price_cells, document.prices))
    yield cleaning_line(document.cleaning)
    yield from warning_lines(document.warnings)


def price_cells(s: Snapshot) -> list[str]:
    band = None if s.low is None or s.high is None else s.high - s.low
    found = (to_precision(value, band) for value in (s.price, s.low, s.high))
    quoted = (to_precision(value, None) for value in (s.bid, s.ask))
    return [
        shorten(s.symbol or "-"),
        str(s.time),
        *found,
        *quoted,
        s.status,
        to_precision(s.forecast, band),
    ]


def cleaning_line(cleaning: Cleaning) -> str:
    counts = (f"{n:,} {kind.replace('_', ' ')}" for kind, n in vars(cleaning).items() if n)
    return f"cleaning: {', '.join(counts)}"

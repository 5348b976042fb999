"""An answer about quotes as text for a person."""

from collections.abc import Iterator

from estimators import OrderBookEstimate
from floorline.output.text import aligned, rounded_numbers, to_precision, warning_lines
from floorline.problems import shorten


def window_lines(document: OrderBookEstimate) -> Iterator[str]:
    yield from aligned(
        ("symbol", "start", "estimate", "standard error", "low", "high", "mid", "n", "warnings"),
        (
            (
                shorten(w.symbol or "-"),
                w.start,
                *rounded_numbers(w),
                to_precision(w.mid, w.standard_error),
                w.n,
                " ".join(warning.code for warning in w.warnings),
            )
            for w in document.windows
        ),
    )
    counts = (
        f"{count:,} {kind.replace('_', ' ')}"
        for kind, count in vars(document.cleaning).items()
        if count
    )
    yield f"cleaning: {', '.join(counts)}"
    yield from warning_lines(
        [*document.warnings, *(c for w in document.windows for c in w.warnings)]
    )

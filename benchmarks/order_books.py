"""Order books, simulated and real: python -m benchmarks.order_books [FOLDER OF QUOTES]"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import real_books
from benchmarks.harness import print_table
from estimators import estimate_order_book, simulate_quotes
from estimators.order_book.results import Window
from floorline.limits import Limits
from floorline.operations import order_book
from floorline.operations.books import Book

# Changes from the simulator's defaults: offsets of 2 and 5 ticks, 40% stale rows, 1,500 quotes a
# window, and a price that moves by 20 ticks in one.
CASES: dict[str, dict[str, Any]] = {
    "offsets of 2 and 5 ticks": {},
    "the same, a quiet price (2 ticks)": {"volatility": 2},
    "the same, a wild price (100 ticks)": {"volatility": 100},
    "the same, 100 quotes a window": {"quotes_per_window": 100},
    "equal offsets of 3 ticks": {"bid_offset": 3, "ask_offset": 3},
    "a one-tick spread": {"bid_offset": 0.05, "ask_offset": 0.05, "volatility": 1},
}
REAL_FILES = {
    "LOBSTER, AMZN": ("AMZN*message*", {"window": "10min"}),
    "TAQ, all exchanges": ("taq_raw*", {"window": "10min", "trading_hours": "09:30-16:00"}),
    "Binance, BTCUSDT": ("binance*", {"window": "30s"}),
    "Dukascopy, EURUSD": ("dukascopy*", {"window": "10min"}),
}


def _width(window: Window) -> float:
    return window.confidence_interval.high - window.confidence_interval.low


def simulated(case: str, windows: int, seed: int) -> dict[str, float]:
    quotes = simulate_quotes(windows=windows, seed=seed, **CASES[case])
    results = estimate_order_book(quotes.time, quotes.bid, quotes.ask, window=300).windows
    pairs = list(zip(results, quotes.true_values, strict=True))
    return {
        "coverage": np.mean(
            [w.confidence_interval.low <= t <= w.confidence_interval.high for w, t in pairs]
        ),
        "width": np.median([_width(w) for w in results]) / np.mean([w.spread for w in results]),
        "rmse": 100 * np.sqrt(np.mean([(w.estimate - t) ** 2 for w, t in pairs])),
        "mid_rmse": 100 * np.sqrt(np.mean([(w.mid - t) ** 2 for w, t in pairs])),
    }


def real(book: Book, splits: int = 20) -> list[str]:
    limits = Limits()

    def windows(rows: Any) -> dict[Any, Window]:
        result = order_book.run(book.frame.filter(rows), book.options, limits)
        return {w.start: w for w in result.windows if w.mid is not None}

    whole, agreed, rng = list(windows(True).values()), [], np.random.default_rng(0)
    for _ in range(splits):
        half = rng.random(book.frame.height) < 0.5
        first, second = windows(half), windows(~half)
        agreed += [
            abs(first[k].estimate - second[k].estimate)
            <= 1.96 * np.sqrt(first[k].variance + second[k].variance)
            for k in first.keys() & second.keys()
        ]
    disagree = [any(c.code == "sides_disagree" for c in w.warnings) for w in whole]
    # Strictly, so that an estimate that was cut back to the spread does not count.
    inside = [w.bid.quote + 1e-9 < w.estimate < w.ask.quote - 1e-9 for w in whole]
    return [
        str(len(whole)),
        f"{100 * np.mean(inside):.1f}",
        f"{100 * np.mean(agreed):.1f}",
        f"{np.median([_width(w) for w in whole]) / np.mean([w.spread for w in whole]):.2f}",
        f"{100 * np.mean(disagree):.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    folder = parser.parse_args().folder
    scores = {case: simulated(case, windows=2_000, seed=2026) for case in CASES}
    print_table(
        ["Case", "Coverage %", "Median width / mean spread", "RMSE, ticks", "The mid's RMSE"],
        (
            [
                case,
                f"{100 * s['coverage']:.1f}",
                *(f"{s[k]:.2f}" for k in ("width", "rmse", "mid_rmse")),
            ]
            for case, s in scores.items()
        ),
    )
    rows = []
    for name, (pattern, options) in REAL_FILES.items():
        if book := real_books.read(folder, pattern, options):
            rows.append([name, options["window"], *real(book)])
    header = ["Quotes", "Window", "Windows", "Within the spread %", "Halves agree %"]
    print_table([*header, "Median width / mean spread", "`sides_disagree` %"], rows)


if __name__ == "__main__":
    main()

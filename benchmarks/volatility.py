"""Volatility beside a realised kernel: python -m benchmarks.volatility [FOLDER OF QUOTES]"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks import real_books
from benchmarks.books import DAY_SECONDS, Book, noisy_walk, realised_kernel
from benchmarks.harness import print_table
from estimators import estimate_order_book
from estimators.order_book.results import Volatility

# The mean offset over the price's move from quote to quote, and the offsets' autocorrelation.
CASES = ((0.5, 0.0), (3.0, 0.0), (15.0, 0.0), (0.5, 0.9), (3.0, 0.9), (15.0, 0.9))


def whole(book: Book) -> Volatility | None:
    return estimate_order_book(*book).windows[0].volatility


def simulated(
    offset: float, lasting: float, days: int, seed: int, quotes: int = DAY_SECONDS
) -> tuple[float, float, float]:
    """The RMSE over the kernel's, the coverage, and the share of days with an answer."""
    rng, truth, rows = np.random.default_rng(seed), np.sqrt(quotes - 2), []
    for _ in range(days):
        book = Book(*(column[:quotes] for column in noisy_walk(rng, offset, lasting)))
        if found := whole(book):
            holds = found.low <= truth <= found.high
            rows.append(((found.value - truth) ** 2, (realised_kernel(book) - truth) ** 2, holds))
    ours, kernels, coverage = np.mean(rows, axis=0)
    return float(np.sqrt(ours / kernels)), float(coverage), len(rows) / days


def _ratio(book: Book, reference: float) -> str:
    return f"{found.value / reference:.2f}" if (found := whole(book)) else "null"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--days", type=int, default=2, help="tune with 1")
    parser.add_argument("--seed", type=int, default=2026, help="tune on any other seed")
    parser.add_argument("--replicates", type=int, default=400)
    arguments = parser.parse_args()
    rows = []
    for case in CASES:
        row = [f"{value:g}" for value in case]
        for quotes in (DAY_SECONDS, 300):
            ratio, *shares = simulated(*case, arguments.replicates, arguments.seed, quotes)
            row += [f"{ratio:.2f}", *(f"{100 * share:.0f}" for share in shares)]
        rows.append(row)
    columns = ["RMSE / the kernel's", "Coverage %", "Not null %"]
    print_table(
        [
            "Offset / move",
            "Its AR(1)",
            f"23,400 quotes: {columns[0]}",
            *columns[1:],
            f"300 quotes: {columns[0]}",
            *columns[1:],
        ],
        rows,
    )

    venues, rows = real_books.WIDE + real_books.TIGHT, []
    for number, day in enumerate(real_books.venue_days(arguments.folder)[: arguments.days], 1):
        reference = day[real_books.REFERENCE]
        own, kernel = whole(reference).value, realised_kernel(reference)
        rows += [
            [number, "Floorline / Floorline on N", *(_ratio(day[v], own) for v in venues)],
            [number, "Floorline / the kernel on N", *(_ratio(day[v], kernel) for v in venues)],
            [
                number,
                "The kernel / the kernel on N",
                *(f"{realised_kernel(day[v]) / kernel:.2f}" for v in venues),
            ],
        ]
    print_table(["Day", "Ratio", *venues], rows)
    liquid = real_books.liquid_books(arguments.folder).items()
    print_table(
        ["Liquid", "Floorline / the kernel"],
        ([n, _ratio(b, realised_kernel(b))] for n, b in liquid),
    )


if __name__ == "__main__":
    main()

"""Windows and the price now beside the mid: python -m benchmarks.thin_venues [FOLDER OF QUOTES]"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import real_books
from benchmarks.books import FLICKERING, Book
from benchmarks.harness import print_table
from estimators import PriceTracker, estimate_order_book
from estimators.common.arrays import Floats

_SETTLING, _EVERY = 1_200, 5


class Score(NamedTuple):
    """Errors are RMSE in cents."""

    window: float
    windows_mid: float
    holds: float
    width: float
    """The interval's median, over the mean spread."""
    now: float
    mid_now: float
    band_holds: float


def _rmse(errors: Floats) -> float:
    return float(100 * np.sqrt(np.mean(errors**2)))


def snapshots(book: Book, every: float = _EVERY) -> tuple[Floats, Floats, Floats, Floats]:
    """Their times, prices, lows and highs."""
    found = PriceTracker(every).update(*book)
    time, price, low, high = np.array([(s.time, s.price, s.low, s.high) for s in found], float).T
    return time, price, low, high


def score(book: Book, truth: Book) -> Score:
    """From 20 minutes after the truth starts. The price now is judged by the truth 5 s later."""
    first = truth.time[0] // 60 * 60 + _SETTLING
    windows = [w for w in estimate_order_book(*book, window=300).windows if w.start >= first]
    start, end, estimate, low, high = np.array(
        [
            (w.start, w.end, w.estimate, w.confidence_interval.low, w.confidence_interval.high)
            for w in windows
        ]
    ).T
    wanted = truth.mean_mid(start, end)
    spread = np.average((book.ask - book.bid)[:-1], weights=np.diff(book.time))
    columns = snapshots(book)
    time, price, band_low, band_high = (column[columns[0] >= first] for column in columns)
    later, now = truth.mid_at(time + _EVERY), truth.mid_at(time)
    return Score(
        window=_rmse(estimate - wanted),
        windows_mid=_rmse(book.mean_mid(start, end) - wanted),
        holds=float(np.mean((low <= wanted) & (wanted <= high))),
        width=float(np.median(high - low) / spread),
        now=_rmse(price - later),
        mid_now=_rmse(book.mid_at(time) - later),
        band_holds=float(np.mean((band_low - 1e-9 <= now) & (now <= band_high + 1e-9))),
    )


def forecast_ratio(book: Book) -> float:
    """The squared error for the mid 5 s later, over that of the mid now."""
    time, price, _, _ = snapshots(book)
    later = book.mid_at(time + _EVERY)
    return (_rmse(price - later) / _rmse(book.mid_at(time) - later)) ** 2


def _print_scores(title: str, scores: dict[str, Score]) -> None:
    header = ["5 min", "The mid's", "Holds %", "Width / spread", "Now", "The mid's", "Band holds %"]
    forms = ("{:.2f}", "{:.2f}", "{:.0%}", "{:.2f}", "{:.2f}", "{:.2f}", "{:.0%}")
    rows = (
        [name, *(form.format(v).removesuffix("%") for form, v in zip(forms, own, strict=True))]
        for name, own in scores.items()
    )
    print_table([title, *header], rows)


def _summary(days: list[dict[str, Score]]) -> list[str]:
    wide = np.array([day[venue] for day in days for venue in real_books.WIDE])
    tight = Score(*np.array([day[venue] for day in days for venue in real_books.TIGHT]).T)
    own = Score(*wide.T)

    def spread_of(errors: Floats) -> str:
        return f"{np.median(errors):.1f} ({errors.max():.1f})"

    return [
        *map(spread_of, (own.window, own.windows_mid)),
        f"{100 * own.holds.mean():.0f} ({100 * own.holds.min():.0f})",
        f"{own.width.max():.2f}",
        *map(spread_of, (own.now, own.mid_now)),
        f"{(tight.window / tight.windows_mid).max():.3f}",
        f"{(tight.now / tight.mid_now).max():.3f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--days", type=int, default=2, help="tune with 1")
    parser.add_argument("--seed", type=int, default=2026, help="tune on any other seed")
    arguments = parser.parse_args()
    rng = np.random.default_rng(arguments.seed)
    simulated = {
        name: Score(*np.mean([score(*venue.draw(rng)) for _ in range(20)], axis=0))
        for name, venue in FLICKERING.items()
    }
    _print_scores("Simulated", simulated)

    venues = real_books.WIDE + real_books.TIGHT
    days = [
        {venue: score(day[venue], day[real_books.REFERENCE]) for venue in venues}
        for day in real_books.venue_days(arguments.folder)[: arguments.days]
    ]
    for number, day in enumerate(days, 1):
        _print_scores(f"Day {number}", day)
    if days:
        header = [
            "Day",
            "Wide: 5 min",
            "The mid's",
            "Holds %",
            "Width / spread",
            "Now",
            "The mid's",
        ]
        rows = [[number, *_summary([day])] for number, day in enumerate(days, 1)]
        print_table(
            [*header, "Tight: 5 min / the mid's", "Now / the mid's"],
            [*rows, ["All", *_summary(days)]],
        )
    liquid = real_books.liquid_books(arguments.folder).items()
    print_table(
        ["Liquid", "Squared error / the mid's"],
        ([n, f"{forecast_ratio(b):.3f}"] for n, b in liquid),
    )


if __name__ == "__main__":
    main()

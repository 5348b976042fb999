"""The price now and the forecast beside the mid: python -m benchmarks.markets [FOLDER OF DATA]

The folder holds markets/ and quotes/. docs/order-book-accuracy.md gives their sources.
"""

import argparse
from collections.abc import Iterator
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from benchmarks import real_books
from benchmarks.books import Book
from benchmarks.harness import print_table
from benchmarks.real_books import as_book
from benchmarks.thin_venues import score, snapshots
from estimators import PriceTracker
from estimators.common.arrays import Floats

_HORIZONS = (1, 5, 30)
_AT_THE_MONEY = (745, 747.5, 750, 752.5, 755)
_IN_THE_MONEY = (15, 100)
_TIGHT_ODDS = 0.02


class Judged(NamedTuple):
    ratio: float
    """Of the price's RMSE to the mid's."""
    holds: float


def _books(frame: pl.DataFrame, by: str) -> dict[str, Book]:
    return {name: as_book(own) for (name,), own in frame.partition_by(by, as_dict=True).items()}


def _judged(book: Book, judge: Book, every: int, later: int = 0) -> Judged:
    """By the judge's mid, wherever both have one."""
    time, price, low, high = snapshots(book, every)
    truth, mid = judge.mid_at(time + later), book.mid_at(time)
    known = np.isfinite(truth + mid) & (time >= judge.time[0])
    ours, mids = (np.mean((own - truth)[known] ** 2) for own in (price, mid))
    now = judge.mid_at(time)
    return Judged(np.sqrt(ours / mids), np.mean(((low <= now) & (now <= high))[known]))


def _options(frame: pl.DataFrame) -> Iterator[Judged]:
    """Each by put-call parity. In these bars an empty side is unchanged."""
    books = _books(frame.with_columns(pl.col("bid", "ask").forward_fill().over("symbol")), "symbol")
    minutes = np.unique(frame["time"].to_numpy())

    def mids(kind: str, strike: float) -> Floats:
        book = books[f"20151231_{kind}_{strike:g}"]
        return np.where(minutes >= book.time[0], book.mid_at(minutes), np.nan)

    forward = np.mean([k + mids("call", k) - mids("put", k) for k in _AT_THE_MONEY], axis=0)
    for name, book in books.items():
        _, kind, strike = name.split("_")
        worth = (forward - float(strike)) * (1 if kind == "call" else -1)
        if _IN_THE_MONEY[0] <= np.nanmean(worth) <= _IN_THE_MONEY[1]:
            truth = worth + mids("put" if kind == "call" else "call", float(strike))
            if np.isfinite(truth).any():
                yield _judged(book, Book(minutes, truth, truth), 60)


def prices_now(markets: dict[str, pl.DataFrame]) -> Iterator[tuple[str, Judged]]:
    favourite = markets["cricket"].filter(symbol="favourite")
    is_judge = (pl.col("in_play") == 1) & (pl.col("ask") - pl.col("bid") < _TIGHT_ODDS)
    judge = favourite.with_columns(pl.when(is_judge).then(1 - pl.col("bid", "ask")).name.keep())
    outsider = as_book(markets["cricket"].filter(symbol="outsider"))
    yield "Cricket, the outsider in play", _judged(outsider, as_book(judge), 5)
    dealers = _books(markets["nzdusd"], "venue")
    yield "NZD/USD at OANDA", _judged(dealers["oanda"], dealers["fxcm"], 1)
    yield "NZD/USD at FXCM", _judged(dealers["fxcm"], dealers["oanda"], 1)
    for name in ("bac", "ibm"):
        yield name.upper(), _judged(as_book(markets[name]), as_book(markets[name]), 1, later=5)
    options = np.array(list(_options(markets["options"])))
    yield f"{len(options)} options, on average", Judged(*options.mean(axis=0))
    yield "The worst of them", Judged(*options[options[:, 0].argmax()])


def forecast_errors(frame: pl.DataFrame, horizon: int) -> Floats:
    """The summed squared errors of the forecast, the size-weighted mid and the mid."""
    columns = {name: frame[name].to_numpy() for name in (*Book._fields, "bid_size", "ask_size")}
    found = PriceTracker(1, horizon=horizon).update(**columns)
    time, forecast = np.array([(s.time, s.forecast) for s in found], float).reshape(-1, 2).T
    rows = np.searchsorted(columns["time"], time, side="right") - 1
    _, bid, ask, bid_size, ask_size = (column[rows] for column in columns.values())
    weighted = (bid * ask_size + ask * bid_size) / (bid_size + ask_size)
    errors = np.array([forecast, weighted, (bid + ask) / 2]) - as_book(frame).mid_at(time + horizon)
    known = np.isfinite(errors).all(axis=0) & (time + horizon <= columns["time"][-1])
    return np.sum(errors[:, known] ** 2, axis=1)


def _with_sizes(markets: dict[str, pl.DataFrame], quotes: Path) -> dict[str, list[pl.DataFrame]]:
    options = markets["options"].with_columns(pl.col("bid_size", "ask_size").replace(0, None))
    taq = real_books.venue_frames(quotes)
    return {
        "BAC": [markets["bac"]],
        "IBM": [markets["ibm"]],
        **{
            f"Cricket, the {name}": [markets["cricket"].filter(symbol=name, in_play=1)]
            for name in ("favourite", "outsider")
        },
        "All options": [
            own.fill_null(strategy="forward") for own in options.partition_by("symbol")
        ],
        **{name: [frame] for name, frame in real_books.liquid_frames(quotes).items()},
        **{f"TAQ, exchange {name}": [day[name] for day in taq] for name in "NTB" if taq},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    folder = parser.parse_args().folder
    paths = list(folder.glob("markets/*.csv.gz")) if folder else []
    if not paths:
        print("Skipped: no folder with markets/ was given.")
        return
    markets = {path.name.partition(".")[0]: pl.read_csv(path) for path in paths}
    for name, frame in markets.items():  # so that the snapshots' times are numbers
        markets[name] = frame.with_columns(pl.col("time") - pl.col("time").min() // 3600 * 3600)
    print_table(
        ["Market", "RMSE / the mid's", "Band holds %"],
        ([name, f"{own.ratio:.3f}", f"{100 * own.holds:.0f}"] for name, own in prices_now(markets)),
    )
    dealers = _books(markets["nzdusd"], "venue")
    for name, other in permutations(dealers):
        own = score(dealers[name], dealers[other])
        print(
            f"Five-minute means at {name}: {own.window / own.windows_mid:.2f} times the mid's RMSE"
        )
    rows = []
    for name, frames in _with_sizes(markets, folder / "quotes").items():
        errors = [sum(forecast_errors(frame, h) for frame in frames) for h in _HORIZONS]
        rows.append([name, *(f"{e[0] / e[2]:.3f} ({e[1] / e[2]:.2f})" for e in errors)])
    print_table(["Book", *(f"{horizon} s" for horizon in _HORIZONS)], rows)


if __name__ == "__main__":
    main()

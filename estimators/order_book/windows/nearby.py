"""A window's price from the tightest quotes nearby, before and after it as well as in it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Integers
from estimators.common.checkpoints import checked, checkpoint
from estimators.common.compiled import kernel
from estimators.common.time_units import SECOND
from estimators.order_book.cleaning.rows import Rows
from estimators.order_book.now.bands import looking_back, looking_both_ways
from estimators.order_book.now.follower import Follower
from estimators.order_book.now.tightest import REACH

# The rows to each side that the filter needs to learn the book.
_MARGIN = 2_000
_FEWEST_SITES, _MOST_SITES = 60, 500
# While one quote stands, the band changes smoothly.
_SITES_OF_ONE_QUOTE = 6
_USUAL_Z = 1.96


class Span(NamedTuple):
    """A window's rows, with the one that stands into it, and its times."""

    first: int
    stop: int
    start: int
    end: int


class Nearby(NamedTuple):
    price: float
    low: float
    high: float
    """Means over the window. A bound is infinite if its side never has a quote."""
    step: float
    """The mean of the price less the mid."""
    last: float
    """The price at the window's end, from the rows up to then."""


def from_nearby_quotes(
    session: Rows, spans: Sequence[Span], tick: float, z: float
) -> Iterator[Nearby]:
    """One for each span. They ascend."""
    for run in _runs(spans):
        rows = slice(max(run[0].first - _MARGIN, 0), run[-1].stop + _MARGIN)
        yield from _means(session.take(rows), run, tick, REACH * z / _USUAL_Z)


def _runs(spans: Sequence[Span]) -> list[list[Span]]:
    """Spans whose margins overlap share one pass."""
    runs: list[list[Span]] = []
    for span in spans:
        if runs and span.first - runs[-1][-1].stop <= 2 * _MARGIN:
            runs[-1].append(span)
        else:
            runs.append([span])
    return runs


def _means(rows: Rows, spans: list[Span], tick: float, reach: float) -> Iterator[Nearby]:
    sites = [_sites(span) for span in checked(spans)]
    at, stops = np.concatenate(sites), np.cumsum([own.size for own in sites])
    follower = Follower(tick)
    past = follower.follow(rows, at)
    checkpoint()
    # It turns round with what it has learnt.
    turn = max(rows.time[-1], at[-1]) + 1
    future = follower.follow(_reversed(rows, turn), turn + (turn - at[::-1]) - 1)

    checkpoint()
    counted = np.isfinite(past["bid"]) | np.isfinite(past["ask"])
    lasts = looking_back(past[stops - 1])[:, 0]
    counted[stops - 1] = False
    starts = np.append(0, stops[:-1])
    bands = looking_both_ways(past, future, reach)
    steps = np.nan_to_num(bands[:, 0] - (past["bid"] + past["ask"]) / 2, posinf=0, neginf=0)
    sums = np.add.reduceat(np.where(counted, (*bands.T, steps), 0), starts, axis=1)
    means = sums / np.add.reduceat(counted, starts)
    return map(Nearby, *means.tolist(), lasts.tolist())


def _reversed(rows: Rows, turn: int) -> Rows:
    mirrored = Rows._make(map(np.empty_like, rows))
    return mirrored.take(slice(_mirror(rows, turn, mirrored)))


@kernel
def _mirror(rows: Rows, turn: int, mirrored: Rows) -> int:
    """A quote now arrives when it was replaced, or went stale. Returns the number of rows."""
    count, replaced = 0, turn
    for i in range(rows.time.size - 1, -1, -1):
        stood = int(min(replaced - rows.time[i], rows.fresh_for[i] * SECOND))
        if rows.fresh_for[i] > 0:
            mirrored.time[count] = turn + (turn - rows.time[i] - stood)
            mirrored.bid[count], mirrored.ask[count] = rows.bid[i], rows.ask[i]
            # A nanosecond more, so that rounding leaves no gap before the next.
            mirrored.state[count], mirrored.fresh_for[count] = rows.state[i], (stood + 1) / SECOND
            count += 1
        replaced = rows.time[i]
    return count


def _sites(span: Span) -> Integers:
    """Times spread evenly over the span, and then its last instant."""
    rows = span.stop - span.first
    count = min(max(rows, _FEWEST_SITES), _MOST_SITES) if rows > 1 else _SITES_OF_ONE_QUOTE
    offsets = (np.arange(count) + 0.5) * ((span.end - span.start) / count)
    return np.append(span.start + offsets.astype(np.int64), max(span.end - 1, span.start))

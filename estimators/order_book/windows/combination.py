"""From the two sides' fits to one price and an interval that allows for their disagreement."""

import math
from dataclasses import dataclass

import numpy as np

from estimators.common.records import changed
from estimators.order_book.results import SideEstimate
from estimators.order_book.shrinking import beyond_noise
from estimators.order_book.windows.side import FEWEST_CHANGES, Changes, SideFit, fit_side
from estimators.results import Caveat, ConfidenceInterval

SIGNS = {"bid": -1.0, "ask": 1.0}
_BRACKETED_TICKS = 1.5
# With so few changes, the variance of a step from the mid is taken to be twice what they show.
_CHANGES_TO_TRUST = 50

_BRACKETED = Caveat(
    "price_bracketed",
    "The spread is mostly one tick, so the quotes only bracket the price. The estimate is the mid, "
    "and the interval is at least the spread.",
    "note",
)
_FEW_CHANGES = Caveat(
    "few_price_changes",
    f"A side changed price fewer than {FEWEST_CHANGES} times, so the estimate says little more "
    "than the quotes do, and the interval is wide. Give a longer `window`.",
    "note",
)
ONE_SIDE = Caveat(
    "one_side_only",
    "Only one side has quotes, so a lasting gap between it and the efficient price cannot be seen. "
    "On real books that gap is usual. Send both sides.",
)
_DISAGREE = Caveat(
    "sides_disagree",
    "The bids and the asks point to different prices, as when quotes keep a lasting distance from "
    "the efficient price. The interval spans both; the mid is about as good here.",
    "note",
)


@dataclass(frozen=True)
class Precision:
    tick: float
    level: float
    z: float
    lowest: float
    """Zero if all prices are above it."""

    def interval(self, low: float, high: float) -> ConfidenceInterval:
        return ConfidenceInterval(max(low, self.lowest), high, self.level, "normal")


@dataclass(frozen=True)
class Price:
    estimate: float
    variance: float
    interval: ConfidenceInterval
    sides: dict[str, SideEstimate]
    warnings: tuple[Caveat, ...]


def price_from_one_side(name: str, side: Changes, seconds: float, precision: Precision) -> Price:
    n = side.prices.size
    if n >= FEWEST_CHANGES:
        fit, warnings = fit_side(side, precision.tick), [ONE_SIDE]
    else:  # the offset is only known to be of the size of the side's own range
        least = precision.tick or float(np.ptp(side.prices)) or abs(side.mean)
        offset = side.mean - float(side.prices.min()) + least
        fit = SideFit(offset, max(offset, float(np.ptp(side.prices))) ** 2, 1 / n, n)
        warnings = [ONE_SIDE, _FEW_CHANGES]
    result = _side_estimate(name, side, fit, 0.0, seconds, precision)
    # All that the market is known to allow has been quoted, as for a probability near 0 or 1.
    estimate = SIGNS[name] * max(side.mean - fit.offset, float(side.prices.min()))
    sides = {name: changed(result, estimate=estimate)}
    return Price(estimate, result.variance, result.confidence_interval, sides, tuple(warnings))


def price_from_both_sides(
    bid: Changes, ask: Changes, seconds: float, drift: float, precision: Precision
) -> Price:
    """`drift` is the variance that comes from the price moving between rows."""
    spread, sides = max(ask.mean + bid.mean, 0.0), {"bid": bid, "ask": ask}
    mid = (ask.mean - bid.mean) / 2
    # The price lies within the spread, unless quotes are so rare that it moves that far.
    reach = spread / 2 + max(precision.z * math.sqrt(drift) - spread / 4, 0.0)

    one_tick = spread <= _BRACKETED_TICKS * precision.tick
    if one_tick or min(bid.prices.size, ask.prices.size) < FEWEST_CHANGES:
        variance = max(spread, precision.tick) ** 2 / 12 + drift
        reach = max(reach, precision.tick / 2)
        own = variance - precision.tick**2 / 12
        results = {
            name: _side_estimate(
                name,
                side,
                SideFit(spread / 2, own, 1 / side.prices.size, side.prices.size),
                0.0,
                seconds,
                precision,
            )
            for name, side in sides.items()
        }
        interval = precision.interval(mid - reach, mid + reach)
        return Price(mid, variance, interval, results, (_BRACKETED if one_tick else _FEW_CHANGES,))

    fits = {name: fit_side(side, precision.tick) for name, side in sides.items()}
    gap = spread - fits["bid"].offset - fits["ask"].offset
    noise = fits["bid"].variance + fits["ask"].variance
    # A gap beyond the noise gives each side an error of its own, such that the centre's variance
    # is that of a price anywhere in the gap.
    between = max(gap * gap - noise, 0.0) / 6
    on_ask = (fits["bid"].variance + between) / (noise + 2 * between)
    estimate = -bid.mean + fits["bid"].offset + on_ask * gap
    estimate = min(max(estimate, mid - spread / 2), mid + spread / 2)
    variance = on_ask * (fits["ask"].variance + between) + precision.tick**2 / 12
    step = estimate - mid
    doubt = variance * (1 + _CHANGES_TO_TRUST / min(bid.prices.size, ask.prices.size))
    taken = beyond_noise(step, doubt)
    half = precision.z * math.sqrt(variance)
    interval = precision.interval(
        mid + max(min(step, taken) - half, -reach), mid + min(max(step, taken) + half, reach)
    )
    results = {
        name: _side_estimate(name, side, fits[name], between, seconds, precision)
        for name, side in sides.items()
    }
    disagree = abs(gap) > max(3 * math.sqrt(noise), precision.tick, spread / 4)
    return Price(mid + taken, variance, interval, results, (_DISAGREE,) if disagree else ())


def _side_estimate(
    name: str, side: Changes, fit: SideFit, between: float, seconds: float, precision: Precision
) -> SideEstimate:
    estimate = SIGNS[name] * (side.mean - fit.offset)
    # Where the price sits within a tick does not average out unless it crosses many.
    variance = fit.variance + between + precision.tick**2 / 12
    error = math.sqrt(variance)
    return SideEstimate(
        estimate=estimate,
        variance=variance,
        standard_error=error,
        confidence_interval=precision.interval(
            estimate - precision.z * error, estimate + precision.z * error
        ),
        block_size=fit.block_share * seconds,
        n=side.prices.size,
        edge_points=fit.edge_points,
        quote=SIGNS[name] * side.mean,
    )

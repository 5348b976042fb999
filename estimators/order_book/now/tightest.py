"""The tightest recent quote of a side, which bounds the price.

It is the apex of the paper's envelope for beta = 1/2, in a clock that counts the price's variance.
Bids are negated, so that both sides lie above the price.
"""

import numpy as np

from estimators.common.arrays import Record
from estimators.common.compiled import kernel

# The standard deviations by which the price may have moved since a quote stood.
REACH = 2.5
# A quote takes over from a tighter, older one if it will still be the better at twice that age.
_TAKEOVER = (np.sqrt(2) - 1) * REACH

SIDE = np.dtype(
    [
        ("quote", "f8"),  # infinite while none stands
        ("step", "f8"),  # by which the last row changed it
        ("tightest", "f8"),
        ("stood_at", "f8"),
        ("changes", "f8"),
    ]
)


@kernel
def requote(side: Record, quote: float) -> None:
    side.step = abs(quote - side.quote) if quote != side.quote else 0.0
    side.quote = quote


@kernel
def stand(side: Record, clock: float) -> None:
    """The side's quote was believed until then."""
    behind = side.quote - side.tightest
    # Without a branch, since tight quotes come at random.
    is_better = max(behind, 0.0) ** 2 <= _TAKEOVER**2 * (clock - side.stood_at)
    takes_over = is_better & (side.quote < np.inf)
    side.tightest = side.quote if takes_over else side.tightest
    side.stood_at = clock if takes_over else side.stood_at


@kernel
def lift(side: Record, opposite: float) -> None:
    """An old quote that a new one has crossed still bounds the price, but ages by that move."""
    if opposite > side.tightest:
        side.stood_at -= (opposite - side.tightest) ** 2
        side.tightest = opposite


@kernel
def bound(side: Record, clock: float) -> float:
    return float(min(side.quote, side.tightest + REACH * np.sqrt(clock - side.stood_at)))

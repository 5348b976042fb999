"""From single exchanges' or single sides' quotes to the best bid and ask that stand."""

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel


def no_standing_quotes(venues: int) -> Floats:
    """A row of bids and a row of asks, with a column for each exchange."""
    return np.repeat([[-np.inf], [np.inf]], venues, axis=1)


@kernel
def consolidate(bid: Floats, ask: Floats, venue: Indices, unchanged: bool, standing: Floats) -> int:
    """Replace each row with the best quotes that stand on any exchange.

    Feeds miss withdrawals, so a standing quote that a newer one meets is taken to be gone.
    An exchange may lock its own book, though, as brokers without a spread do.
    Returns the number of rows that crossed one.
    """
    bids, asks = standing[0], standing[1]
    overtaken = 0
    for i in range(bid.size):
        if bid[i] > ask[i]:
            continue
        overtaken += (bids.max() > ask[i] and np.isnan(bid[i])) or (
            asks.min() < bid[i] and np.isnan(ask[i])
        )
        for other in range(bids.size):
            may_lock = other == venue[i]
            if bids[other] > ask[i] or (bids[other] == ask[i] and not may_lock):
                bids[other] = -np.inf
            if asks[other] < bid[i] or (asks[other] == bid[i] and not may_lock):
                asks[other] = np.inf
        if not (unchanged and np.isnan(bid[i])):
            bids[venue[i]] = -np.inf if np.isnan(bid[i]) else bid[i]
        if not (unchanged and np.isnan(ask[i])):
            asks[venue[i]] = np.inf if np.isnan(ask[i]) else ask[i]
        bid[i] = bids.max() if bids.max() > -np.inf else np.nan
        ask[i] = asks.min() if asks.min() < np.inf else np.nan
    return overtaken

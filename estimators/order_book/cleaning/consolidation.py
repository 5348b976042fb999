"""From single exchanges' or single sides' quotes to the best bid and ask that stand.

Feeds miss withdrawals. So of two quotes that cross, the older is taken to be gone.
"""

from collections import Counter

import numpy as np

from estimators.common.arrays import Floats, Indices, Record, Records
from estimators.common.compiled import kernel
from estimators.order_book.cleaning.rows import CROSSED, Rows, States

_VENUE = np.dtype(
    [(name, "f8") for name in ("bid", "ask", "sent_bid", "sent_ask", "bid_size", "ask_size")]
    + [("was_sound", "?")],
    align=True,
)
_NOTHING_STANDS = np.array([(-np.inf, np.inf, *[np.nan] * 4, False)], _VENUE)
_ONE_VENUE = np.empty(0, np.intp)


class Venues:
    def __init__(self) -> None:
        self._standing = _NOTHING_STANDS.copy()

    def merge(self, rows: Rows, sizes: Floats, venue: Indices | None, counts: Counter[str]) -> None:
        """Each row becomes the best quotes of all venues, and the sizes at those prices.

        NaN stands for a side that has no quote, and for a size that is not known.
        """
        if venue is None:
            venue = _ONE_VENUE
        elif (more := venue.max() + 1 - self._standing.size) > 0:
            self._standing = np.append(self._standing, _NOTHING_STANDS.repeat(more))
        counts["crossed"] += _merge(self._standing, rows.bid, rows.ask, rows.state, sizes, venue)


@kernel
def _merge(
    standing: Records, bid: Floats, ask: Floats, state: States, sizes: Floats, venue: Indices
) -> int:
    crossed = 0
    only, is_plain = standing[0], standing.size == 1 and not sizes.size
    for i in range(bid.size):
        own = venue[i] if venue.size else 0
        if is_plain and 0 < ask[i] - bid[i] < np.inf:  # the row is the whole book
            only.bid, only.ask, only.was_sound = bid[i], ask[i], True
            only.sent_bid, only.sent_ask = bid[i], ask[i]
            continue
        is_crossed = _stand(standing[own], bid[i], ask[i])
        best_bid, best_ask = standing[own].bid, standing[own].ask
        new_bid = best_bid if bid[i] == bid[i] else -np.inf
        new_ask = best_ask if ask[i] == ask[i] else np.inf
        for k in range(standing.size):
            if k != own:  # a venue may lock its own book, as brokers without a spread do
                other = standing[k]
                other.bid = other.bid if other.bid < new_ask else -np.inf
                other.ask = other.ask if other.ask > new_bid else np.inf
                best_bid, best_ask = max(best_bid, other.bid), min(best_ask, other.ask)
        if sizes.size:
            own_venue = standing[own]
            own_venue.bid_size = _size(sizes[i, 0], bid[i], own_venue.bid_size)
            own_venue.ask_size = _size(sizes[i, 1], ask[i], own_venue.ask_size)
            sizes[i, 0] = sizes[i, 1] = 0.0
            for k in range(standing.size):
                sizes[i, 0] += standing[k].bid_size if standing[k].bid == best_bid else 0.0
                sizes[i, 1] += standing[k].ask_size if standing[k].ask == best_ask else 0.0
        bid[i] = best_bid if best_bid > -np.inf else np.nan
        ask[i] = best_ask if best_ask < np.inf else np.nan
        if is_crossed:
            crossed += 1
            if best_ask - best_bid == np.inf:
                state[i] = CROSSED
    return crossed


@kernel
def _size(sent: float, price: float, standing: float) -> float:
    """A side that is unchanged keeps its size, unless the row has a new one."""
    if 0 < sent < np.inf:
        return sent
    return standing if price != price else np.nan


@kernel
def _stand(venue: Record, bid: float, ask: float) -> bool:
    """Take in a venue's row, and say whether it crosses that venue's own book."""
    if bid > ask:
        # A ghost stands while the other side moves. A book that is always crossed has its sides
        # swapped instead.
        has_ghost = venue.was_sound and venue.sent_bid > venue.sent_ask
        if bid != venue.sent_bid or ask != venue.sent_ask:
            venue.bid = bid if has_ghost and ask == venue.sent_ask else -np.inf
            venue.ask = ask if has_ghost and bid == venue.sent_bid else np.inf
        venue.sent_bid, venue.sent_ask = bid, ask
        return True
    venue.sent_bid, venue.sent_ask = bid, ask
    venue.was_sound |= 0 < ask - bid < np.inf
    venue.bid = bid if bid == bid else venue.bid
    venue.ask = ask if ask == ask else venue.ask
    if venue.bid <= venue.ask:
        return False
    venue.bid = bid if bid == bid else -np.inf
    venue.ask = ask if ask == ask else np.inf
    return True

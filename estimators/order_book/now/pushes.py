"""The price's variance in a second, from a path that moves only when a quote pushes it.

A quote that flickers away pushes nothing, so it cannot pass for a move of the price.
"""

import numpy as np

from estimators.common.arrays import Record
from estimators.common.compiled import inlined_kernel

# A block has so many pushes, and can claim so many times the variance that was expected of it.
_PUSHES, _BLOCK_DECAY, _LARGEST_BLOCK = 3, 0.93, 25.0
# In usual distances and deviations: how far the path may trail the filter.
_SLACK = 5.0

PATH = np.dtype(
    [
        ("rate", "f8"),
        ("price", "f8"),
        ("pushes", "i8"),
        ("block_price", "f8"),  # NaN for a block that is not to count
        ("block_seconds", "f8"),
        ("squares", "f8"),
        ("seconds", "f8"),
    ]
)


@inlined_kernel
def push(path: Record, state: Record, bid: float, ask: float) -> None:
    """`state` is the filter's."""
    # Beside a stub, nothing would push it that way, so it trails the filter at a distance.
    slack = _SLACK * (state.distance + np.sqrt(state.variance))
    pushed = min(max(path.price, bid, state.price - slack), ask, state.price + slack)
    path.pushes += pushed != path.price
    path.price = pushed
    if path.pushes < _PUSHES or path.block_seconds == 0:
        return
    # To push it by d the other way, the price must first cross the gap g. That takes d (d + g).
    move = abs(pushed - path.block_price)
    square = move * (move + 2 * state.distance)
    if square == square:
        most = max(_LARGEST_BLOCK * path.rate * path.block_seconds, path.squares)
        path.squares = _BLOCK_DECAY * path.squares + min(square, most)
        path.seconds = _BLOCK_DECAY * path.seconds + path.block_seconds
        path.rate = max(path.squares / path.seconds, path.rate / 2)
    path.block_price, path.block_seconds, path.pushes = pushed, 0.0, 0

"""The efficient price's integrated variance, from the rolling minima of each side's changes.

With z the minimum over K changes, a gap of K more changes adds K sigma^2 whatever the noise's law:

    sigma^2 = (mean (z[i + 2K] - z[i])^2 - mean (z[i + K] - z[i])^2) / K

The idea of block minima is that of Bibinger, Jirak and Reiss (2016).
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel
from estimators.order_book.results import Volatility

FEWEST_CHANGES = 30
_FEWEST_BLOCKS, _BLOCKS_IN_BATCH, _FEWEST_BATCHES, _MOST_BATCHES = 6, 12, 4, 40
# The two mean squares are as 2.38 to 1 for a Brownian motion, and equal for noise.
_LEAST_GROWTH = 1.45
# The estimate's relative variance is about this times K over the changes, when noise is small.
_VARIANCE_FACTOR = 6.0
_CRITICAL_VALUE = 3.3


class _SideVariance(NamedTuple):
    value: float
    error: float
    smoother: float
    """The value at twice the K, where offsets that last leave less bias."""
    blocks: float
    batches: int


def volatility(sides: Iterable[Floats], level: float) -> Volatility | None:
    """Each side has its changes of price, turned so that they lie above the efficient price."""
    found = [_SideVariance(*_ladder(side)) for side in sides if side.size >= FEWEST_CHANGES]
    if not (found := [side for side in found if side.blocks]):
        return None
    total = sum(side.blocks for side in found)
    # The sides follow one path, so their errors are taken to add up in full.
    value, error, smoother = (sum(s[k] * s.blocks for s in found) / total for k in range(3))
    freedom = 2 / 3 * (max(side.batches for side in found) - 1)
    reach = math.exp(min(-special.stdtrit(freedom, (1 - level) / 2) * error / value, 50))
    # Twice the K has twice the variance. Offsets that last only ever add, so that guards one side.
    low = min(value / reach, max(smoother, value / 2) / reach ** math.sqrt(2))
    high = max(value, smoother) * reach
    return Volatility(math.sqrt(value), math.sqrt(low), math.sqrt(high))


@kernel
def _ladder(y: Floats) -> tuple[float, float, float, float, int]:
    """Double K until the price outweighs the noise, and the next two agree. No blocks if never."""
    n = y.size
    batches = min(max(n // (4 * _BLOCKS_IN_BATCH), _FEWEST_BATCHES), _MOST_BATCHES)
    rungs = int(math.log2(n / _FEWEST_BLOCKS))
    sums, growths = np.empty((rungs, batches)), np.empty(rungs)
    z, built = y.copy(), 0
    for rung in range(rungs - 1):
        while built < min(rung + 3, rungs):
            half = 2**built
            _double(z[: n - half + 1], half)
            growths[built] = _batch_sums(z[: n - 2 * half + 1], 2 * half, n, sums[built])
            built += 1
        size, value = 2 ** (rung + 1), sums[rung].sum()
        agrees = growths[rung] >= _LEAST_GROWTH
        for other in range(rung + 1, built):
            agrees = agrees and _agree(sums[rung], sums[other], 2 ** (other + 1) / n)
        if agrees:
            merged = _merged(sums[rung], max(n // (size * _BLOCKS_IN_BATCH), _FEWEST_BATCHES))
            error = max(_error(merged), value * np.sqrt(_VARIANCE_FACTOR / 2 * size / n))
            return value, error, sums[rung + 1].sum(), n / size, merged.size
    return 0.0, 0.0, 0.0, 0.0, 0


@kernel
def _double(z: Floats, half: int) -> None:
    """From minima over `half` changes to those over twice as many, in place."""
    later = z[half:]
    for i in range(later.size):
        z[i] = min(z[i], later[i])


@kernel
def _batch_sums(z: Floats, size: int, n: int, sums: Floats) -> float:
    """Each batch's share of the estimate. Returns the ratio of the two mean squares."""
    terms, all_near, all_far = z.size - 2 * size, 0.0, 0.0
    for batch in range(sums.size):
        start, stop = batch * terms // sums.size, (batch + 1) * terms // sums.size
        first, second, third = z[start:stop], z[start + size :], z[start + 2 * size :]
        near = far = 0.0
        for i in range(first.size):
            near += (second[i] - first[i]) ** 2 + (third[i] - second[i]) ** 2
            far += (third[i] - first[i]) ** 2
        sums[batch] = (far - near / 2) * n / (terms * size)
        all_near, all_far = all_near + near / 2, all_far + far
    return all_far / all_near


@kernel
def _agree(rough: Floats, smooth: Floats, share: float) -> bool:
    """Far quotes that last make the batches vary wildly, so the error is capped by the theory's."""
    expected = abs(smooth.sum()) * np.sqrt(_VARIANCE_FACTOR * share)
    differences = rough - smooth
    return bool(abs(differences.sum()) <= _CRITICAL_VALUE * min(_error(differences), 2 * expected))


@kernel
def _merged(sums: Floats, most: int) -> Floats:
    count = min(most, sums.size)
    merged = np.empty(count)
    for k in range(count):
        merged[k] = sums[k * sums.size // count : (k + 1) * sums.size // count].mean()
    return merged * (sums.size / count)


@kernel
def _error(sums: Floats) -> float:
    """Of their total, from neighbours' differences, so that a slow change of pace adds nothing."""
    squares = 0.0
    for k in range(1, sums.size):
        squares += (sums[k] - sums[k - 1]) ** 2
    return float(np.sqrt(squares / 2 * sums.size / (sums.size - 1)))

"""What dependence adds to the variance of a quantile, by batch means."""

import numpy as np

from estimators.common.arrays import Flags


def variance_inflation(
    beyond: Flags, tau: float, cluster_size: int, terms: int
) -> tuple[float, float]:
    """How much more the count of rows beyond varies by batch than for independent rows.

    Also the batches that this rests on.
    """
    if cluster_size == 1:
        return 1.0, np.inf
    batches = max(beyond.size // (2 * cluster_size), 2)
    starts = np.arange(batches) * beyond.size // batches
    sums = np.add.reduceat(beyond - beyond.mean(), starts)
    # The curve has used up as many batches as it has terms.
    free = max(batches - terms, batches / 4)
    return max(float(sums @ sums) * batches / free / (beyond.size * tau * (1 - tau)), 1.0), free

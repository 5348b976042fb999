"""Neyman's smooth test of a trend. It sees a slope in a sample too small for block minima."""

import numpy as np
from scipy import special

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel

_MOST_RANKED = 2048


def chance_of_trend(y: Floats) -> float:
    """Normal scores are regressed on one cosine, and on four, with Bonferroni's correction."""
    y = np.ascontiguousarray(y[:: 1 + y.size // _MOST_RANKED])
    if not (tried := [terms for terms in (1, 4) if y.size > 3 * terms]):
        return 1.0
    left = _unexplained(special.ndtri(_mid_ranks(y, y.argsort()))).tolist()
    return len(tried) * min(
        float(special.betainc((y.size - 1 - k) / 2, k / 2, left[k - 1])) for k in tried
    )


@kernel
def _mid_ranks(y: Floats, order: Indices) -> Floats:
    """As shares of the rows."""
    ranks, first = np.empty(y.size), 0
    for stop in range(1, y.size + 1):
        if stop == y.size or y[order[stop]] > y[order[first]]:
            for k in range(first, stop):
                ranks[order[k]] = (first + stop) / (2 * y.size)
            first = stop
    return ranks


@kernel
def _unexplained(scores: Floats) -> Floats:
    """The share of their variance that the first one to four cosines leave."""
    n, products, total, squares = scores.size, np.zeros(4), 0.0, 0.0
    for i, score in enumerate(scores):
        wave = cosine = np.cos(np.pi * (i + 0.5) / n)
        total, squares, before = total + score, squares + score * score, 1.0
        for k in range(4):
            products[k] += wave * score
            wave, before = 2 * cosine * wave - before, wave
    left, share = np.ones(4), 1.0
    for k in range(4 if squares else 0):
        share -= products[k] ** 2 * 2 / (n * squares - total * total)
        left[k] = max(share, 0.0)
    return left

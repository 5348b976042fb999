"""The simplest form that the rows do not refute, for each segment: flat, a line, or a curve.

A form is refuted if the minima of 2, 4, 8 or more blocks lie higher above it than by chance. Their
ranks test that for any law of independent errors. Their heights see more, but need a sharp edge.
"""

from collections.abc import Iterator, Sequence
from typing import SupportsFloat

import numpy as np
from scipy import special

from estimators.common.arrays import Floats
from estimators.common.checkpoints import checkpoint
from estimators.edge.rate import InverseRate
from estimators.envelopes.envelope import CURVED, FLAT, LINE
from estimators.envelopes.straight import straight_envelope
from estimators.sample.sample import Sample
from estimators.sample.segments import segments
from estimators.survey.lines import heights_above, resistant_line, supporting_line

# The tests' levels. Many floors are flat, and a needless curve has six times the error. A floor
# that slopes or steps is likely to bend too, so a line and pieces are given up more readily.
IF_FLAT, IF_MOVING = 0.02, 0.05
_BY_RANKS = {FLAT: 0.005, LINE: IF_MOVING}
_SHORTEST_BLOCK = 4
_MOST_MEASURED, _MOST_RANKED = 32, 2048


def simplest_forms(sample: Sample) -> tuple[int, ...]:
    return tuple(_simplest_form(segment) for _, segment in segments(sample))


def _simplest_form(segment: Sample) -> int:
    checkpoint()
    if _chance_by_ranks(segment, FLAT) > _BY_RANKS[FLAT] and chance_of_trend(segment.y) > IF_FLAT:
        return FLAT
    return LINE if _chance_by_ranks(segment, LINE) > _BY_RANKS[LINE] else CURVED


def holds_in_all_segments(sample: Sample, form: int) -> bool:
    """A form that the caller gave is believed until the strictest test refutes it."""
    chances = [_chance_by_ranks(segment, form) for _, segment in segments(sample)]
    return _least_of(chances) > _BY_RANKS[FLAT]


def _chance_by_ranks(segment: Sample, form: int) -> float:
    """The supporting line is the best on a sharp edge, and a resistant one on a soft edge."""
    x, y = segment.x, segment.y
    if form == FLAT or segment.n < _SHORTEST_BLOCK:
        return _ranked(segment, y, form)
    lines = (fit(x, y) for fit in (supporting_line, resistant_line))
    return max(_ranked(segment, heights_above(line, x, y), form) for line in lines)


def _ranked(segment: Sample, heights: Floats, terms: int) -> float:
    """As exponential scores, the minima of m blocks times their rows sum to m - 1 on average, with
    half that variance and three quarters of it as third moment. A shifted Gamma law matches these.
    """
    ordered, chances = np.sort(heights), []
    for minima, _ in _block_minima(segment, heights, segment.n // _SHORTEST_BLOCK, terms):
        shares, free = ordered.searchsorted(minima) / segment.n, minima.size - terms
        # Points do not run out as rows do, so their shares are scores already.
        scores = shares if segment.model == "points" else -np.log1p(-shares)
        excess = max(segment.n * scores.mean() - free / 3, 0.0)
        chances.append(special.gammaincc(8 * free / 9, excess / 0.75))
    return _least_of(chances)


def is_refuted_by_heights(sample: Sample, forms: tuple[int, ...], rate: InverseRate) -> bool:
    """By an F test on all segments together, none of them curved.

    `rate` is from above a rougher envelope.
    """
    most = min(_MOST_MEASURED, sample.n // _SHORTEST_BLOCK)
    sums, counts = np.zeros((2, most.bit_length()))
    for (_, segment), form in zip(segments(sample), forms, strict=True):
        if segment.n == 0:
            continue
        heights = segment.y - straight_envelope(segment, form).surface.at(segment.x)
        own = min(most, segment.n // _SHORTEST_BLOCK)
        for minima, x in _block_minima(segment, heights, own, form):
            halvings = minima.size.bit_length() - 1
            worth = rate.values[rate.stretch_of(x)].mean()
            sums[halvings] += segment.exposure * minima.mean() / worth
            counts[halvings] += minima.size - form
    pairs = zip(sums.tolist(), counts.tolist(), strict=True)
    spacings = float(rate.spacings.sum())
    chance = _least_of([special.fdtrc(2 * k, 2 * spacings, total / k) for total, k in pairs if k])
    return chance < (IF_FLAT if forms == (FLAT,) else IF_MOVING)


def _least_of(chances: Sequence[SupportsFloat]) -> float:
    """By Bonferroni's bound."""
    return min(map(float, chances)) * len(chances) if chances else 1.0


def _block_minima(
    segment: Sample, heights: Floats, most: int, terms: int
) -> Iterator[tuple[Floats, Floats]]:
    """From many blocks to few. They have equal rows, or for points equal lengths."""
    blocks = 1 << most.bit_length() >> 1
    if blocks <= terms:
        return
    starts = np.arange(blocks) * segment.n // blocks
    if segment.model == "points":
        starts = segment.x.searchsorted(segment.low + segment.length * np.arange(blocks) / blocks)
    minima = np.minimum.reduceat(np.append(heights, np.inf), starts)
    minima[np.diff(starts, append=segment.n) == 0] = np.inf
    x = segment.x[np.minimum(starts, segment.n - 1)]
    while minima.size > terms:
        yield minima, x
        minima = np.minimum(minima[::2], minima[1::2])


def chance_of_trend(y: Floats) -> float:
    """By Neyman's smooth test: normal scores are regressed on one cosine, and on four.

    A small sample shows a slope this way, although its minima do not.
    """
    y = y[:: 1 + y.size // _MOST_RANKED]
    n, ordered = y.size, np.sort(y)
    if n == 0 or ordered[0] == ordered[-1]:
        return 1.0
    scores = special.ndtri((ordered.searchsorted(y) + ordered.searchsorted(y, "right")) / (2 * n))
    scores -= scores.mean()
    waves = np.cos(np.outer(np.arange(1, 5), np.pi * (np.arange(n) + 0.5) / n))
    left = 1 - np.cumsum((waves @ scores) ** 2) * 2 / n / (scores @ scores)
    tried = [terms for terms in (1, 4) if n > 3 * terms]
    return _least_of([special.betainc((n - 1 - k) / 2, k / 2, max(left[k - 1], 0)) for k in tried])

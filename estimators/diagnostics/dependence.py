"""Checking that neighbouring errors are independent."""

from collections.abc import Iterator

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.envelopes.envelope import Envelope
from estimators.results import Caveat
from estimators.sample.sample import Sample
from estimators.selection.findings import Findings
from estimators.selection.rough_fit import MOST_ROWS

_CRITICAL_VALUE = 3.2
_FAR_LAG = 8
_RUN = 64


def serial_dependence(found: Findings) -> Iterator[Caveat]:
    fit, rough = found.fit, found.rough
    if rough is None or fit.sample.dimensions > 1:
        return
    # Curve that the envelope does not follow would look like dependence.
    follows_slopes = fit.family is not None and fit.family.follows_slopes
    share = rough.envelope.edge.size / rough.sample.n
    is_rougher = follows_slopes and fit.envelope.edge.size > share * fit.sample.n
    yield from _alike_neighbours(fit.sample, fit.envelope if is_rougher else rough.envelope)


def _alike_neighbours(sample: Sample, reference: Envelope) -> Iterator[Caveat]:
    """Without dependence, a height is as often nearer its next neighbour's as a later one's."""
    rows: slice | Indices = slice(None)
    if sample.n > MOST_ROWS:  # runs of neighbours, spread over the sample
        starts = np.arange(MOST_ROWS // _RUN) * (sample.n // (MOST_ROWS // _RUN))
        rows = (starts[:, None] + np.arange(_RUN)).ravel()
    x = sample.x[rows]
    heights = sample.y[rows] - reference.surface.at(x)
    nearer, count = _count_nearer(x, heights, _RUN if sample.n > MOST_ROWS else sample.n)
    if count and nearer / count - 0.5 > max(0.55 * _CRITICAL_VALUE / np.sqrt(count), 0.03):
        yield Caveat(
            "serial_dependence",
            "Neighbouring errors are alike, so the data hold fewer independent observations than "
            "rows and the interval may be too narrow. Remove repeats, or keep every k-th row.",
        )


@kernel
def _count_nearer(x: Floats, heights: Floats, run: int) -> tuple[int, int]:
    nearer = count = 0
    for start in range(0, x.size, run):
        for i in range(start, start + run - _FAR_LAG):
            margin = abs(heights[i + _FAR_LAG] - heights[i]) - abs(heights[i + 1] - heights[i])
            counts = (x[i] < x[i + 1] < x[i + _FAR_LAG]) & (abs(margin) > 0)  # ties have no order
            nearer, count = nearer + (counts & (margin > 0)), count + counts
    return nearer, count

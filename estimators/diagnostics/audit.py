"""Checking what was given or assumed against an envelope that assumes very little."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.edge.rate import RATE_NAMES
from estimators.envelopes.envelope import Envelope
from estimators.results import Caveat
from estimators.sample.sample import Sample
from estimators.selection.boundary import Fit
from estimators.selection.comparison import Cells
from estimators.selection.rough_fit import MOST_ROWS, Reference

_CRITICAL_VALUE = 3.2
_FAR_LAG = 8
_RUN = 64


def audit(fit: Fit, reference: Reference) -> Iterator[Caveat]:
    tested = fit.selection is not None and fit.method == "smooth"
    if reference.soft_edge:
        other = "upper" if fit.sample.sign > 0 else "lower"
        yield Caveat(
            "no_sharp_edge",
            "The data thin out towards the boundary instead of ending at it, as with two-sided "
            f"noise or the wrong side. Do not rely on the interval. Try side {other}, and for "
            "two-sided noise use an ordinary mean.",
        )
    else:  # both checks need a sharp edge
        if not tested:
            yield from _shape_rejected(fit, reference)
        if not fit.knowledge.is_empty:
            yield from _rate_rejected(fit, reference)
    if fit.sample.dimensions == 1:
        # Curve that the envelope does not follow would look like dependence.
        share = reference.envelope.edge.size / reference.sample.n
        rougher = tested and fit.envelope.edge.size > share * fit.sample.n
        yield from _serial_dependence(fit.sample, fit.envelope if rougher else reference.envelope)


def _shape_rejected(fit: Fit, reference: Reference) -> Iterator[Caveat]:
    sample, rate = reference.sample, reference.rate
    # Rounding that the fit ignored is not the shape's fault.
    surface = fit.envelope.surface.lifted(1.5 * (sample.resolution - fit.sample.resolution))
    tested = Envelope(
        surface, np.flatnonzero(sample.y <= surface.at(sample.sites) + sample.y_slack)
    )
    cells = Cells(sample, reference.envelope.edge)
    rough = cells.region(reference.envelope, None)
    if cells.shortfall(rough, cells.region(tested, rough), rate).score <= _CRITICAL_VALUE:
        return
    finding = (
        "The envelope leaves empty room between itself and the data, so the estimate is biased"
    )
    if fit.selection is not None:
        if not fit.selection.too_rough:  # or it has been said
            yield Caveat("boundary_too_rough", f"{finding}. Use auto, which follows slopes.")
    elif fit.method == "smooth":
        yield Caveat("curvature_too_small", f"{finding}. Raise curvature, or omit it.")
    elif fit.constraint.radius is not None:
        also = ", and check direction" if fit.constraint.direction else ""
        yield Caveat("radius_too_small", f"{finding}. Raise radius or omit it{also}.")
    else:
        yield Caveat(
            "shape_rejected",
            f"{finding}: the boundary is not {fit.method} as asked. Check direction and side, or "
            "use auto without direction.",
        )


def _rate_rejected(fit: Fit, reference: Reference) -> Iterator[Caveat]:
    name = RATE_NAMES[fit.sample.model]
    claim = "homogeneous" if fit.knowledge.inverse_rate is None else name
    rate, shares = reference.rate, reference.spacings.shares
    found = rate.typical / reference.thinning
    error = np.sqrt(shares**2 @ (1 / rate.spacings) + (shares @ rate.shared_error) ** 2)
    # The likelihood ratio for one rate in all stretches.
    pooled = np.average(rate.values, weights=rate.spacings)
    deviance = 2 * rate.spacings @ np.log(pooled / rate.values)
    deviance /= 1 + max(rate.trend, 0) / 2  # under a heavy tail, stretches differ more by chance
    if abs(np.log(found / fit.rate.typical)) > _CRITICAL_VALUE * error:
        finding = f"At the edge the data show a {name} of about {1 / found:.3g}"
        finding += f", not {1 / fit.rate.typical:.3g}"
    elif rate.values.size > 1 and special.chdtrc(rate.values.size - 1, deviance) < 1e-4:
        finding = f"The {name} varies along x"
    else:
        return
    yield Caveat("rate_rejected", f"{finding}. Omit {claim}, so that it is estimated locally.")


def _serial_dependence(sample: Sample, reference: Envelope) -> Iterator[Caveat]:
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

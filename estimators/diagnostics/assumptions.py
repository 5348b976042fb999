"""Checking what was given or assumed against an envelope that assumes very little."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel
from estimators.diagnostics.remedies import WITHOUT_ASSUMPTIONS
from estimators.edge.rate import RATE_NAMES
from estimators.edge.spacings import SHARES
from estimators.envelopes.envelope import FORMS, Envelope
from estimators.results import Caveat
from estimators.sample.rounding import with_resolution
from estimators.selection.comparison import Cells
from estimators.selection.findings import Findings
from estimators.selection.forms import holds_in_all_segments
from estimators.selection.screening import Screened

EMPTY_ROOM = "The curve leaves empty room between itself and the data, so the estimate is biased"
_CRITICAL_VALUE = 3.2


def shape_rejected(found: Findings) -> Iterator[Caveat]:
    fit = found.fit
    if fit.shape.is_straight and fit.family is None:
        yield from straight_rejected(found.rows, fit.shape.name)
        return
    was_tested = fit.family is not None and fit.family.follows_slopes
    if was_tested or (rough_fit := found.rough) is None or rough_fit.soft_edge:
        return
    sample, rate = rough_fit.sample, rough_fit.rate
    # Rounding that the fit ignored is not the shape's fault.
    surface = fit.envelope.surface.lifted(1.5 * (sample.resolution - fit.sample.resolution))
    tested = Envelope(surface, (sample.y <= surface.at(sample.sites) + sample.y_slack).nonzero()[0])
    cells = Cells(sample, rough_fit.envelope.edge)
    rough = cells.region(rough_fit.envelope, None)
    shortfall = cells.shortfall(cells.reference(rough, rate), cells.region(tested, rough))
    if shortfall.score <= _CRITICAL_VALUE:
        return
    if fit.selection is None:
        yield fit.shape.rejection(fit.constraint, EMPTY_ROOM)
    elif not fit.selection.too_rough:  # or it has been said
        yield Caveat(
            "boundary_too_rough",
            f"{EMPTY_ROOM}. Omit `method` and its settings, so that slopes are followed.",
            remedy=WITHOUT_ASSUMPTIONS,
        )


def straight_rejected(rows: Screened, method: str) -> Iterator[Caveat]:
    sample = with_resolution(rows.fitted, rows.step)
    if method in FORMS and not holds_in_all_segments(sample, FORMS[method]):
        word = "flat" if method == "flat" else "straight"
        yield Caveat(
            "shape_rejected",
            f"The lowest rows show that the floor is not {word}, so the estimate is biased. Give "
            "`breaks` if it jumps, or omit `method`.",
            remedy={"method": None},
        )


def rate_rejected(found: Findings) -> Iterator[Caveat]:
    fit = found.fit
    if fit.knowledge.is_empty or (rough_fit := found.rough) is None or rough_fit.soft_edge:
        return
    name = RATE_NAMES[fit.sample.model]
    claim = "homogeneous" if fit.knowledge.inverse_rate is None else name
    rate, shares = rough_fit.rate, rough_fit.spacings.stretches[SHARES]
    at_edge = rate.typical / rough_fit.thinning
    error, deviance = _error_and_deviance(rate.values, rate.spacings, rate.shared_error, shares)
    deviance /= 1 + max(rate.trend, 0) / 2  # under a heavy tail, stretches differ more by chance
    if abs(np.log(at_edge / fit.rate.typical)) > _CRITICAL_VALUE * error:
        finding = f"At the edge the data show a {name} of about {1 / at_edge:.3g}"
        finding += f", not {1 / fit.rate.typical:.3g}"
    elif rate.values.size > 1 and special.chdtrc(rate.values.size - 1, deviance) < 1e-4:
        finding = f"The {name} varies along x"
    else:
        return
    yield rejected_rate(finding, name, claim, "locally")


def rejected_rate(finding: str, name: str, claim: str, how: str) -> Caveat:
    return Caveat(
        "rate_rejected",
        f"{finding}, so the estimate is biased. Omit `{claim}`, so that it is estimated {how}.",
        remedy={name: None, "homogeneous": None},
    )


@kernel
def _error_and_deviance(
    values: Floats, spacings: Floats, shared_errors: Floats, shares: Floats
) -> tuple[float, float]:
    """The relative error of the mean of v, and the likelihood ratio for one v in all stretches."""
    own = shared = pooled = deviance = 0.0
    total = spacings.sum()
    for k in range(values.size):
        own, shared = own + shares[k] ** 2 / spacings[k], shared + shares[k] * shared_errors[k]
        pooled += values[k] * spacings[k] / total
    for k in range(values.size):
        deviance += 2 * spacings[k] * np.log(pooled / values[k])
    return np.sqrt(own + shared**2), deviance

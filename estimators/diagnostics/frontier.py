"""Checks of a frontier of several inputs, which has no rough envelope to be held against."""

from collections.abc import Iterator

import numpy as np

from estimators.common.arrays import Floats
from estimators.diagnostics.assumptions import EMPTY_ROOM, rejected_rate
from estimators.edge.by_size import Standardised, rate_by_size, standardised
from estimators.inference.formula import correct
from estimators.results import Caveat
from estimators.selection.findings import Findings
from estimators.selection.rough_fit import FEWEST_ROWS, MOST_ROWS
from estimators.survey.runs_test import highest_run

_CRITICAL_VALUE = 3.2
# A weaker partial correlation may come from a bend in another input's effect.
_MATERIAL_CORRELATION = 0.2
# Far more than a line's rows need, since the scale is only fitted and every input is tried.
_RUN_SCORE = 12.0
_FEWEST_COPIES = 0.05
_FEWEST_ABOVE = 10


def frontier_rejected(found: Findings) -> Iterator[Caveat]:
    if found.fit.sample.is_frontier and found.fit.sample.n >= FEWEST_ROWS:
        yield from list(_wrong_direction(found)) or _empty_room(found)
        yield from _rate_rejected(found)


def repeated_firms(found: Findings) -> Iterator[Caveat]:
    sample = found.rows.used
    if sample.is_frontier and sample.n - sample.distinct >= _FEWEST_COPIES * sample.n:
        yield from copied_rows(sample.sites, sample.y)


def copied_rows(inputs: Floats, outputs: Floats) -> Iterator[Caveat]:
    """Rounding repeats some outputs at the same inputs, and copying nearly all."""
    n = len(inputs)
    at_same_inputs = n - len(np.unique(inputs, axis=0))
    copies = n - len(np.unique(np.column_stack((inputs, outputs)), axis=0))
    if copies >= max(_FEWEST_COPIES * n, 0.9 * at_same_inputs):
        yield Caveat(
            "serial_dependence",
            f"{copies:,} rows repeat another's inputs and output. Each was counted as a firm of "
            "its own, so the interval may be too narrow. If they are copies, send each once.",
        )


def standardised_heights(found: Findings) -> Standardised | None:
    """None where they are too few to test, or tied by rounding that the fit ignored."""
    sample, envelope = found.fit.sample, found.fit.envelope
    if sample.n - envelope.edge.size < _FEWEST_ABOVE or found.rows.step > sample.resolution:
        return None
    return standardised(sample, envelope)


def _wrong_direction(found: Findings) -> Iterator[Caveat]:
    """By the partial correlation of y's ranks with each input's."""
    fit, sample = found.fit, found.fit.sample
    ranks = np.column_stack([_centred_ranks(column) for column in (sample.y, *sample.sites.T)])
    products = ranks.T @ ranks
    # The ridge lets columns be constant, or rank exactly alike.
    precision = np.linalg.inv(products + 1e-9 * products.max() * np.eye(len(products)))
    partial = -precision[0, 1:] / np.sqrt(precision[0, 0] * precision.diagonal()[1:])
    against = -fit.constraint.direction * partial
    least = max(_MATERIAL_CORRELATION, _CRITICAL_VALUE / np.sqrt(sample.n - sample.dimensions))
    if (wrong := np.flatnonzero(against > least) + 1).size:
        should_rise = fit.constraint.direction * sample.sign > 0
        moves, other = ("falls", "decreasing") if should_rise else ("rises", "increasing")
        is_all = wrong.size == sample.dimensions
        advice = f'Give `direction="{other}"`.' if is_all else "Negate that input."
        yield Caveat(
            "shape_rejected",
            f"With the other inputs held, y {moves} as input {', '.join(map(str, wrong))} grows, "
            f"against `direction`, so the estimate is biased. {advice}",
            remedy={"direction": other} if is_all else None,
        )


def _centred_ranks(values: Floats) -> Floats:
    ordered = np.sort(values)
    ends = np.searchsorted(ordered, values) + np.searchsorted(ordered, values, side="right")
    return np.asarray((ends - values.size) / 2)


def _empty_room(found: Findings) -> Iterator[Caveat]:
    """Where the boundary lacks the shape, a run of firms has none near the envelope."""
    if (level := standardised_heights(found)) is None:
        return
    fit, edge = found.fit, found.fit.envelope.edge
    heights, inputs = np.delete(level.sample.y, edge), np.delete(fit.sample.sites, edge, axis=0)
    by_input = (heights[np.argsort(column, kind="stable")] for column in inputs.T)
    if any(map(has_empty_run, (heights, *by_input))):
        yield fit.shape.rejection(fit.constraint, EMPTY_ROOM)


def has_empty_run(heights: Floats) -> bool:
    return highest_run(heights, 0.0, np.log(heights.size) + _RUN_SCORE, MOST_ROWS).stop > 0


def _rate_rejected(found: Findings) -> Iterator[Caveat]:
    fit, sample = found.fit, found.fit.sample
    if fit.knowledge.is_empty or sample.n - fit.envelope.edge.size < _FEWEST_ABOVE:
        return
    rate = rate_by_size(sample, fit.envelope)
    estimated = correct(found.functionals, fit.envelope, rate)
    error = np.sqrt(estimated.rate_variance[0]) / estimated.correction[0]
    if abs(standardised(sample, fit.envelope).growth_z) > _CRITICAL_VALUE:
        finding = "The rate varies with the firms' size"
    elif abs(np.log(rate.typical / fit.rate.typical)) > _CRITICAL_VALUE * error:
        finding = f"The data show a rate of about {1 / rate.typical:.3g}"
        finding += f", not {1 / fit.rate.typical:.3g}"
    else:
        return
    claim = "homogeneous" if fit.knowledge.inverse_rate is None else "rate"
    yield rejected_rate(finding, "rate", claim, "by size")

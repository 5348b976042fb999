"""The estimates and their intervals, in the caller's units."""

from typing import Any

import numpy as np

from estimators.allowances import honest_covariance, honest_limits
from estimators.common.arrays import Floats
from estimators.inference.formula import correct
from estimators.inference.intervals import normal_limits
from estimators.options import IntervalMethod, Options
from estimators.results import ConfidenceInterval, Functional, Rung
from estimators.selection.findings import Findings


def averages(
    found: Findings, options: Options, covariance: Floats | None = None
) -> tuple[Functional, ...]:
    corrected, level = found.corrected, options["confidence_level"]
    # Without edge points under a weight, its normal interval would have no width.
    method: IntervalMethod = "finite_sample" if corrected.unsupported.any() else options["interval"]
    is_normal = method == "normal"
    limits = normal_limits(corrected, level) if is_normal else honest_limits(found, level)
    variances = (corrected.covariance if covariance is None else covariance).diagonal()
    table = np.column_stack((corrected.estimate, corrected.plug_in.value, limits))
    return in_callers_units(found.fit.sample.sign * table, variances, level, method)


def reported_covariance(found: Findings, options: Options) -> Floats:
    """With smoothness and rate given, or the paper's interval asked for, it is the paper's."""
    is_all_given = found.fit.family is None and found.fit.knowledge.inverse_rate is not None
    if is_all_given or options.get("interval") == "normal":
        return found.corrected.covariance
    return honest_covariance(found)


def in_callers_units(
    table: Floats, variances: Floats, level: float, method: IntervalMethod
) -> tuple[Functional, ...]:
    """`table` has a row for each weight: the estimate, the plug-in, and both limits."""
    return tuple(
        Functional(
            estimate=estimate,
            variance=variance,
            standard_error=variance**0.5,
            confidence_interval=ConfidenceInterval(min(ends), max(ends), level, method),
            plug_in=plug_in,
        )
        for (estimate, plug_in, *ends), variance in zip(
            table.tolist(), variances.tolist(), strict=True
        )
    )


def weight_fields(
    functionals: tuple[Functional, ...], covariance: Floats, options: Options
) -> dict[str, Any]:
    """The first weight's answer stands on top."""
    fields = dict(vars(functionals[0]))
    if "weights" in options:
        fields["functionals"] = functionals
        fields["covariance"] = tuple(map(tuple, covariance.tolist()))
    return fields


def ladder(found: Findings) -> tuple[Rung, ...]:
    """Every rung is corrected with the answer's rate, so that they differ by their blocks alone."""
    fit = found.fit
    assert fit.selection is not None
    return tuple(
        Rung(
            blocks=step.constraint.blocks,
            block_size=fit.sample.length / step.constraint.blocks,
            edge_points=step.envelope.edge.size,
            estimate=fit.sample.sign
            * float(correct(found.functionals, step.envelope, fit.rate).estimate[0]),
            discrepancy=step.discrepancy,
            threshold=step.threshold,
            selected=index == fit.selection.chosen,
        )
        for index, step in enumerate(fit.selection.steps)
    )

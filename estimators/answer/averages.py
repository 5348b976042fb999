"""The estimates and their intervals, in the caller's units."""

from typing import Any

import numpy as np

from estimators.allowances import VARIANCE_LEVEL, Limits, honest_covariance, limits_at
from estimators.common.arrays import Floats
from estimators.inference.formula import correct
from estimators.inference.intervals import normal_limits
from estimators.options import IntervalMethod, Options
from estimators.results import ConfidenceInterval, Functional, Rung
from estimators.selection.findings import Findings


def averages(found: Findings, options: Options) -> tuple[tuple[Functional, ...], Floats]:
    """Also their covariance. With smoothness and rate given, or the paper's interval asked for,
    that is the paper's."""
    fit, corrected, level = found.fit, found.corrected, options["confidence_level"]
    method, limits = interval(found, options)
    is_all_given = fit.family is None and fit.knowledge.inverse_rate is not None
    if is_all_given or options["interval"] == "normal":
        covariance = corrected.covariance
    else:
        at_usual_level = limits if level == VARIANCE_LEVEL else limits_at(found, VARIANCE_LEVEL)
        covariance = honest_covariance(corrected, at_usual_level)
    table = np.array((corrected.estimate, corrected.plug_in.value, *limits.honest.T)).T
    return in_callers_units(
        fit.sample.sign * table, covariance.diagonal(), level, method
    ), covariance


def interval(found: Findings, options: Options) -> tuple[IntervalMethod, Limits]:
    level = options["confidence_level"]
    # Without edge points under a weight, its normal interval would have no width.
    if options["interval"] == "finite_sample" or found.corrected.has_unsupported:
        return "finite_sample", limits_at(found, level)
    limits = normal_limits(found.corrected, level)
    return "normal", Limits(limits, limits)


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

"""The estimates and their intervals, in the caller's units."""

from estimators.allowances import honest_limits
from estimators.inference.formula import correct
from estimators.inference.intervals import normal_limits
from estimators.options import IntervalMethod, Options
from estimators.results import ConfidenceInterval, Functional, Rung
from estimators.selection.findings import Findings


def averages(found: Findings, options: Options) -> tuple[Functional, ...]:
    corrected, sign, level = found.corrected, found.fit.sample.sign, options["confidence_level"]
    # Without edge points under a weight, its normal interval would have no width.
    method: IntervalMethod = "finite_sample" if corrected.unsupported.any() else options["interval"]
    limits = normal_limits(corrected, level) if method == "normal" else honest_limits(found, level)
    return tuple(
        Functional(
            estimate=estimate,
            variance=variance,
            standard_error=variance**0.5,
            confidence_interval=ConfidenceInterval(min(ends), max(ends), level, method),
            plug_in=plug_in,
        )
        for estimate, variance, ends, plug_in in zip(
            (sign * corrected.estimate).tolist(),
            corrected.covariance.diagonal().tolist(),
            (sign * limits).tolist(),
            (sign * corrected.plug_in.value).tolist(),
            strict=True,
        )
    )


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

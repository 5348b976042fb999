"""The library's main entry points."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from estimators.allowances.widening import honest_limits
from estimators.answer.pipeline import Analysis, analyse
from estimators.common.arrays import Indices
from estimators.envelopes import build_envelope
from estimators.inference.formula import correct
from estimators.inference.intervals import normal_limits
from estimators.options import (
    IntervalMethod,
    Model,
    Options,
    PointsOptions,
    RegressionOptions,
    check_options,
)
from estimators.results import (
    Caveat,
    ConfidenceInterval,
    Estimate,
    Functional,
    Grid,
    Rung,
    require_finite,
)
from estimators.targets.functionals import requested_functionals

_OUTLINE_POINTS = 2001


def estimate_regression(
    y: ArrayLike, x: ArrayLike | None = None, **options: Unpack[RegressionOptions]
) -> Estimate:
    """Estimate the mean of g(x_i) w(x_i) from samples y_i = g(x_i) + one-sided error.

    Without `x`, x_i = i / n. docs/api.md describes the options; None is the same as leaving one
    out. Raises `InvalidInputError` or `InsufficientDataError`.
    """
    return _estimate("regression", x, y, check_options(RegressionOptions, options))[0]


def estimate_points(x: ArrayLike, y: ArrayLike, **options: Unpack[PointsOptions]) -> Estimate:
    """Estimate the mean of g w over the domain from a Poisson point set on one side of g.

    Options and errors are as for `estimate_regression`.
    """
    return _estimate("points", x, y, check_options(PointsOptions, options))[0]


@dataclass(frozen=True)
class Outline:
    """What a picture of an estimate shows beside the data."""

    edge_rows: Indices
    envelope: Grid | None
    """None for vector x."""


def estimate_with_outline(
    model: Model, x: Any, y: Any, given: Mapping[str, Any]
) -> tuple[Estimate, Outline]:
    options = check_options(PointsOptions if model == "points" else RegressionOptions, given)
    estimate, analysis = _estimate(model, x, y, options)
    sample, edge = analysis.fit.sample, analysis.fit.envelope.edge
    envelope = None
    if sample.dimensions == 1:
        grid = np.linspace(sample.low, sample.high, _OUTLINE_POINTS)
        heights = np.minimum(analysis.fit.envelope.surface.at(grid), sample.y_max)
        envelope = Grid(tuple(grid.tolist()), tuple((sample.sign * heights).tolist()))
    return estimate, Outline(edge if sample.rows is None else sample.rows[edge], envelope)


def _estimate(model: Model, x: Any, y: Any, options: Options) -> tuple[Estimate, Analysis]:
    # Infinite envelopes are routine, and an overflow shows in the result, which is checked.
    with np.errstate(all="ignore"):
        analysis = analyse(model, x, y, options, requested_functionals)
        functionals = _functionals(analysis, options)
        fields = vars(analysis.summary) | vars(functionals[0])
        if "weights" in options:
            fields["functionals"] = functionals
            fields["covariance"] = tuple(map(tuple, analysis.corrected.covariance.tolist()))
        if analysis.fit.method == "lepski":
            fields["ladder"] = _ladder(analysis)
        if "envelope_points" in options:
            fields["envelope"], caveats = _envelope_grid(analysis, options["envelope_points"])
            fields["warnings"] += caveats
    require_finite(fields)
    return Estimate(**fields), analysis


def _functionals(analysis: Analysis, options: Options) -> tuple[Functional, ...]:
    corrected, sign, level = (
        analysis.corrected,
        analysis.fit.sample.sign,
        options["confidence_level"],
    )
    # Without edge points under a weight, its normal interval would have no width.
    method: IntervalMethod = "finite_sample" if corrected.unsupported.any() else options["interval"]
    limits = (
        normal_limits(corrected, level) if method == "normal" else honest_limits(analysis, level)
    )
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


def _ladder(analysis: Analysis) -> tuple[Rung, ...]:
    """Every rung is corrected with the answer's rate, so that they differ by their blocks alone."""
    fit = analysis.fit
    assert fit.selection is not None
    return tuple(
        Rung(
            blocks=step.constraint.blocks,
            block_size=fit.sample.length / step.constraint.blocks,
            edge_points=step.envelope.edge.size,
            estimate=fit.sample.sign
            * float(correct(analysis.functionals, step.envelope, fit.rate).estimate[0]),
            discrepancy=step.discrepancy,
            threshold=step.threshold,
            selected=index == fit.selection.chosen,
        )
        for index, step in enumerate(fit.selection.steps)
    )


def _envelope_grid(analysis: Analysis, points: int) -> tuple[Grid, tuple[Caveat, ...]]:
    sample, fit = analysis.plain_sample, analysis.fit
    envelope = fit.envelope
    if fit.sample is not sample:
        envelope = build_envelope(fit.method, sample, fit.constraint)
    x = np.linspace(sample.low, sample.high, points)
    heights = np.minimum(envelope.surface.at(x), sample.cap)
    unbounded = heights == np.inf
    heights[unbounded] = sample.y_max
    grid = Grid(tuple(x.tolist()), tuple((sample.sign * heights).tolist()))
    if not unbounded.any():
        return grid, ()
    message = (
        f"No sample bounds the boundary at {unbounded.sum()} of the envelope's points, which show "
        "the farthest y instead. The estimate does not use them. Narrow the domain to avoid this."
    )
    return grid, (Caveat("envelope_unbounded", message),)

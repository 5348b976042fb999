"""The answer for a quantile curve, asked for or offered beside a boundary that is not sharp."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from estimators.answer.averages import in_callers_units, weight_fields
from estimators.answer.curves import FittedCurve
from estimators.answer.segments import described_segments, without_weights
from estimators.answer.summary import screening_parameters
from estimators.common.arrays import Flags, Floats
from estimators.diagnostics.quantile import diagnose_quantile, offered_quantile
from estimators.errors import InsufficientDataError, InvalidInputError
from estimators.inference.intervals import normal_limits
from estimators.options import Options
from estimators.quantile.average import Doubts, doubts_of, quantile_averages
from estimators.quantile.curve import fit_curve
from estimators.results import AtQuantile, FitSummary, Functional, Parameter
from estimators.sample.preparation import prepare_sample
from estimators.sample.rounding import with_resolution
from estimators.sample.sample import Sample
from estimators.sample.segments import segments
from estimators.selection.method import KNOWLEDGE
from estimators.selection.screening import Screened, screen
from estimators.targets.functionals import requested_functionals

_FEWEST_BEYOND = 5


def screen_for_quantile(x: Any, y: Any, options: Options) -> Screened:
    for name in (*KNOWLEDGE, "homogeneous"):
        if options.get(name, False) is not False:
            raise InvalidInputError(
                name, "describes the boundary, so it means nothing with quantile; omit one of them"
            )
    if options["method"] != "auto":
        raise InvalidInputError(
            "method", "is an envelope, so it means nothing with quantile; omit one of them"
        )
    sample = prepare_sample("regression", x, y, options)
    if sample.dimensions > 1:
        raise InvalidInputError("quantile", "needs one x a row, and x holds vectors")
    if sample.y_min == sample.y_max:
        raise InsufficientDataError("y", "does not vary, so it has no quantile curve to estimate")
    rows = screen(sample, options)
    tau, n = options["quantile"], rows.used.n
    if tau * n < _FEWEST_BEYOND:
        remedy = (
            f"raise it to {_FEWEST_BEYOND / n:.2g} or more, or " if n >= 2 * _FEWEST_BEYOND else ""
        )
        raise InsufficientDataError(
            "quantile",
            f"leaves under {_FEWEST_BEYOND} of {n:,} rows beyond the curve; {remedy}send at least "
            f"{np.ceil(_FEWEST_BEYOND / tau):,.0f} rows",
        )
    return rows


def quantile_answer(
    rows: Screened, options: Options
) -> tuple[dict[str, Any], Callable[[], FittedCurve]]:
    """The fields of an estimate, and a way to its curve."""
    tau = options["quantile"]
    rows = _with_counted_strays(rows, options)
    doubts, sample, beyond = _fit(rows, options)
    functionals, covariance = _averages(doubts, rows, rows.whole, options)
    parameters = {"quantile": Parameter(tau, "given")}
    if rows.step:
        parameters["resolution"] = Parameter(
            rows.step, "given" if "resolution" in options else "chosen"
        )
    summary = FitSummary(
        block_size=sample.length / doubts.curve.terms.size,
        blocks=None,
        method="smooth",
        n=sample.n,
        edge_points=int(beyond.sum()),
        parameters=parameters | screening_parameters(rows, options),
        guarantee="approximate",
        warnings=diagnose_quantile(rows, doubts, options),
    )
    fields = vars(summary) | weight_fields(functionals, covariance, options)
    fields["excursions"] = rows.excursions or None
    if sample.breaks.size:
        plain = without_weights(options)
        means = [
            _averages(doubts, rows.for_segment(k), part, plain)[0][0]
            for k, (_, part) in enumerate(segments(rows.whole))
        ]
        fields["segments"] = described_segments(
            rows, [(mean.estimate, mean.confidence_interval) for mean in means]
        )
    edge_rows = sample.callers_rows(np.flatnonzero(beyond))
    return fields, lambda: FittedCurve(rows, doubts.curve.surface, edge_rows)


def at_quantile(rows: Screened, options: Options) -> AtQuantile | None:
    sample = rows.used
    if sample.model == "points" or sample.dimensions > 1:
        return None
    tau = offered_quantile(rows)
    options = {**options, "quantile": tau}
    rows = _with_counted_strays(rows, options)
    first = _averages(_fit(rows, options)[0], rows, rows.whole, options)[0][0]
    return AtQuantile(tau, first.estimate, first.standard_error, first.confidence_interval)


def _with_counted_strays(rows: Screened, options: Options) -> Screened:
    """No stray row can move a quantile far, so they count unless the caller says otherwise."""
    if options.get("outliers") == "set_aside":
        return rows
    return replace(rows, used=rows.surveyed, strays=rows.strays[:0])


def _fit(rows: Screened, options: Options) -> tuple[Doubts, Sample, Flags]:
    """Also the rows as they were fitted, and which of them lie beyond the curve."""
    sample, tau, size = (
        with_resolution(rows.used, rows.step),
        options["quantile"],
        rows.cluster_size,
    )
    assert rows.survey is not None
    counted = rows.survey.strays if rows.used is rows.surveyed else rows.survey.strays[:0]
    share, fitted = counted.size / sample.n, sample
    if 0 < share < tau / 2:
        # One stray row can tilt a short piece, so they count by their number alone.
        fitted, tau_of_rest = (
            sample.subset(np.delete(np.arange(sample.n), counted)),
            (tau - share) / (1 - share),
        )
    else:
        tau_of_rest = tau
    curve = fit_curve(fitted, rows.surveyed.x[rows.survey.cuts], tau_of_rest, size)
    residuals = sample.y - curve.surface.at(sample.x)
    strays = 0 if "outliers" in options else rows.survey.strays.size
    return doubts_of(curve, sample, residuals, tau, size, strays), sample, residuals <= 0


def _averages(
    doubts: Doubts, rows: Screened, over: Sample, options: Options
) -> tuple[tuple[Functional, ...], Floats]:
    level = options["confidence_level"]
    found = quantile_averages(doubts, requested_functionals(over, options), rows, level)
    limits = found.limits
    if options["interval"] == "normal":
        limits = normal_limits(found, level)
    table = over.sign * np.column_stack((found.estimate, found.plug_in, limits))
    variances = found.covariance.diagonal()
    return in_callers_units(table, variances, level, options["interval"]), found.covariance

"""The answer for a quantile curve, asked for or offered beside a boundary that is not sharp."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

import numpy as np

from estimators.answer.averages import in_callers_units, weight_fields
from estimators.answer.curves import FittedCurve
from estimators.answer.segments import Means, described_segments
from estimators.answer.summary import screening_parameters
from estimators.common.arrays import Floats
from estimators.diagnostics.quantile import diagnose_quantile, offered_quantile
from estimators.envelopes.envelope import FORMS, LINE
from estimators.errors import InsufficientDataError, InvalidInputError
from estimators.inference.intervals import normal_limits
from estimators.options import MethodThatRan, Options
from estimators.quantile.averages import QuantileAverages, quantile_averages
from estimators.quantile.fit import QuantileFit, fit_quantile
from estimators.results import AtQuantile, FitSummary, Functional, Parameter
from estimators.sample.preparation import prepare_sample
from estimators.selection.method import KNOWLEDGE
from estimators.selection.screening import Screened, screen
from estimators.targets.functionals import Functionals, requested_functionals

_FEWEST_ROWS = 5


def screen_for_quantile(x: Any, y: Any, options: Options, is_optional: bool = True) -> Screened:
    """Where the caller could do without a quantile, errors name that option and not the data."""
    for name in (*KNOWLEDGE, "homogeneous"):
        if options.get(name, False) is not False:
            raise InvalidInputError(
                name, "describes the boundary, so it means nothing with quantile; omit one of them"
            )
    if options["method"] not in ("auto", *FORMS):
        raise InvalidInputError(
            "method", "is an envelope, so it means nothing with quantile; use flat, line or auto"
        )
    sample = prepare_sample("regression", x, y, options)
    if sample.dimensions > 1:
        raise InvalidInputError(
            "quantile" if is_optional else "x", "needs one x a row, and x holds vectors"
        )
    if sample.y_min == sample.y_max:
        raise InsufficientDataError(
            "y",
            f"does not vary: it is {sample.sign * sample.y_min:.15g} in every row, so it has no "
            "quantile curve to estimate; send more digits if you have them",
        )
    rows = screen(sample, options)
    if rows.surveyed.n < _FEWEST_ROWS:
        raise InsufficientDataError(
            "quantile" if is_optional else "y",
            f"needs {_FEWEST_ROWS} rows or more, and has {rows.surveyed.n}",
        )
    return with_counted_outliers(rows, options)


def quantile_answer(
    rows: Screened, fits: tuple[QuantileFit, ...], options: Options
) -> tuple[dict[str, Any], Callable[[], FittedCurve]]:
    """The fields of an estimate, and a way to its curve."""
    tau = options["quantile"]
    fit, sample = fits[0], rows.dithered
    beyond = sample.y <= fit.surface.at(sample.x)
    functionals, covariance = _averages(fits, rows, options)
    parameters = {"quantile": Parameter(tau, "given")}
    if rows.step:
        parameters["resolution"] = Parameter(
            rows.step, "given" if "resolution" in options else "chosen"
        )
    summary = FitSummary(
        block_size=sample.length / fit.curve.terms.size,
        blocks=None,
        method=_method(fit, sample.breaks.size + 1, options),
        n=sample.n,
        edge_points=int(beyond.sum()),
        parameters=parameters | screening_parameters(rows, options),
        guarantee="approximate",
        warnings=diagnose_quantile(rows, fit, options),
    )
    fields = vars(summary) | weight_fields(functionals, covariance, options)
    fields["excursions"] = rows.excursions or None
    if sample.breaks.size:

        def means(by_segment: Functionals) -> Means:
            found = _with_interval(fits, rows, by_segment, options)
            return found.estimate, found.limits, [options["interval"]] * found.estimate.size

        fields["segments"] = described_segments(rows, means, options)
    edge_rows = sample.callers_rows(np.flatnonzero(beyond))
    return fields, lambda: FittedCurve(rows, fit.surface, edge_rows)


def at_quantile(rows: Screened, options: Options) -> AtQuantile | None:
    sample = rows.used
    if sample.model == "points" or sample.dimensions > 1:
        return None
    tau = offered_quantile(rows)
    options = {**options, "quantile": tau}
    rows = with_counted_outliers(rows, options)
    first = _averages(fitted_quantile(rows, options), rows, options)[0][0]
    return AtQuantile(tau, first.estimate, first.standard_error, first.confidence_interval)


def with_counted_outliers(rows: Screened, options: Options) -> Screened:
    """No outlier can move a quantile far, so they count unless the caller says otherwise."""
    if options.get("outliers") == "set_aside":
        return rows
    return replace(rows, sets_aside=False)


def fitted_quantile(rows: Screened, options: Options) -> tuple[QuantileFit, ...]:
    outliers = rows.survey.outliers.size if rows.survey and "outliers" not in options else 0
    return fit_quantile(rows, options["quantile"], FORMS.get(options["method"]), outliers)


def _method(fit: QuantileFit, segments: int, options: Options) -> MethodThatRan:
    if options["method"] != "auto":
        return cast(MethodThatRan, options["method"])
    terms = fit.curve.kept_terms
    if terms.max() > LINE or terms.size > segments:
        return "smooth"
    return "line" if terms.max() == LINE else "flat"


def _averages(
    fits: tuple[QuantileFit, ...], rows: Screened, options: Options
) -> tuple[tuple[Functional, ...], Floats]:
    found = _with_interval(fits, rows, requested_functionals(rows.whole, options), options)
    table = rows.whole.sign * np.column_stack((found.estimate, found.plug_in, found.limits))
    described = in_callers_units(
        table, found.variance, options["confidence_level"], options["interval"]
    )
    return described, found.covariance


def _with_interval(
    fits: tuple[QuantileFit, ...], rows: Screened, functionals: Functionals, options: Options
) -> QuantileAverages:
    level = options["confidence_level"]
    found = quantile_averages(fits, functionals, rows, level)
    return (
        found._replace(limits=normal_limits(found, level))
        if options["interval"] == "normal"
        else found
    )

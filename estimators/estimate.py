"""The library's main entry points."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from estimators.answer.boundary import boundary_answer
from estimators.answer.curves import FittedCurve, Outline
from estimators.answer.pipeline import analyse
from estimators.answer.quantile import fitted_quantile, quantile_answer, screen_for_quantile
from estimators.options import (
    Model,
    Options,
    PointsOptions,
    RegressionOptions,
    check_options,
)
from estimators.results import (
    Estimate,
    require_finite,
)
from estimators.targets.functionals import requested_functionals


def estimate_regression(
    y: ArrayLike, x: ArrayLike | None = None, **options: Unpack[RegressionOptions]
) -> Estimate:
    """Estimate the mean of g(x_i) w(x_i) from samples y_i = g(x_i) + one-sided error.

    Pass `x=` and `y=` by keyword: y comes first here, and second in `estimate_points`. Without `x`,
    x_i = i / n. For files, frames, dates and missing values, use `floorline.estimate`, whose help
    also lists the options. Raises `InvalidInputError` or `InsufficientDataError`.
    """
    return _estimate("regression", x, y, check_options(RegressionOptions, options))[0]


def estimate_points(x: ArrayLike, y: ArrayLike, **options: Unpack[PointsOptions]) -> Estimate:
    """Estimate the mean of g w over the domain from a Poisson point set on one side of g.

    Options and errors are as for `estimate_regression`.
    """
    return _estimate("points", x, y, check_options(PointsOptions, options))[0]


def estimate_with_outline(
    model: Model, x: Any, y: Any, given: Mapping[str, Any]
) -> tuple[Estimate, Outline]:
    options = check_options(PointsOptions if model == "points" else RegressionOptions, given)
    estimate, curve = _estimate(model, x, y, options)
    with np.errstate(all="ignore"):
        return estimate, curve().outline()


def _estimate(
    model: Model, x: Any, y: Any, options: Options
) -> tuple[Estimate, Callable[[], FittedCurve]]:
    # Infinite envelopes are routine, and an overflow shows in the result, which is checked.
    with np.errstate(all="ignore"):
        if "quantile" in options:
            rows = screen_for_quantile(x, y, options)
            fields, curve = quantile_answer(rows, fitted_quantile(rows, options), options)
        else:
            found = analyse(model, x, y, options, requested_functionals)
            fields, curve = boundary_answer(found, options)
        if "envelope_points" in options or options.get("fitted"):
            curve = cache(curve)
        require_finite(fields)
        if "envelope_points" in options:
            fields["envelope"], caveats = curve().on_grid(options["envelope_points"])
            fields["warnings"] += caveats
            require_finite(fields["envelope"])
        if options.get("fitted"):
            fields["fitted"] = curve().at_rows()
    return Estimate(**fields), curve

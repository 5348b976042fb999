"""Series estimation: each coefficient is a functional whose weight is a basis function."""

from dataclasses import replace
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from estimators.answer.pipeline import analyse
from estimators.answer.summary import summarise
from estimators.common.arrays import Floats, chunks
from estimators.edge.shape import LIMIT_IN_ERRORS
from estimators.errors import InvalidInputError
from estimators.options import (
    MAX_TERMS,
    Model,
    Options,
    PointsSeriesOptions,
    RegressionSeriesOptions,
    check_options,
)
from estimators.results import Grid, Parameter, Series, require_finite
from estimators.sample.sample import Sample
from estimators.targets.bases import BASES
from estimators.targets.functionals import Functionals

MAX_ROWS_TIMES_TERMS = 200_000_000


def series_regression(
    y: ArrayLike, x: ArrayLike | None = None, **options: Unpack[RegressionSeriesOptions]
) -> Series:
    """Expand g in an orthonormal basis, from samples y_i = g(x_i) + one-sided error."""
    return _series("regression", x, y, check_options(RegressionSeriesOptions, options))


def series_points(x: ArrayLike, y: ArrayLike, **options: Unpack[PointsSeriesOptions]) -> Series:
    """Expand g in an orthonormal basis, from a Poisson point set on one side of it."""
    return _series("points", x, y, check_options(PointsSeriesOptions, options))


def _series(model: Model, x: Any, y: Any, given: Options) -> Series:
    options = {"basis": "cosine", "grid_points": 101, **given}
    with np.errstate(all="ignore"):
        found = analyse(model, x, y, options, _basis_functionals)
        sample, summary = found.rows.whole, summarise(found, options)
        coefficients = sample.sign * found.corrected.estimate
        variances = found.corrected.variance
        # A basis function that holds no edge point is still uncertain, by one such point.
        variances = variances + (found.corrected.unsupported * found.fit.rate.typical) ** 2
        if found.fit.edge_kind != "sharp" and (softer := found.fit.alternatives.softer):
            shifts = found.under(softer).estimate - found.corrected.estimate
            variances += (shifts / LIMIT_IN_ERRORS) ** 2
        terms = options.get("terms") or _best_terms(coefficients, variances)
        basis = BASES[options["basis"]](sample.low, sample.high, terms)
        grid = np.linspace(sample.low, sample.high, options["grid_points"])
        curve = [coefficients[:terms] @ basis.at(grid[part]) for part in chunks(grid.size, terms)]

    source = Parameter(terms, "given" if "terms" in given else "chosen")
    summary = replace(
        summary,
        parameters={**summary.parameters, "terms": source},
        guarantee=summary.guarantee if "terms" in given else "approximate",
    )
    series = Series(
        **vars(summary),
        basis=options["basis"],
        terms=terms,
        coefficients=tuple(coefficients[:terms].tolist()),
        standard_errors=tuple(np.sqrt(variances[:terms]).tolist()),
        curve=Grid(tuple(grid.tolist()), tuple(np.concatenate(curve).tolist())),
        excursions=found.rows.excursions or None,
    )
    require_finite(series)
    return series


def _basis_functionals(sample: Sample, options: Options) -> Functionals:
    affordable = max(1, min(MAX_TERMS, MAX_ROWS_TIMES_TERMS // sample.n))
    # A Lipschitz boundary is best fitted by about sqrt(n) terms, and a smoother one by fewer.
    terms = options.get("terms", min(affordable, int(2 * np.sqrt(sample.n))))
    if terms > affordable:
        raise InvalidInputError("terms", f"must be at most {affordable} for this many rows")
    basis = BASES[options["basis"]](sample.low, sample.high, terms)
    return Functionals(sample, basis, terms, over_domain=True)


def _best_terms(coefficients: Floats, variances: Floats) -> int:
    """Minimise the estimated squared error: a term adds its variance and removes its square."""
    gains = coefficients[1:] ** 2 - 2 * variances[1:]
    return 1 + int(np.append(0, np.cumsum(gains)).argmax())

"""The path of every estimate and series, step by step."""

from collections.abc import Callable
from typing import Any

from estimators.edge.knowledge import first_guess
from estimators.edge.rate import RATE_NAMES
from estimators.options import Model, Options
from estimators.sample.preparation import prepare_sample
from estimators.sample.rounding import with_resolution
from estimators.sample.sample import Sample
from estimators.selection.boundary import fit_boundary
from estimators.selection.findings import Findings
from estimators.selection.method import names_frontier, shape_for
from estimators.selection.screening import screen
from estimators.targets.functionals import Functionals
from estimators.targets.thinned import thinned

Target = Callable[[Sample, Options], Functionals]


def analyse(model: Model, x: Any, y: Any, options: Options, target: Target) -> Findings:
    sample = prepare_sample(model, x, y, options, as_inputs=names_frontier(options))
    shape = shape_for(sample, options)
    rows = screen(sample, options)
    scale = first_guess(rows.fitted, options)
    # With the rate given, rounding that was only detected leaves the plain formula alone.
    is_allowed_for = "resolution" in options or RATE_NAMES[model] not in options
    fitted = with_resolution(rows.fitted, rows.step if is_allowed_for else 0.0)
    functionals = thinned(target(rows.whole, options), fitted, rows.runs)
    fit = fit_boundary(shape, functionals, options, scale, rows)
    return Findings(rows, fit, functionals, scale)

"""The path of every estimate and series, step by step."""

from collections.abc import Callable
from typing import Any

from estimators.edge.knowledge import first_guess
from estimators.edge.rate import RATE_NAMES
from estimators.inference.formula import correct
from estimators.options import Model, Options
from estimators.sample.preparation import prepare_sample
from estimators.sample.rounding import material_step, with_resolution
from estimators.sample.sample import Sample
from estimators.selection.boundary import fit_boundary
from estimators.selection.findings import Findings
from estimators.selection.method import shape_for
from estimators.selection.rough_fit import rough_fit
from estimators.targets.functionals import Functionals

Target = Callable[[Sample, Options], Functionals]


def analyse(model: Model, x: Any, y: Any, options: Options, target: Target) -> Findings:
    sample = prepare_sample(model, x, y, options)
    shape = shape_for(sample, options)
    scale = first_guess(sample, options)
    step = options["resolution"] if "resolution" in options else material_step(sample, scale)
    # With the rate given, rounding that was only detected leaves the plain formula alone.
    allowed_for = "resolution" in options or RATE_NAMES[model] not in options
    functionals = target(with_resolution(sample, step if allowed_for else 0.0), options)
    rough = rough_fit(sample, step, scale)
    fit = fit_boundary(shape, functionals, options, scale, bool(rough and rough.soft_edge))
    corrected = correct(functionals, fit.envelope, fit.rate)
    return Findings(sample, fit, functionals, corrected, step, rough)

"""The steps that an estimate and a series share: sample, fit, correction, warnings."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from estimators.diagnostics import diagnose
from estimators.edge.rate import RATE_NAMES
from estimators.envelopes import SHAPES
from estimators.inference.formula import Corrected, correct
from estimators.options import Model, Options
from estimators.results import FitSummary, Guarantee, Parameter, ParameterValue
from estimators.sample.preparation import prepare_sample
from estimators.sample.rounding import material_step, with_resolution
from estimators.sample.sample import Sample
from estimators.selection import paper
from estimators.selection.boundary import Fit, first_guess, fit_boundary
from estimators.selection.method import resolve_method
from estimators.selection.rough_fit import reference_for
from estimators.targets.functionals import Functionals


@dataclass(frozen=True)
class Analysis:
    plain_sample: Sample
    """Before anything was done about rounding or the ends."""
    functionals: Functionals
    fit: Fit
    corrected: Corrected
    summary: FitSummary


def analyse(
    model: Model, x: Any, y: Any, options: Options, bind: Callable[[Sample, Options], Functionals]
) -> Analysis:
    sample = prepare_sample(model, x, y, options)
    method = resolve_method(sample, options)
    scale = first_guess(sample, options)
    step = options["resolution"] if "resolution" in options else material_step(sample, scale)
    # With the rate given, rounding that was only detected leaves the plain formula alone.
    allowed_for = "resolution" in options or RATE_NAMES[model] not in options
    functionals = bind(with_resolution(sample, step if allowed_for else 0.0), options)
    reference = reference_for(sample, step, scale)
    fit = fit_boundary(method, functionals, options, scale, bool(reference and reference.soft_edge))
    corrected = correct(functionals, fit.envelope, fit.rate)

    blocks = fit.constraint.blocks if method in ("block", "lepski") else None
    pieces = blocks or max(fit.envelope.edge.size, 1)
    parameters = _parameters(fit, options)
    if corrected.plug_in.error:
        parameters["integration_error"] = Parameter(corrected.plug_in.error, "chosen")
    summary = FitSummary(
        block_size=(sample.length / pieces) ** (1 / sample.dimensions),
        blocks=blocks,
        method=method,
        n=sample.n,
        edge_points=fit.envelope.edge.size,
        parameters=parameters,
        guarantee=_guarantee(fit, options),
        warnings=diagnose(fit, functionals, corrected, step, reference),
    )
    if "cap" not in options and any(w.code == "envelope_on_cap" for w in summary.warnings):
        summary = replace(summary, guarantee="approximate")
    return Analysis(sample, functionals, fit, corrected, summary)


def _guarantee(fit: Fit, options: Options) -> Guarantee:
    estimated = fit.knowledge.inverse_rate is None
    tuned_blocks = fit.method == "block" and estimated and "blocks" not in options
    if fit.selection or fit.knowledge.is_empty or tuned_blocks or fit.sample.resolution:
        return "approximate"
    return "umvu" if SHAPES[fit.method].umvu and not estimated else "unbiased"


def _parameters(fit: Fit, options: Options) -> dict[str, Parameter]:
    sample, constraint = fit.sample, fit.constraint
    box = tuple(map(tuple, sample.domain.tolist()))
    chosen: dict[str, ParameterValue] = {RATE_NAMES[sample.model]: 1 / fit.rate.typical}
    defaults: dict[str, ParameterValue] = {}
    if constraint.radius is not None:
        chosen["radius"], defaults["beta"] = constraint.radius, constraint.beta
    if fit.method == "smooth":
        chosen["curvature"] = constraint.curvature
    if fit.method in ("block", "lepski"):
        chosen["blocks"] = constraint.blocks
    if fit.method == "lepski":
        defaults["critical_values"] = "calibrated"
    if options.get("critical_values") == "paper":
        defaults |= {"lepski_c": paper.DEFAULT_c, "lepski_C": paper.DEFAULT_C}
    if constraint.direction:
        defaults["direction"] = "increasing"
    if sample.model == "points":
        chosen["cap"] = sample.sign * sample.cap
    if sample.resolution:
        chosen["resolution"] = sample.resolution
    defaults["homogeneous"] = False

    parameters = {name: Parameter(value, "chosen") for name, value in chosen.items()}
    parameters |= {name: Parameter(value, "default") for name, value in defaults.items()}
    parameters |= {
        name: Parameter(options[name], "given") for name in parameters if name in options
    }
    domain = box[0] if sample.dimensions == 1 else box
    return parameters | {"domain": Parameter(domain, "given" if "domain" in options else "chosen")}

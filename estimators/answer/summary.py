"""What an estimate and a series both report: the method, its parameters and the warnings."""

from estimators.diagnostics import diagnose
from estimators.edge.rate import RATE_NAMES
from estimators.options import Options
from estimators.results import Caveat, FitSummary, Guarantee, Parameter
from estimators.selection.boundary import Fit
from estimators.selection.findings import Findings


def summarise(found: Findings, options: Options) -> FitSummary:
    fit, sample, warnings = found.fit, found.plain_sample, diagnose(found)
    blocks = fit.constraint.blocks if fit.shape.has_blocks else None
    pieces = blocks or max(fit.envelope.edge.size, 1)
    return FitSummary(
        block_size=(sample.length / pieces) ** (1 / sample.dimensions),
        blocks=blocks,
        method=fit.shape.name,
        n=sample.n,
        edge_points=fit.envelope.edge.size,
        parameters=_parameters(found, options),
        guarantee=_guarantee(fit, options, warnings),
        warnings=warnings,
    )


def _guarantee(fit: Fit, options: Options, warnings: tuple[Caveat, ...]) -> Guarantee:
    estimated = fit.knowledge.inverse_rate is None
    tuned = fit.selection is not None or (estimated and fit.shape.is_tuned_by_rate(options))
    on_guessed_cap = "cap" not in options and any(w.code == "envelope_on_cap" for w in warnings)
    if tuned or on_guessed_cap or fit.knowledge.is_empty or fit.sample.resolution:
        return "approximate"
    return "umvu" if fit.shape.is_umvu and not estimated else "unbiased"


def _parameters(found: Findings, options: Options) -> dict[str, Parameter]:
    fit, sample = found.fit, found.fit.sample
    used = {RATE_NAMES[sample.model]: Parameter(1 / fit.rate.typical, "chosen")}
    used |= fit.shape.parameters(fit.constraint, options)
    if sample.model == "points":
        used["cap"] = Parameter(sample.sign * sample.cap, "chosen")
    if sample.resolution:
        used["resolution"] = Parameter(sample.resolution, "chosen")
    used["homogeneous"] = Parameter(False, "default")
    used = dict(sorted(used.items(), key=lambda item: item[1].source == "default"))
    used |= {name: Parameter(options[name], "given") for name in used if name in options}

    box = tuple(map(tuple, sample.domain.tolist()))
    domain = box[0] if sample.dimensions == 1 else box
    used["domain"] = Parameter(domain, "given" if "domain" in options else "chosen")
    if found.corrected.plug_in.error:
        used["integration_error"] = Parameter(found.corrected.plug_in.error, "chosen")
    return used

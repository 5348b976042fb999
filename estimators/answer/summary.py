"""What an estimate and a series both report: the method, its parameters and the warnings."""

from typing import Literal

from estimators.diagnostics import diagnose
from estimators.edge.rate import RATE_NAMES
from estimators.edge.shape import exponent
from estimators.options import Options
from estimators.results import Caveat, EdgeShape, FitSummary, Guarantee, Parameter, ParameterValue
from estimators.selection.findings import Findings
from estimators.selection.fit import Fit
from estimators.selection.screening import Screened


def summarise(found: Findings, options: Options) -> FitSummary:
    fit, sample, warnings = found.fit, found.rows.used, diagnose(found, options)
    blocks = fit.constraint.blocks if fit.shape.has_blocks else None
    pieces = blocks or max(fit.envelope.edge.size, 1)
    return FitSummary(
        block_size=sample.piece_side(pieces),
        blocks=blocks,
        method=fit.shape.name,
        n=sample.n,
        edge_points=fit.envelope.edge.size,
        parameters=_parameters(found, options),
        guarantee=_guarantee(found, options, warnings),
        warnings=warnings,
    )


def _guarantee(found: Findings, options: Options, warnings: tuple[Caveat, ...]) -> Guarantee:
    fit = found.fit
    is_screened = found.rows.fitted.n < found.rows.whole.n or found.rows.sentinels.size > 0
    estimated = fit.knowledge.inverse_rate is None
    tuned = fit.selection is not None or (estimated and fit.shape.is_tuned_by_rate(options))
    on_guessed_cap = "cap" not in options and any(w.code == "envelope_on_cap" for w in warnings)
    if tuned or is_screened or on_guessed_cap or fit.knowledge.is_empty or fit.sample.resolution:
        return "approximate"
    return "umvu" if fit.shape.is_umvu and not estimated else "unbiased"


def screening_parameters(rows: Screened, options: Options) -> dict[str, Parameter]:
    """The domain; and breaks, outliers and clusters, where they were given or made a difference."""
    sample = rows.whole
    box = tuple(map(tuple, sample.domain.tolist()))
    values: dict[str, ParameterValue] = {"domain": box[0] if sample.dimensions == 1 else box}
    if sample.breaks.size or "breaks" in options:
        values["breaks"] = tuple(sample.breaks.tolist())
    if rows.cluster_size > 1 or "cluster_size" in options:
        values["cluster_size"] = rows.cluster_size
    used = {
        name: Parameter(value, "given" if name in options else "chosen")
        for name, value in values.items()
    }
    if "outliers" in options:
        used["outliers"] = Parameter(options["outliers"], "given")
    elif rows.sets_aside and (rows.outliers.size or rows.sentinels.size):
        used["outliers"] = Parameter("set_aside", "default")
    if "excursions" in options or rows.excursions:
        source: Literal["given", "default"] = "given" if "excursions" in options else "default"
        used["excursions"] = Parameter(options.get("excursions", "skip"), source)
    if "marks" in options:
        used["marks"] = Parameter(options["marks"], "given")
    return used


def edge_shape(fit: Fit) -> EdgeShape | None:
    if (edge := fit.edge_shape) is None:
        return None
    low, high = exponent(edge.sharpest), exponent(edge.softest)
    return EdgeShape(fit.edge_kind, exponent(edge.power), low, high)


def _parameters(found: Findings, options: Options) -> dict[str, Parameter]:
    fit, sample = found.fit, found.fit.sample
    used = {RATE_NAMES[sample.model]: Parameter(1 / fit.rate.typical, "chosen")}
    used |= fit.shape.parameters(fit.constraint, options)
    if fit.shape.is_straight and fit.family:  # the default always names its curvature
        used["curvature"] = Parameter(0.0, "chosen")
    if sample.model == "points":
        used["cap"] = Parameter(sample.sign * sample.cap, "chosen")
    if sample.resolution:
        used["resolution"] = Parameter(sample.resolution, "chosen")
    used["homogeneous"] = Parameter(False, "default")
    used = dict(sorted(used.items(), key=lambda item: item[1].source == "default"))
    used |= {name: Parameter(options[name], "given") for name in used if name in options}

    used |= screening_parameters(found.rows, options)
    if found.corrected.plug_in.error:
        used["integration_error"] = Parameter(found.corrected.plug_in.error, "chosen")
    return used

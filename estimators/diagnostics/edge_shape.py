"""Warnings that the data do not end sharply at the boundary."""

from collections.abc import Iterator

from estimators.diagnostics.frontier import standardised_heights
from estimators.diagnostics.quantile import offered_quantile
from estimators.diagnostics.remedies import WITHOUT_ASSUMPTIONS
from estimators.edge.shape import LOWEST_POWER, ShapeFit, exponent, fit_shape
from estimators.results import Caveat, Remedy
from estimators.selection.findings import Findings
from estimators.selection.ladder import fewest_edge_points
from estimators.targets.bases import Basis

_CRITICAL_VALUE = 2.8
_FLOOR = "`floorline.floor` or `estimators.estimate_floor`"


def no_sharp_edge(found: Findings) -> Iterator[Caveat]:
    fit, edge = found.fit, found.fit.edge_shape
    if edge is not None and fit.edge_kind == "heaped":
        finding = "The data pile up at the boundary. The interval estimates how, and may miss."
    elif edge is not None and fit.edge_kind == "soft":
        finding = "The data thin out towards the boundary instead of ending at it"
        if edge.softest <= LOWEST_POWER or exponent(edge.power) > 3:
            finding += (
                ", so far that no boundary can be pinned down. If there is one, the limit on the "
                "data's side holds, and the other may not."
            )
        else:
            finding += ". The estimate and the interval extrapolate how, and may miss."
    elif fit.may_be_soft:
        finding = (
            "The data may thin out towards the boundary. The interval allows for only some of that."
        )
    elif edge is None and not fit.is_bracketed and _looks_soft(found):
        finding = (
            "The data thin out towards the boundary instead of ending at it, which the options "
            "given do not allow for. Do not rely on the interval."
        )
    else:
        return
    advice, remedy = _remedy(found)
    yield Caveat("no_sharp_edge", f"{finding} {advice}", remedy=remedy)


def _looks_soft(found: Findings) -> bool:
    if found.rough and found.rough.soft_edge:
        return True
    # An envelope that was given may be too smooth, which looks soft and has its own warning.
    fit = found.fit
    edge = fit_shape(fit.sample, fit.envelope) if fit.selection else None
    if fit.shape.is_straight:
        edge = fit_shape(fit.sample, fit.envelope, fewest_edge_points(fit.sample))
    if fit.sample.is_frontier and (level := standardised_heights(found)):
        edge = fit_shape(level.sample, level.envelope)
    return is_clearly_soft(edge)


def is_clearly_soft(edge: ShapeFit | None) -> bool:
    return edge is not None and edge.z < -_CRITICAL_VALUE and edge.power < -0.2


def _remedy(found: Findings) -> tuple[str, Remedy | None]:
    sample = found.fit.sample
    if sample.is_frontier:
        return (
            'Check `side` and `direction`, and try `method="monotone"` in place of convex. If y '
            "holds noise as well as inefficiency, no envelope is the frontier.",
            None,
        )
    if sample.dimensions > 1:
        return "A quantile holds for any scatter, but needs one x a row.", None
    share = offered_quantile(found.rows)
    floor = f"Use {_FLOOR}, which follows a low quantile and holds for any scatter"
    option = f"`quantile={share:g}`"
    if sample.model == "points":
        return f"Use the regression model with {option}, which holds for any scatter.", None
    if isinstance(found.functionals.weights, Basis):
        return f"{floor}, and gives its curve with a band.", None
    if found.fit.edge_shape is None:
        option += " in place of the method, direction, smoothness and rate"
    return f"{floor}, or give {option}.", {"quantile": share} | WITHOUT_ASSUMPTIONS

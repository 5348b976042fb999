"""Warnings that the data do not end sharply at the boundary."""

from collections.abc import Iterator

import numpy as np

from estimators.diagnostics.frontier import standardised_heights
from estimators.diagnostics.quantile import offered_quantile
from estimators.edge.shape import LOWEST_POWER, exponent, fit_shape
from estimators.results import Caveat
from estimators.selection.findings import Findings
from estimators.selection.ladder import fewest_edge_points
from estimators.targets.bases import Basis

_CRITICAL_VALUE = 2.8
# The far side is the sharp one if the data reach this many times as far to the near side.
_LOPSIDED = 1.5
_PROBED = 4096


def no_sharp_edge(found: Findings) -> Iterator[Caveat]:
    fit, edge = found.fit, found.fit.edge_shape
    if edge is not None and fit.edge_kind == "heaped":
        finding = "The data pile up at the boundary, and the interval follows an estimate of how."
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
            "The data may thin out towards the boundary. The interval allows for some of that."
        )
    elif edge is None and not fit.is_bracketed and _looks_soft(found):
        finding = (
            "The data thin out towards the boundary instead of ending at it, which the options "
            "given do not allow for. Do not rely on the interval."
        )
    else:
        return
    yield Caveat("no_sharp_edge", f"{finding} {_remedy(found)}")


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
    return edge is not None and edge.z < -_CRITICAL_VALUE and edge.power < -0.2


def _remedy(found: Findings) -> str:
    sample = found.fit.sample
    if _is_other_side_sharper(found):
        return f"The other side looks sharper: try side {'upper' if sample.sign > 0 else 'lower'}."
    if sample.is_frontier:
        return (
            "Check side and direction, and try monotone in place of convex. If y holds noise as "
            "well as inefficiency, no envelope is the frontier."
        )
    if sample.dimensions > 1:
        return "Only with one x a row can quantile be used instead."
    option = f"quantile {offered_quantile(found.rows):g}"
    if sample.model == "points":
        return f"Use the regression model with {option}, which holds for any errors."
    if isinstance(found.functionals.weights, Basis):
        return f"Ask for an estimate with {option} and envelope_points, in place of a series."
    if found.fit.may_be_soft:
        return f"Give {option}, which holds for any errors."
    if found.fit.edge_shape is None:
        return (
            f"Give {option} in place of the method, direction, smoothness and rate: it aims at "
            "a curve inside the data, and holds for any errors."
        )
    return f"Rely on at_quantile, or give {option}: it holds for any errors."


def _is_other_side_sharper(found: Findings) -> bool:
    """Turning the data over turns this over too, so the advice never leads back."""
    sample = found.rows.surveyed
    first = max(sample.n - _PROBED, 0) // 2
    y = sample.y[first : first + _PROBED]
    if y.size < 5:
        return False
    # A row less the mean of its neighbours has the errors' skew, and little of the curve.
    rises = y[2:-2] - (y[:-4] + y[1:-3] + y[3:-1] + y[4:]) / 4
    low, middle, high = np.quantile(rises, [0.03, 0.5, 0.97])
    return bool(middle - low > _LOPSIDED * (high - middle))

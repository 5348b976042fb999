"""The envelope as the caller sees it: on a grid, and in a picture."""

from dataclasses import dataclass

import numpy as np

from estimators.common.arrays import Indices
from estimators.results import Caveat, Grid
from estimators.selection.findings import Findings

_OUTLINE_POINTS = 2001


@dataclass(frozen=True)
class Outline:
    """What a picture of an estimate shows beside the data."""

    edge_rows: Indices
    envelope: Grid | None
    """None for vector x."""


def outline(found: Findings) -> Outline:
    sample, edge = found.fit.sample, found.fit.envelope.edge
    envelope = None
    if sample.dimensions == 1:
        grid = np.linspace(sample.low, sample.high, _OUTLINE_POINTS)
        heights = np.minimum(found.fit.envelope.surface.at(grid), sample.y_max)
        envelope = Grid(tuple(grid.tolist()), tuple((sample.sign * heights).tolist()))
    return Outline(edge if sample.rows is None else sample.rows[edge], envelope)


def envelope_grid(found: Findings, points: int) -> tuple[Grid, tuple[Caveat, ...]]:
    sample, fit = found.plain_sample, found.fit
    envelope = fit.envelope
    if fit.sample is not sample:
        envelope = fit.shape.build(sample, fit.constraint)
    x = np.linspace(sample.low, sample.high, points)
    heights = np.minimum(envelope.surface.at(x), sample.cap)
    unbounded = heights == np.inf
    heights[unbounded] = sample.y_max
    grid = Grid(tuple(x.tolist()), tuple((sample.sign * heights).tolist()))
    if not unbounded.any():
        return grid, ()
    message = (
        f"No sample bounds the boundary at {unbounded.sum()} of the envelope's points, which show "
        "the farthest y instead. The estimate does not use them. Narrow the domain to avoid this."
    )
    return grid, (Caveat("envelope_unbounded", message),)

"""Farrell's radial scores: how far along its own ray a firm lies from the frontier of all."""

from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Flags, Floats
from estimators.efficiency.firms import Firms, Technology
from estimators.envelopes.geometry.dominance import farthest_points
from estimators.envelopes.geometry.mixtures import (
    FARTHEST,
    TOLERANCE,
    UNSOLVABLE,
    Mixture,
    farthest_mixtures,
)
from estimators.envelopes.geometry.rays import Rays
from estimators.errors import InvalidInputError


class Scores(NamedTuple):
    values: Floats
    """Exactly 1 for an efficient firm."""
    peers: list[Mixture]
    has_distance: Flags
    """Whether the firm has a ray, and the frontier lies finitely far along it."""


def radial_scores(firms: Firms, technology: Technology, count: int | None = None) -> Scores:
    """Of the first `count` firms, among all."""
    points = np.column_stack((-firms.inputs, firms.outputs)) / _units(firms.columns)
    shrinks = technology.orientation == "input"
    has_ray: Flags = np.count_nonzero(firms.scaled(technology)[:count], axis=1) > 0
    is_scaled = (np.arange(points.shape[1]) < firms.inputs.shape[1]) == shrinks
    # The step is minus the inputs' factor, or the outputs' factor. A firm that has only zeros to
    # scale is lent a ray, since it may be another's peer.
    directions = np.where(has_ray[:, None], np.abs(points[:count]), 1.0) * is_scaled
    rays = Rays(points[:count] + (directions if shrinks else -directions), directions)
    peers = _farthest(points, rays, technology)
    steps = np.array([mixture.step for mixture in peers])
    scores = np.where(has_ray, -steps if shrinks else 1 / steps, float(shrinks))
    scores[scores < TOLERANCE] = 0.0
    for row in np.flatnonzero(scores > 1 - TOLERANCE):
        scores[row], peers[row] = 1.0, Mixture(steps[row], np.array([row]), np.ones(1))
    for row in np.flatnonzero(~has_ray & (scores == 0)):
        peers[row] = Mixture(np.inf, np.empty(0, np.intp), np.empty(0))
    return Scores(scores, peers, has_ray & (scores > 0))


def _farthest(points: Floats, rays: Rays, technology: Technology) -> list[Mixture]:
    if technology.method == "monotone":
        steps, rows = farthest_points(points, rays)
        return list(map(Mixture, steps, rows[:, None], np.ones((rows.size, 1))))
    if np.abs(points).max() <= FARTHEST:
        mixtures = farthest_mixtures(points, rays, is_cone=technology.returns == "constant")
        if all(np.isfinite(own.step) for own in mixtures):
            return mixtures
    raise InvalidInputError("inputs", UNSOLVABLE)


def _units(values: Floats) -> Floats:
    """The solver's tolerances are absolute, so each column's usual value is made 1."""
    return np.array([np.median(own[own > 0]) if own.any() else 1.0 for own in np.abs(values).T])

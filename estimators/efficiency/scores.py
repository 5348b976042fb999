"""Farrell's radial scores: how far along its own ray a firm lies from the frontier of all."""

from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Flags, Floats
from estimators.efficiency.firms import Firms, Technology
from estimators.envelopes.geometry.dominance import farthest_points
from estimators.envelopes.geometry.mixtures import (
    TOLERANCE,
    UNSOLVABLE,
    Mixture,
    Mixtures,
    farthest_mixtures,
)
from estimators.envelopes.geometry.rays import Rays
from estimators.errors import InvalidInputError

# The solver's tolerances are absolute, so each column's largest amount is made the first of these.
# A firm with one under the second, such as a tiny number that stands for zero, needs its own units.
_LARGEST, _TINY = 100.0, 1e-3


class Scores(NamedTuple):
    values: Floats
    """Exactly 1 for an efficient firm."""
    peers: list[Mixture]
    has_distance: Flags
    """Whether the firm has a ray, and the frontier lies finitely far along it."""


def radial_scores(firms: Firms, technology: Technology, count: int | None = None) -> Scores:
    """Of the first `count` firms, among all."""
    largest = np.abs(firms.columns).max(axis=0)
    units = np.where(largest > 0, largest, 1.0) / _LARGEST
    points = np.column_stack((-firms.inputs, firms.outputs)) / units
    shrinks = technology.orientation == "input"
    has_ray: Flags = np.count_nonzero(firms.scaled(technology)[:count], axis=1) > 0
    is_scaled = (np.arange(points.shape[1]) < firms.inputs.shape[1]) == shrinks
    # The step is minus the inputs' factor, or the outputs' factor. A firm that has only zeros to
    # scale is lent a ray, since it may be another's peer.
    directions = np.where(has_ray[:, None], np.abs(points[:count]), 1.0) * is_scaled
    rays = Rays(points[:count] + (directions if shrinks else -directions), directions)
    peers = _farthest(points, rays, firms.inputs.shape[1], technology)
    steps = np.array([mixture.step for mixture in peers])
    scores = np.where(has_ray, -steps if shrinks else 1 / steps, float(shrinks))
    scores[scores < TOLERANCE] = 0.0
    for row in np.flatnonzero(scores > 1 - TOLERANCE):
        scores[row], peers[row] = 1.0, Mixture(steps[row], np.array([row]), np.ones(1))
    for row in np.flatnonzero(~has_ray & (scores == 0)):
        peers[row] = Mixture(np.inf, np.empty(0, np.intp), np.empty(0))
    return Scores(scores, peers, has_ray & (scores > 0))


def _farthest(points: Floats, rays: Rays, inputs: int, technology: Technology) -> list[Mixture]:
    if technology.method == "monotone":
        steps, rows = farthest_points(points, rays)
        return list(map(Mixture, steps, rows[:, None], np.ones((rows.size, 1))))
    is_cone = technology.returns == "constant"
    found = farthest_mixtures(points, rays, is_cone)
    is_tiny = np.abs(points) < _TINY
    # A zero counts too, where it has to be told from tiny amounts.
    has_tiny = np.any(is_tiny & np.any(is_tiny & (points != 0), axis=0), axis=1)
    for i, mixture in enumerate(found):
        if has_tiny[i] or np.isinf(mixture.step):
            found[i] = _in_own_units(points, rays, i, inputs, is_cone)
    if any(np.isinf(own.step) for own in found):
        raise InvalidInputError("inputs", UNSOLVABLE)
    return found


def _in_own_units(points: Floats, rays: Rays, i: int, inputs: int, is_cone: bool) -> Mixture:
    """A tiny input limits a firm's peers, and must not be lost. A tiny output asks little."""
    used, made = np.split(np.abs(points), [inputs], axis=1)
    least = np.min(used, axis=0, where=used > 0, initial=used.max() or 1.0)
    input_units = np.where(used[i] > 0, used[i], least)
    sizes = np.max(used / input_units, axis=1, initial=0.0 if is_cone else 1.0)
    most = np.max(made / sizes[:, None], axis=0, where=sizes[:, None] > 0, initial=0.0)
    units = np.append(input_units, np.where(most > 0, most, 1.0))
    origin, direction = rays.at(i)
    return Mixtures(points / units, is_cone).of_all(origin / units, direction / units, i)

"""The averages to be estimated: weights, bound to a sample and its model.

points                     integral of g w over the domain, divided by its length
regression, over samples   mean of g(x_i) w(x_i)
regression, over domain    the same integral, with g held at its nearest sample
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from estimators.common.arrays import Floats, Indices, chunks
from estimators.common.checkpoints import checkpoint
from estimators.common.compiled import kernel
from estimators.common.records import cached_property
from estimators.common.sums import total_offset
from estimators.envelopes.envelope import Envelope, Surface
from estimators.envelopes.geometry.curve import LEVEL, Curve, piece_bounds
from estimators.envelopes.geometry.spatial import Cones
from estimators.errors import InsufficientDataError, InvalidInputError
from estimators.options import Options
from estimators.sample import boxes
from estimators.sample.sample import Sample
from estimators.targets.weights import (
    Constant,
    PiecewiseLinear,
    PolynomialWeight,
    Stack,
    Steps,
    Weight,
)

_STRATA_BITS = range(12, 24)
_STRATA_IN_CHUNK = 4096
# The chance that the error of integrating over a box exceeds its stated bound.
_INTEGRATION_RISK = 1e-6


class PlugIn(NamedTuple):
    """The envelope's own functionals. Arrays have one entry for each weight."""

    value: Floats
    highest_mass: Floats
    lowest_mass: Floats
    """The range of what one observation can weigh."""
    error: float = 0.0
    """A bound on the error of numerical integration over a box."""


@dataclass(frozen=True)
class Functionals:
    sample: Sample
    weights: Weight
    size: int
    over_domain: bool = False
    is_plain_mean: bool = False
    by_segment: bool = False
    """Whether the one weight gives an average for each segment."""

    @property
    def is_mean(self) -> bool:
        """Of all rows or of each segment's, each row alike."""
        return self.is_plain_mean or (self.by_segment and not self.over_domain)

    @property
    def parts(self) -> Floats:
        """The x at which one average ends and the next begins."""
        return self.sample.breaks if self.by_segment else self.sample.breaks[:0]

    def totals(self, x: Floats, terms: Floats) -> Floats:
        """For each average, the sum of its terms, which have a row for each weight."""
        if not self.by_segment:
            return np.asarray(terms.sum(axis=1))
        parts = self.parts.searchsorted(x, side="right")
        return np.bincount(parts, terms[0], self.parts.size + 1).astype(float)

    def masses(self, rows: Indices | slice) -> Floats:
        """What these observations weigh: one row for each weight."""
        sample = self.sample
        if self.is_plain_mean and not isinstance(rows, slice):
            return np.full((1, rows.size), 1 / sample.exposure)
        if not self.over_domain or sample.model == "points":
            return self.weights.at(sample.sites[rows]) * (1 / sample.exposure)
        starts, ends, ties = self.cells
        integrals = self.weights.antiderivative(ends[rows])
        integrals -= self.weights.antiderivative(starts[rows])
        return integrals / (ties[rows] * sample.length)

    @property
    def by_row(self) -> "Functionals":
        """With a mass for each of the rows that are averaged over."""
        return self

    @cached_property
    def cells(self) -> tuple[Floats, Floats, Indices]:
        """The stretch of x nearest to each sample, and how many samples share it."""
        sample = self.sample
        x, cell, ties = np.unique(sample.x, return_inverse=True, return_counts=True)
        cuts = np.concatenate(([sample.low], x[:-1] + np.diff(x) / 2, [sample.high]))
        cuts[np.searchsorted(x, sample.breaks)] = sample.breaks
        return cuts[cell], cuts[cell + 1], ties[cell]

    def plug_in(self, envelope: Envelope, tolerance: float = np.inf) -> PlugIn:
        """`tolerance` is the error allowed where a box has to be integrated numerically."""
        surface = envelope.surface
        if self.sample.model == "points" and isinstance(surface, Cones):
            return _mean_over_box(self.sample, surface, tolerance, self.size)
        origin = self.sample.y_min
        if self.sample.model == "regression" and self.is_plain_mean:
            return _mean_over_samples(self.sample, envelope)
        value, total, highest, lowest = np.zeros((4, self.size + self.parts.size))
        for x, heights, masses, lengths in self._terms(surface):
            if self.by_segment:
                np.maximum.at(highest, self.parts.searchsorted(x, side="right"), masses[0])
            else:
                highest = np.maximum(highest, masses.max(axis=1))
                lowest = np.minimum(lowest, masses.min(axis=1))
            shares = masses if lengths is None else masses * lengths
            value += self.totals(x, shares * (heights - origin))
            total += self.totals(x, shares)
        return PlugIn(value + origin * total, highest, lowest)

    def absolute_mass(self) -> Floats:
        """For each average, the most by which it moves when g moves by 1."""
        total = np.ones(self.size + self.parts.size)
        if self.sample.dimensions > 1 or self.is_plain_mean or self.by_segment:
            return total
        return sum((np.abs(shares).sum(axis=1) for _, shares in self._shares()), 0 * total)

    def segment_moments(self, centres: Floats) -> Floats:
        """For each weight and segment: the sum of its shares, and their moment about the centre."""
        sample, moments = self.sample, np.zeros((2, self.size, centres.size))
        if self.is_plain_mean:
            _plain_moments(moments, sample.x, sample.segment_rows, centres)
            return moments
        for x, shares in self._shares():
            _add_moments(moments, x, np.ascontiguousarray(shares), sample.breaks, centres)
        return moments

    def _shares(self) -> Iterator[tuple[Floats, Floats]]:
        """Places on a line, and the shares by which g there enters each functional."""
        sample = self.sample
        if sample.model == "regression":
            return ((sample.x[part], self.masses(part)) for part in chunks(sample.n, self.size))
        level = Curve.steps(sample.breaks, np.zeros(sample.breaks.size + 1))
        nodes = level.quadrature(sample.low, sample.high, self.weights.knots, sample.cap, self.size)
        return ((x, self.weights.at(x) * (dx / sample.length)) for x, dx in nodes)

    def _terms(self, surface: Surface) -> Iterator[tuple[Floats, Floats, Floats, Floats | None]]:
        sample = self.sample
        if sample.model == "points" and isinstance(surface, Curve):
            knots = self.weights.knots
            for x, dx in surface.quadrature(sample.low, sample.high, knots, sample.cap, self.size):
                heights = np.minimum(surface.at(x), sample.cap)
                yield x, heights, self.weights.at(x) / sample.length, dx
            return
        for part in chunks(sample.n, self.size):
            heights = np.minimum(surface.at(sample.sites[part]), sample.y[part])
            yield sample.x[part], heights, self.masses(part), None


@kernel
def _plain_moments(moments: Floats, x: Floats, bounds: Indices, centres: Floats) -> None:
    for k in range(centres.size):
        own = x[bounds[k] : bounds[k + 1]]
        moments[0, 0, k] = own.size / x.size
        moments[1, 0, k] = total_offset(own, centres[k]) / x.size


@kernel
def _add_moments(
    moments: Floats, x: Floats, shares: Floats, breaks: Floats, centres: Floats
) -> None:
    for weight in range(len(shares)):
        k = 0
        for i in range(x.size):
            while k < breaks.size and breaks[k] <= x[i]:
                k += 1
            moments[0, weight, k] += shares[weight, i]
            moments[1, weight, k] += shares[weight, i] * (x[i] - centres[k])


def _mean_over_samples(sample: Sample, envelope: Envelope) -> PlugIn:
    """The common case, without weights. y is read only on the edge, where it can be the lower."""
    surface, origin, edge = envelope.surface, sample.y_min, envelope.edge
    if isinstance(surface, Curve) and surface.is_steps:
        bounds, level = piece_bounds(sample.x, surface.breaks.copy()), surface.pieces[:, LEVEL]
        counts = bounds[1:] - bounds[:-1]
        total = float(((level - origin) * counts)[counts > 0].sum())
        heights = surface.at(sample.x[edge])
    else:
        lowered = surface.lifted(-origin)
        total = sum(np.add.reduce(lowered.at(sample.sites[part])) for part in chunks(sample.n))
        heights = surface.at(sample.sites[edge])
    total += np.add.reduce(np.minimum(sample.y[edge] - heights, 0.0))
    return PlugIn(np.array([origin + total / sample.n]), np.array([1 / sample.n]), np.zeros(1))


def _mean_over_box(sample: Sample, cones: Cones, tolerance: float, size: int) -> PlugIn:
    """Stratified sampling, with strata small enough for Hoeffding's bound to meet `tolerance`."""
    for bits in _STRATA_BITS:
        diameter = float(np.linalg.norm(boxes.halvings(sample.box, bits)[1]))
        variation = min(cones.radius * diameter**cones.beta, sample.cap - sample.y_min)
        error = variation * float(np.sqrt(np.log(2 / _INTEGRATION_RISK) / 2 ** (bits + 1)))
        if error <= tolerance:
            break
    cuts = np.linspace(sample.low, sample.high, 2**bits // _STRATA_IN_CHUNK + 1)
    total = 0.0
    for chunk in range(cuts.size - 1):
        checkpoint()
        sites = sample.spread_sites(cuts[chunk : chunk + 2], _STRATA_IN_CHUNK, seed=chunk)
        total += float((np.minimum(cones.at(sites), sample.cap) - sample.y_min).sum())
    ones = np.ones(size)
    return PlugIn(ones * (sample.y_min + total / 2**bits), ones / sample.length, 0 * ones, error)


def plain_mean(sample: Sample) -> Functionals:
    return Functionals(sample, Stack([Constant(sample.low)]), 1, is_plain_mean=True)


def segment_means(sample: Sample, over_domain: bool) -> Functionals:
    ends = sample.segment_ends
    sizes = np.diff(ends if over_domain else sample.segment_rows)
    weight = Steps(ends, np.where(sizes > 0, sizes.sum() / sizes, 0.0))
    return Functionals(sample, Stack([weight]), 1, over_domain, by_segment=True)


def requested_functionals(sample: Sample, options: Options) -> Functionals:
    if "weights" in options:
        if "weight" in options:
            raise InvalidInputError("weights", "give weight or weights, not both")
        specs = {f"weights[{index}]": spec for index, spec in enumerate(options["weights"])}
    else:
        specs = {"weight": options.get("weight", {"type": "constant"})}
    over_domain = sample.model == "points" or (
        options.get("average") == "domain" and sample.length > 0
    )
    if list(specs.values()) == [{"type": "constant"}] and not over_domain:
        return plain_mean(sample)
    weights = [_bind(field, spec, sample, over_domain) for field, spec in specs.items()]
    return Functionals(sample, Stack(weights), len(weights), over_domain)


def _bind(field: str, spec: Any, sample: Sample, over_domain: bool) -> Weight:
    if spec["type"] == "constant":
        return Constant(sample.low)
    if sample.dimensions > 1:
        raise InvalidInputError(field, "must be constant with vector x; the others need one x")
    if spec["type"] == "polynomial":
        return PolynomialWeight(spec["coefficients"], sample.low, sample.high)
    if spec["type"] == "piecewise_linear":
        return PiecewiseLinear(spec["x"], spec["w"])

    knots = np.array([spec["low"], spec["high"]])
    if over_domain:
        share = float(np.diff(np.clip(knots, sample.low, sample.high))[0]) / sample.length
        if share == 0:
            raise InvalidInputError(field, "the window lies outside the domain; move it inside")
    else:
        first, last = np.searchsorted(sample.x, [knots[0], np.nextafter(knots[1], np.inf)])
        share = (last - first) / sample.n
        if share == 0:
            raise InsufficientDataError(field, "no sample lies in the window; widen or move it")
    return PiecewiseLinear(knots, np.full(2, 1 / share))

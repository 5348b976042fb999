"""The shapes. One that is listed here works in both models, on both sides and with any weight."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from estimators.envelopes.block import block_envelope
from estimators.envelopes.envelope import Constraint, Envelope
from estimators.envelopes.geometry.hull import hull_envelope
from estimators.envelopes.holder import holder_envelope
from estimators.envelopes.monotone import monotone_envelope
from estimators.sample.sample import Sample


@dataclass(frozen=True)
class Shape:
    build: Callable[[Sample, Constraint], Envelope]
    options: tuple[str, ...]
    """The options that describe it. Those of other shapes are refused."""
    umvu: bool = False


SHAPES = {
    "block": Shape(block_envelope, ("blocks", "beta", "radius")),
    "lepski": Shape(block_envelope, ("critical_values", "lepski_c", "lepski_C")),
    "holder": Shape(holder_envelope, ("beta", "radius"), umvu=True),
    "monotone": Shape(monotone_envelope, ("direction", "beta", "radius"), umvu=True),
    "convex": Shape(hull_envelope, ("direction",)),
    "smooth": Shape(hull_envelope, ("curvature",)),
}


def build_envelope(shape: str, sample: Sample, constraint: Constraint) -> Envelope:
    """Rounded data get the envelope of their cells' tops, raised clear of the cells that g cuts."""
    build = SHAPES[shape].build
    if sample.tops is None:
        return build(sample, constraint)
    surface = build(replace(sample, y=sample.tops), constraint).surface.lifted(sample.resolution)
    return Envelope(surface, np.flatnonzero(sample.y <= surface.at(sample.sites)))

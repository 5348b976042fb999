"""Envelopes ordered from rough to smooth by one number: the edge points to be expected."""

from dataclasses import dataclass, replace

import numpy as np

from estimators.envelopes import build_envelope
from estimators.envelopes.envelope import Constraint, Envelope
from estimators.sample.sample import Sample


@dataclass(frozen=True)
class Family:
    shape: str
    """`smooth`, `holder` or `lepski`."""
    base: Constraint

    @property
    def steps_back(self) -> int:
        """From the first rejected rung to the chosen one. A block's bias fades the slowest."""
        return 4 if self.shape == "lepski" else 2

    @property
    def guard_steps(self) -> int:
        """From the chosen rung to the rougher one that sets the interval's far limit."""
        return 2 if self.shape == "lepski" else 3

    def constraint(self, sample: Sample, edge_points: float, inverse_rate: float) -> Constraint:
        """K edge points go with an envelope K v / exposure high, in pieces length / K long."""
        height = np.float64(edge_points * inverse_rate / sample.exposure)
        width = np.float64(sample.length / edge_points) ** (1 / sample.dimensions)
        if self.shape == "smooth":
            return replace(self.base, curvature=float(height / width / width))
        if self.shape == "holder":
            return replace(self.base, radius=float(height / width**self.base.beta))
        return lepski_blocks(sample, max(1, round(edge_points / 2)), inverse_rate)

    def roughness(self, constraint: Constraint) -> float:
        if self.shape == "smooth":
            return constraint.curvature
        return constraint.radius or constraint.blocks

    def build(
        self, sample: Sample, constraint: Constraint, rougher: Envelope | None = None
    ) -> Envelope:
        """Except for blocks, the edge points are among those of any rougher rung."""
        if rougher is None or rougher.edge.size == 0 or self.shape == "lepski":
            return build_envelope(self.shape, sample, constraint)
        envelope = build_envelope(self.shape, sample.subset(rougher.edge), constraint)
        return Envelope(envelope.surface, rougher.edge[envelope.edge])


def lepski_blocks(sample: Sample, blocks: int, inverse_rate: float) -> Constraint:
    """The paper's intercept 1 / (n h), in units of one over the rate."""
    return Constraint(blocks=blocks, intercept=blocks * inverse_rate / sample.exposure)


def guess_scale(sample: Sample) -> float:
    """One over the rate to within a small factor, from the steps between neighbours."""
    stride = max(1, sample.n // 1000)
    steps = np.abs(sample.y[1::stride] - sample.y[:-1:stride])
    steps = np.sort(steps[steps > 0])
    step = float(steps[steps.size // 2]) if steps.size else (sample.y_max - sample.y_min) / sample.n
    return 1.5 * step if sample.model == "regression" else 3 * step * sample.length / sample.n

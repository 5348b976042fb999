"""Envelopes of one shape, ordered from rough to smooth by the edge points to be expected."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from estimators.envelopes.envelope import Constraint, Envelope
from estimators.sample.sample import Sample


@dataclass(frozen=True)
class Family(ABC):
    build_envelope: Callable[[Sample, Constraint], Envelope]
    base: Constraint

    steps_back: ClassVar[int] = 2
    """From the first rejected rung to the chosen one."""
    undersmoothing_steps: ClassVar[int] = 3
    """From the chosen rung to the rougher one that sets the interval's far limit."""
    is_nested: ClassVar[bool] = True
    """Whether a rung's edge points are among those of any rougher rung."""
    follows_slopes: ClassVar[bool] = False
    """Whether a steep straight boundary is as easy for it as a level one."""
    needs_rate: ClassVar[bool] = False
    """Whether its constraints take the rate at its word, so that a first guess will not do."""

    @abstractmethod
    def constraint(self, sample: Sample, edge_points: float, inverse_rate: float) -> Constraint: ...

    @abstractmethod
    def roughness(self, constraint: Constraint) -> float: ...

    def held_rough(self, window: tuple[float, float], rung: Constraint) -> "Family | None":
        """This family, but no smoother than `rung` in the window; None if it cannot vary."""
        return None

    def undersmoothed(self, rung: Constraint) -> Constraint:
        """This rung, with whatever varies along x made rougher alike."""
        return rung

    def build(
        self, sample: Sample, constraint: Constraint, rougher: Envelope | None = None
    ) -> Envelope:
        if rougher is None or rougher.edge.size == 0 or not self.is_nested:
            return self.build_envelope(sample, constraint)
        envelope = self.build_envelope(sample.subset(rougher.edge), constraint)
        return Envelope(envelope.surface, rougher.edge[envelope.edge])


def piece_size(sample: Sample, edge_points: float, inverse_rate: float) -> tuple[float, float]:
    """K edge points go with an envelope K v / exposure high, in pieces length / K wide."""
    width = np.float64(sample.length / edge_points) ** (1 / sample.dimensions)
    return edge_points * inverse_rate / sample.exposure, width

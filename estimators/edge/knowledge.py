"""What the caller says of the rate, and where to get it otherwise."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel
from estimators.common.ranks import at_rank
from estimators.edge.by_size import rate_by_size
from estimators.edge.rate import RATE_NAMES, InverseRate
from estimators.edge.rate_fitting import homogeneous_rate, local_rate, nearest_rate
from estimators.envelopes.envelope import Envelope
from estimators.errors import InsufficientDataError
from estimators.options import Options
from estimators.sample.sample import Sample


@dataclass(frozen=True)
class Knowledge:
    """What the caller says of the errors, or of the intensity."""

    inverse_rate: float | None
    homogeneous: bool
    by_size: bool = False
    """Whether the rows are firms, whose errors may grow with the boundary's level."""
    is_straight: bool = False
    """Whether the envelope is so near the boundary that the rate is the same at both."""

    @classmethod
    def of(cls, sample: Sample, options: Options, by_size: bool, is_straight: bool) -> Self:
        rate, homogeneous = options.get(RATE_NAMES[sample.model]), options.get("homogeneous", False)
        return cls(None if rate is None else 1 / rate, homogeneous, by_size, is_straight)

    @property
    def is_empty(self) -> bool:
        return self.inverse_rate is None and not self.homogeneous

    def rate(self, sample: Sample, envelope: Envelope) -> InverseRate:
        if self.inverse_rate is not None:
            return InverseRate.constant(self.inverse_rate)
        varying_rate = (
            rate_by_size if self.by_size else nearest_rate if self.is_straight else local_rate
        )
        rate = (homogeneous_rate if self.homogeneous else varying_rate)(sample, envelope)
        if not rate.typical > 0:
            raise _no_variation(sample)
        return rate

    def rate_for_tests(self, sample: Sample, envelope: Envelope) -> InverseRate:
        """A rate given for the edge says nothing of the depths that rough rungs reach."""
        return self.rate(sample, envelope) if self.homogeneous else local_rate(sample, envelope)


def first_guess(sample: Sample, options: Options) -> float:
    """One over the rate or intensity, to within a small factor."""
    name = RATE_NAMES[sample.model]
    if sample.y_max - sample.y_min <= 1e-15 * abs(sample.y_max) and name not in options:
        raise _no_variation(sample)
    return guess_scale(sample) or 1 / options[name]


def _no_variation(sample: Sample) -> InsufficientDataError:
    name = RATE_NAMES[sample.model]
    return InsufficientDataError(
        "y", f"does not vary, so the {name} cannot be estimated; give {name}, or more data"
    )


def guess_scale(sample: Sample) -> float:
    """One over the rate to within a small factor, from the steps between neighbours."""
    step = _median_step(sample.y) or (sample.y_max - sample.y_min) / sample.n
    return 1.5 * step if sample.model == "regression" else 3 * step * sample.length / sample.n


@kernel
def _median_step(y: Floats) -> float:
    """Of about 1,000 steps, less those of zero."""
    stride = max(1, y.size // 1000)
    steps, count = np.empty(y.size // stride + 1), 0
    for row in range(1, y.size, stride):
        steps[count] = abs(y[row] - y[row - 1])
        count += steps[count] > 0
    return at_rank(steps[:count], count // 2) if count else 0.0

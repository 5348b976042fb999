"""The monotone envelope: for increasing g, the least y_j over x_j >= x."""

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.envelopes.envelope import Constraint, Envelope
from estimators.envelopes.geometry.curve import Curve
from estimators.envelopes.holder import holder_envelope
from estimators.envelopes.shape import Shape
from estimators.errors import InvalidInputError
from estimators.options import Options
from estimators.sample.sample import Sample


class Monotone(Shape):
    name = "monotone"
    options = ("direction", "beta", "radius")
    is_umvu = True
    passes_through_ends = True
    default_direction = "increasing"

    def exact_envelope(self, sample: Sample, constraint: Constraint) -> Envelope:
        if constraint.radius is not None:
            return holder_envelope(sample, constraint)
        return _staircase(sample, constraint)

    def check(self, sample: Sample, options: Options) -> None:
        if "beta" in options and "radius" not in options:
            raise InvalidInputError(
                "beta", "means nothing to monotone alone; give radius, or omit it"
            )


def _staircase(sample: Sample, constraint: Constraint) -> Envelope:
    increasing = constraint.direction > 0
    edge = np.sort(_record_lows(sample.x, sample.y, increasing))
    ceiling = np.inf if sample.corners is None else sample.corners[0, int(increasing), 1]
    edge = edge[sample.y[edge] <= ceiling]
    x, y = sample.x[edge], sample.y[edge]
    if increasing:
        return Envelope(Curve.steps(np.nextafter(x, np.inf), np.append(y, ceiling)), edge)
    return Envelope(Curve.steps(x, np.append(ceiling, y)), edge)


@kernel
def _record_lows(x: Floats, y: Floats, backwards: bool) -> Indices:
    stack = np.empty(x.size, np.intp)
    size, lowest = 0, np.inf
    for step in range(x.size):
        i = np.uintp(x.size - 1 - step if backwards else step)
        if y[i] > lowest:
            continue
        lowest = y[i]
        while size and x[stack[size - 1]] == x[i] and y[stack[size - 1]] > lowest:
            size -= 1
        stack[size] = i
        size += 1
    return stack[:size].copy()

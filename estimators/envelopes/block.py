"""The block envelope: on each block, its lowest observation plus an intercept."""

from dataclasses import replace

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.envelopes.envelope import Constraint, Envelope
from estimators.envelopes.family import Family
from estimators.envelopes.geometry.curve import Curve, piece_bounds
from estimators.envelopes.holder import Holder
from estimators.envelopes.shape import RateOracle, Shape
from estimators.errors import InvalidInputError
from estimators.options import Options
from estimators.results import Parameter
from estimators.sample.sample import Sample

_FEWEST_ALLOWED_BLOCKS = 1_000


class Block(Shape):
    name = "block"
    options = ("blocks", "beta", "radius")
    has_blocks = True

    def exact_envelope(self, sample: Sample, constraint: Constraint) -> Envelope:
        return block_envelope(sample, constraint)

    def check(self, sample: Sample, options: Options) -> None:
        most = max(sample.n, _FEWEST_ALLOWED_BLOCKS)
        if options.get("blocks", 1) > most:
            raise InvalidInputError("blocks", f"must be at most {most:,} for this many rows")

    def family(self, given: Constraint, options: Options) -> Family | None:
        return Holder().family(given, options)

    def complete(
        self, sample: Sample, constraint: Constraint, options: Options, rate: RateOracle
    ) -> Constraint:
        radius, beta = constraint.radius or 0.0, constraint.beta

        def with_count(blocks: int) -> Constraint:
            intercept = radius * (sample.length / blocks) ** beta
            return replace(constraint, blocks=blocks, intercept=intercept)

        def optimal(inverse_rate: float) -> Constraint:
            size = optimal_block_size(beta, radius, sample.exposure / sample.length / inverse_rate)
            return with_count(max(1, round(sample.length / max(size, sample.length / sample.n))))

        if "blocks" in options:
            return with_count(options["blocks"])
        first = optimal(rate(None))
        is_given = "rate" in options or "intensity" in options
        return first if is_given else optimal(rate(self.build(sample, first)))

    def is_tuned_by_rate(self, options: Options) -> bool:
        return "blocks" not in options

    def parameters(self, constraint: Constraint, options: Options) -> dict[str, Parameter]:
        blocks = {"blocks": Parameter(constraint.blocks, "chosen")}
        return super().parameters(constraint, options) | blocks


def optimal_block_size(beta: float, radius: float, density: float) -> float:
    """h = (2 beta R n)^(-1 / (beta + 1)), where n counts observations per unit x per unit y."""
    return float(np.exp(-np.log([2 * beta, radius, density]).sum() / (beta + 1)))


def block_envelope(sample: Sample, constraint: Constraint) -> Envelope:
    breaks = sample.low + sample.length * (np.arange(1, constraint.blocks) / constraint.blocks)
    if sample.model == "regression":  # closed on the right
        breaks = np.nextafter(breaks + sample.x_slack, np.inf)
    else:
        breaks -= sample.x_slack
    bounds = piece_bounds(sample.x, breaks)
    minima = np.full(constraint.blocks, np.inf)
    filled = bounds[1:] > bounds[:-1]
    minima[filled] = np.minimum.reduceat(sample.y, bounds[:-1][filled])
    edge = _near_minimum(sample.y, bounds, minima, constraint.intercept + sample.y_slack)
    return Envelope(Curve.steps(breaks, minima + constraint.intercept), edge)


@kernel
def _near_minimum(y: Floats, bounds: Indices, minima: Floats, reach: float) -> Indices:
    edge = np.empty(y.size, np.intp)
    count = 0
    for block in range(minima.size):
        inside, minimum = y[bounds[block] : bounds[block + 1]], minima[block]
        for i in range(inside.size):
            if inside[i] - minimum <= reach:
                edge[count] = bounds[block] + i
                count += 1
    return edge[:count].copy()

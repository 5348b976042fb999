"""Blocks that assume no smoothness: Lepski's method chooses their size."""

from estimators.envelopes.block import block_envelope
from estimators.envelopes.envelope import Constraint, Envelope
from estimators.envelopes.family import Family
from estimators.envelopes.shape import Shape
from estimators.errors import InvalidInputError
from estimators.options import Options
from estimators.results import Parameter
from estimators.sample.sample import Sample

# The paper's rule asks for c > 5. C = 0 is its value for exponential errors.
PAPER_CONSTANTS = {"lepski_c": 5.01, "lepski_C": 0.0}


class Lepski(Shape):
    name = "lepski"
    options = ("critical_values", *PAPER_CONSTANTS)
    has_blocks = True
    shows_ladder = True

    def exact_envelope(self, sample: Sample, constraint: Constraint) -> Envelope:
        return block_envelope(sample, constraint)

    def check(self, sample: Sample, options: Options) -> None:
        as_in_paper = options.get("critical_values") == "paper"
        if as_in_paper and sample.model == "points":
            raise InvalidInputError(
                "critical_values", "the paper's rule is for regression only; use calibrated"
            )
        for name in PAPER_CONSTANTS:
            if name in options and not as_in_paper:
                raise InvalidInputError(name, "needs critical_values paper; set that, or omit it")

    def family(self, given: Constraint, options: Options) -> Family | None:
        return BlockCounts(self.build, given)

    def parameters(self, constraint: Constraint, options: Options) -> dict[str, Parameter]:
        constants = PAPER_CONSTANTS if options.get("critical_values") == "paper" else {}
        return {
            "blocks": Parameter(constraint.blocks, "chosen"),
            "critical_values": Parameter("calibrated", "default"),
            **{name: Parameter(value, "default") for name, value in constants.items()},
        }


class BlockCounts(Family):
    steps_back = 4  # a block's bias fades the slowest
    undersmoothing_steps = 2
    is_nested = False
    needs_rate = True

    def constraint(self, sample: Sample, edge_points: float, inverse_rate: float) -> Constraint:
        return lepski_blocks(sample, max(1, round(edge_points / 2)), inverse_rate)

    def roughness(self, constraint: Constraint) -> float:
        return constraint.blocks


def lepski_blocks(sample: Sample, blocks: int, inverse_rate: float) -> Constraint:
    """The paper's intercept 1 / (n h), in units of one over the rate."""
    return Constraint(blocks=blocks, intercept=blocks * inverse_rate / sample.exposure)

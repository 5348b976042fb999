"""From a sample and what the caller knows, to an envelope and a rate."""

from dataclasses import dataclass, replace

from estimators.edge.rate import RATE_NAMES, InverseRate
from estimators.edge.rate_fitting import homogeneous_rate, local_rate
from estimators.envelopes import build_envelope
from estimators.envelopes.block import optimal_block_size
from estimators.envelopes.envelope import Constraint, Envelope
from estimators.errors import InsufficientDataError
from estimators.options import Options
from estimators.results import MethodThatRan
from estimators.sample.ends import largest_cut, with_bounded_ends
from estimators.sample.sample import Sample
from estimators.selection import paper
from estimators.selection.families import Family, guess_scale
from estimators.selection.ladder import Selection, select
from estimators.targets.functionals import Functionals

# In mean errors. An exponential error goes this far once in 400 times.
_STRAY = 6


@dataclass(frozen=True)
class Knowledge:
    """What the caller says of the errors, or of the intensity."""

    inverse_rate: float | None
    homogeneous: bool

    @property
    def is_empty(self) -> bool:
        return self.inverse_rate is None and not self.homogeneous

    def rate(self, sample: Sample, envelope: Envelope) -> InverseRate:
        if self.inverse_rate is not None:
            return InverseRate.constant(self.inverse_rate)
        rate = (homogeneous_rate if self.homogeneous else local_rate)(sample, envelope)
        if not rate.typical > 0:
            raise _no_variation(sample)
        return rate

    def rate_for_tests(self, sample: Sample, envelope: Envelope) -> InverseRate:
        """A rate given for the edge says nothing of the depths that rough rungs reach."""
        return self.rate(sample, envelope) if self.homogeneous else local_rate(sample, envelope)


@dataclass(frozen=True)
class Fit:
    method: MethodThatRan
    sample: Sample
    """With rounding and bounded ends applied."""
    knowledge: Knowledge
    constraint: Constraint
    envelope: Envelope
    rate: InverseRate
    selection: Selection | None
    rougher: Envelope | None
    """Valid under a weaker assumption than the one chosen."""
    bounded: Envelope | None
    """Proof against a stray first or last sample, where `envelope` is not."""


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


def fit_boundary(
    method: MethodThatRan, functionals: Functionals, options: Options, scale: float, soft_edge: bool
) -> Fit:
    """`functionals` holds the sample, with its rounding applied."""
    sample = functionals.sample
    given = options.get(RATE_NAMES[sample.model])
    knowledge = Knowledge(given and 1 / given, options.get("homogeneous", False))
    constraint = _given_constraint(method, sample, options)
    family = _family_to_search(method, constraint, options)
    bounded = None
    if method in ("smooth", "convex", "monotone") and sample.model == "regression":
        with_ends = with_bounded_ends(sample, scale)
        # What the caller says of the errors is believed, until an end sample belies it.
        if largest_cut(with_ends) > (
            0 if knowledge.is_empty else _STRAY * (knowledge.inverse_rate or scale)
        ):
            if family is not None:
                sample = with_ends
            else:
                bounded = build_envelope(method, with_ends, constraint)

    if method == "lepski":  # the blocks' intercept is in units of one over the rate
        scale = knowledge.inverse_rate or _pilot_scale(sample, knowledge, scale)
    selection = envelope = rougher = None
    if options.get("critical_values") == "paper":
        c, C = options.get("lepski_c", paper.DEFAULT_c), options.get("lepski_C", paper.DEFAULT_C)
        selection = paper.select_as_in_paper(functionals, scale, c, C)
    elif family is not None:
        selection = select(sample, family, knowledge.rate_for_tests, scale, soft_edge)
    if selection is not None:
        chosen, guard = selection.steps[selection.chosen], selection.steps[selection.guard]
        constraint, envelope = chosen.constraint, chosen.envelope
        rougher = None if guard is chosen else guard.envelope
    if method == "block":
        constraint = _with_blocks(sample, constraint, options, knowledge, scale)
    if envelope is None or method == "block":
        envelope = build_envelope(method, sample, constraint)
    rate = knowledge.rate(sample, envelope)
    return Fit(method, sample, knowledge, constraint, envelope, rate, selection, rougher, bounded)


def _given_constraint(method: str, sample: Sample, options: Options) -> Constraint:
    direction = options.get("direction", "increasing" if method == "monotone" else None)
    return Constraint(
        beta=options.get("beta", 1.0),
        radius=options.get("radius"),
        curvature=options.get("curvature", 0.0),
        direction={"increasing": 1, "decreasing": -1, None: 0}[direction] * int(sample.sign),
    )


def _family_to_search(method: str, constraint: Constraint, options: Options) -> Family | None:
    if method in ("block", "holder") and "radius" not in options:
        return Family("holder", constraint)
    if method == "lepski" or (method == "smooth" and "curvature" not in options):
        return Family(method, constraint)
    return None


def _pilot_scale(sample: Sample, knowledge: Knowledge, scale: float) -> float:
    family = Family("lepski", Constraint())
    constraint = family.constraint(sample, min(sample.n ** (2 / 3), sample.most_pieces), scale)
    return knowledge.rate(sample, family.build(sample, constraint)).typical


def _with_blocks(
    sample: Sample, constraint: Constraint, options: Options, knowledge: Knowledge, scale: float
) -> Constraint:
    radius, beta = constraint.radius or 0.0, constraint.beta

    def with_count(blocks: int) -> Constraint:
        return replace(
            constraint, blocks=blocks, intercept=radius * (sample.length / blocks) ** beta
        )

    def optimal(inverse_rate: float) -> Constraint:
        size = optimal_block_size(beta, radius, sample.exposure / sample.length / inverse_rate)
        return with_count(max(1, round(sample.length / max(size, sample.length / sample.n))))

    if "blocks" in options:
        return with_count(options["blocks"])
    if knowledge.inverse_rate is not None:
        return optimal(knowledge.inverse_rate)
    return optimal(knowledge.rate(sample, build_envelope("block", sample, optimal(scale))).typical)

"""What a shape has to supply, and the rules that it may bring."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, cast

import numpy as np

from estimators.common.records import changed
from estimators.envelopes.envelope import Constraint, Envelope
from estimators.envelopes.family import Family
from estimators.envelopes.geometry.curve import Curve
from estimators.options import MethodThatRan, Options
from estimators.results import Caveat, Parameter
from estimators.sample.sample import Sample
from estimators.sample.segments import segments

# One over the rate: a first guess for None, else as estimated above that envelope.
RateOracle = Callable[[Envelope | None], float]


class Shape(ABC):
    name: ClassVar[MethodThatRan]
    options: ClassVar[tuple[str, ...]]
    """The options that describe it. Those of other shapes are refused."""
    is_umvu: ClassVar[bool] = False
    is_straight: ClassVar[bool] = False
    """Whether one or two edge points in a segment are all that it needs."""
    takes_vectors: ClassVar[bool] = False
    has_blocks: ClassVar[bool] = False
    shows_ladder: ClassVar[bool] = False
    passes_through_ends: ClassVar[bool] = False
    """Whether its outermost sample is an edge point however far off it lies."""
    default_direction: ClassVar[str | None] = None

    @abstractmethod
    def exact_envelope(self, sample: Sample, constraint: Constraint) -> Envelope:
        """The highest boundary without breaks that the constraint and the observations allow."""

    def segmented_envelope(self, sample: Sample, constraint: Constraint) -> Envelope:
        """Each segment has its own envelope, and owes nothing to its neighbours."""
        if not sample.breaks.size:
            return self.exact_envelope(sample, constraint)
        curves, edges = [], []
        for rows, segment in segments(sample):
            if segment.n == 0:
                curves.append(Curve.steps(np.empty(0), np.array([np.inf])))
                continue
            # No block may be longer than the whole domain's.
            blocks = max(1, math.ceil(constraint.blocks * segment.length / sample.length - 1e-9))
            envelope = self.exact_envelope(segment, changed(constraint, blocks=blocks))
            curves.append(cast(Curve, envelope.surface))
            edges.append(rows.start + envelope.edge)
        return Envelope(Curve.joined(curves, sample.breaks), np.concatenate(edges))

    def build(self, sample: Sample, constraint: Constraint) -> Envelope:
        """Rounded data get the envelope of their cells' tops, raised clear of cells that g cuts."""
        if sample.tops is None:
            return self.segmented_envelope(sample, constraint)
        tops = self.segmented_envelope(changed(sample, y=sample.tops), constraint)
        surface = tops.surface.lifted(sample.resolution)
        return Envelope(surface, np.flatnonzero(sample.y <= surface.at(sample.sites)))

    def check(self, sample: Sample, options: Options) -> None:  # noqa: B027
        """Refuse those of its own options that do not fit together."""

    def given_constraint(self, sample: Sample, options: Options) -> Constraint:
        direction = options.get("direction", self.default_direction)
        return Constraint(
            beta=options.get("beta", 1.0),
            radius=options.get("radius"),
            curvature=options.get("curvature", 0.0),
            direction={"increasing": 1, "decreasing": -1, None: 0}[direction] * int(sample.sign),
        )

    def family(self, given: Constraint, options: Options) -> Family | None:
        """The envelopes to choose among, if the caller left the smoothness out."""
        return None

    def complete(
        self, sample: Sample, constraint: Constraint, options: Options, rate: RateOracle
    ) -> Constraint:
        """Add what follows once the smoothness is known."""
        return constraint

    def finds_rate_by_size(self, sample: Sample, constraint: Constraint) -> bool:
        """Whether its edge points differ so much from the other rows in size that stretches of x
        cannot carry the rate from those to them."""
        return False

    def is_tuned_by_rate(self, options: Options) -> bool:
        """Whether `complete` asks the rate, so that estimating it costs the guarantee."""
        return False

    def parameters(self, constraint: Constraint, options: Options) -> dict[str, Parameter]:
        """What it used, as if the caller had given nothing."""
        used = {}
        if constraint.radius is not None:
            used["radius"] = Parameter(constraint.radius, "chosen")
            used["beta"] = Parameter(constraint.beta, "default")
        if constraint.direction:
            used["direction"] = Parameter("increasing", "default")
        return used

    def rejection(self, constraint: Constraint, finding: str) -> Caveat:
        """The warning for data that contradict what the caller gave."""
        if constraint.radius is not None:
            also = ", and check `direction`" if constraint.direction else ""
            return Caveat(
                "radius_too_small",
                f"{finding}. Raise `radius` or omit it{also}.",
                remedy={"radius": None},
            )
        return Caveat(
            "shape_rejected",
            f"{finding}: the boundary is not {self.name} as asked. Check `direction` and `side`, "
            "or omit `method` and `direction`.",
            remedy=dict.fromkeys(("method", *self.options)),
        )

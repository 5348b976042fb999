"""What the frontiers of several inputs share."""

from abc import abstractmethod
from functools import partial
from typing import ClassVar

import numpy as np

from estimators.common.arrays import Floats
from estimators.envelopes.envelope import Constraint, Envelope
from estimators.envelopes.geometry.tabulated import Tabulated
from estimators.envelopes.shape import Shape
from estimators.errors import InvalidInputError
from estimators.options import Options
from estimators.results import Caveat, Remedy
from estimators.sample.sample import Sample


class Frontier(Shape):
    """Its methods see the inputs turned so that the lower boundary rises with each."""

    options = ("direction",)
    takes_vectors = True
    default_direction = "increasing"
    advice: ClassVar[str]
    remedy: ClassVar[Remedy | None] = None
    """These two are for data that contradict the shape."""

    @abstractmethod
    def at_own_sites(self, inputs: Floats, y: Floats) -> Floats:
        """The envelope at each observation: its y exactly, if it is efficient."""

    @abstractmethod
    def at_other_sites(self, inputs: Floats, y: Floats, sites: Floats) -> Floats:
        """The envelope of these efficient observations. Infinite where they bound nothing."""

    def exact_envelope(self, sample: Sample, constraint: Constraint) -> Envelope:
        inputs = constraint.direction * sample.sites
        heights = self.at_own_sites(inputs, sample.y)
        edge = np.flatnonzero(heights == sample.y)
        of_efficient = partial(self.at_other_sites, inputs[edge], sample.y[edge])
        surface = Tabulated.of(
            sample.sites, heights, lambda sites: of_efficient(constraint.direction * sites)
        )
        return Envelope(surface, edge)

    def check(self, sample: Sample, options: Options) -> None:
        if sample.model == "points":
            raise InvalidInputError(
                "method",
                f"{self.name} takes vectors only in a regression; use that model, or holder",
            )

    def finds_rate_by_size(self, sample: Sample, constraint: Constraint) -> bool:
        return True

    def rejection(self, constraint: Constraint, finding: str) -> Caveat:
        return Caveat(
            "shape_rejected",
            f"{finding}: the boundary is not {self.name} as asked. {self.advice}",
            remedy=self.remedy,
        )

"""All that was found out about the firms. The answer and its warnings both start from this."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from estimators.edge.spacings import FEWEST_SPACINGS
from estimators.efficiency.firms import Firms, Technology
from estimators.efficiency.mean import Distances, mean_efficiency
from estimators.efficiency.scores import Scores, radial_scores
from estimators.results import Functional


@dataclass(frozen=True)
class Findings:
    firms: Firms
    technology: Technology
    scores: Scores
    distances: Distances | None
    """Of the firms that have one."""
    mean: Functional | None

    @classmethod
    def of(cls, firms: Firms, technology: Technology, level: float) -> Self:
        scores, distances, mean = radial_scores(firms, technology), None, None
        if (counted := scores.values[scores.has_distance]).size:
            distances = Distances.of(counted, firms.held(technology)[scores.has_distance])
            if FEWEST_SPACINGS <= np.count_nonzero(counted < 1) < counted.size:
                mean = mean_efficiency(distances, level)
        return cls(firms, technology, scores, distances, mean)

"""The geometric mean of the true efficiencies, by the one formula on the log radial distance.

With d = -log(score), the other firms' frontier on a firm's own ray does not depend on that firm's
d. So the distances are heights above a level envelope, the efficient firms are its edge points, and
the formula's correction is the mean distance from the fitted frontier to the true one.
"""

from typing import NamedTuple, Self

import numpy as np

from estimators.allowances import VARIANCE_LEVEL, Limits, honest_covariance
from estimators.allowances.error_law import for_other_laws
from estimators.common.arrays import Floats
from estimators.edge.by_size import rate_by_size
from estimators.envelopes.envelope import Envelope
from estimators.envelopes.geometry.curve import Curve
from estimators.inference.formula import correct
from estimators.inference.intervals import finite_sample_limits
from estimators.results import ConfidenceInterval, Functional
from estimators.sample.preparation import firm_sizes, prepare_sample
from estimators.sample.sample import Sample
from estimators.targets.functionals import plain_mean


class Distances(NamedTuple):
    sample: Sample
    """Its y is the log distance, and its x the firm's size."""
    envelope: Envelope

    @classmethod
    def of(cls, scores: Floats, held: Floats) -> Self:
        """Size goes by the columns that are `held` along the ray: the others contain the waste."""
        sizes = firm_sizes(held)
        options = {"side": "lower", "domain": np.array([[0.0, sizes.max() + 1]])}
        sample = prepare_sample("regression", sizes, -np.log(scores), options)
        level = Curve.steps(np.empty(0), np.zeros(1))
        return cls(sample, Envelope(level, np.flatnonzero(sample.y == 0)))

    @property
    def edge_share(self) -> float:
        return self.envelope.edge.size / self.sample.n

    @property
    def plug_in(self) -> float:
        return float(np.exp(-self.sample.y.mean()))


def mean_efficiency(distances: Distances, level: float) -> Functional:
    """Some firms must be efficient, and some not."""
    sample, envelope = distances
    rate = rate_by_size(sample, envelope)
    corrected = correct(plain_mean(sample), envelope, rate)

    def limits_at(level: float) -> Limits:
        plain = finite_sample_limits(corrected, level)
        wide = for_other_laws(plain, corrected, distances.edge_share, rate.trend, level)
        return Limits(plain, np.minimum(wide, 0.0))  # the true frontier holds the fitted one

    plug_in = distances.plug_in
    estimate = plug_in * float(np.exp(corrected.estimate[0]))
    variance = estimate**2 * float(honest_covariance(corrected, limits_at(VARIANCE_LEVEL))[0, 0])
    low, high = (plug_in * np.exp(limits_at(level).honest[0])).tolist()
    interval = ConfidenceInterval(low, high, level, "finite_sample")
    return Functional(estimate, variance, variance**0.5, interval, plug_in)

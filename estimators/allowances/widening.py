"""Widening the finite-sample interval for what the variance does not hold."""

import numpy as np

from estimators.answer.pipeline import Analysis
from estimators.common.arrays import Flags, Floats
from estimators.envelopes.envelope import Envelope
from estimators.errors import InsufficientDataError
from estimators.inference.formula import INTEGRATION_SHARE, correct
from estimators.inference.intervals import finite_sample_limits
from estimators.sample.rounding import rounding_bias


def honest_limits(analysis: Analysis, level: float) -> Floats:
    """A [low, high] row for each weight, for the lower boundary."""
    fit, functionals, corrected = analysis.fit, analysis.functionals, analysis.corrected
    limits = finite_sample_limits(corrected, level)
    # The sides on which a weight's functional is too low when the envelope is.
    sinks = np.column_stack((corrected.plug_in.lowest_mass < 0, corrected.plug_in.highest_mass > 0))

    def limits_from(envelope: Envelope, level: float) -> Floats:
        try:
            rate = fit.knowledge.rate(fit.sample, envelope)
        except InsufficientDataError:  # nearly all rows are on this rougher edge
            rate = fit.rate
        return finite_sample_limits(correct(functionals, envelope, rate), level)

    if fit.rougher is not None:  # too smooth an envelope errs to one side only, so one tail
        limits = _reach(limits, limits_from(fit.rougher, max(2 * level - 1, level / 2)), sinks)
    if fit.bounded is not None:  # and a stray end sample errs to the other
        limits = _reach(limits, limits_from(fit.bounded, level), sinks[:, ::-1])
    if fit.selection and fit.selection.too_rough:
        roughest = functionals.plug_in(fit.selection.steps[0].envelope).value
        limits = _reach(limits, roughest[:, None], sinks)
    if fit.sample.resolution:
        bias = rounding_bias(fit.sample, fit.rate.typical) * functionals.absolute_mass()
        limits += np.outer(bias, [-1, 1])
    if corrected.plug_in.error > INTEGRATION_SHARE * np.sqrt(corrected.edge_covariance[0, 0]):
        limits += corrected.plug_in.error * np.array([-1, 1])
    return limits


def _reach(limits: Floats, others: Floats, sides: Flags) -> Floats:
    low, high = np.minimum(limits[:, 0], others[:, 0]), np.maximum(limits[:, 1], others[:, -1])
    return np.where(sides, np.column_stack((low, high)), limits)

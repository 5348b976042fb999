"""Warnings that the data are too thin or too coarse for the interval."""

from collections.abc import Iterator

import numpy as np

from estimators.edge.rate import RATE_NAMES
from estimators.inference.formula import INTEGRATION_SHARE, Corrected
from estimators.results import Caveat
from estimators.selection.boundary import Fit
from estimators.targets.bases import Basis
from estimators.targets.functionals import Functionals

_FEWEST_EDGE_POINTS = 5
_FEWEST_ROWS_TO_TUNE = 50
_COARSE_STEP = 0.25
_LARGEST_GAP = 0.1


def thin_support(
    fit: Fit, functionals: Functionals, corrected: Corrected, step: float
) -> Iterator[Caveat]:
    sample, edge_points = fit.sample, fit.envelope.edge.size
    if sample.y_min == sample.y_max or sample.x[0] == sample.x[-1]:
        yield Caveat(
            "degenerate_data",
            f"All {'y' if sample.y_min == sample.y_max else 'x'} are equal, so the answer rests on "
            "the options given and not on the data. Check the columns.",
        )
    # A series puts the want of edge points under a term into that term's standard error.
    if corrected.unsupported.any() and not isinstance(functionals.weights, Basis):
        yield Caveat(
            "few_edge_points",
            "No edge point lies where the weight is large, so the variance is too small. The "
            "interval allows for that. Widen the weight or send more data.",
        )
    elif edge_points < _FEWEST_EDGE_POINTS:
        yield Caveat(
            "few_edge_points",
            f"Only {edge_points} observation(s) lie on the envelope, so the variance is a rough "
            "guess. Send more data, or assume less of the boundary.",
        )
    if sample.n < _FEWEST_ROWS_TO_TUNE and (fit.selection or fit.knowledge.inverse_rate is None):
        yield Caveat(
            "few_observations",
            f"{sample.n} observations are too few to tune on or to check the model with. Send at "
            f"least {_FEWEST_ROWS_TO_TUNE}, or give the smoothness and the "
            f"{RATE_NAMES[sample.model]}.",
        )
    if fit.selection and fit.selection.too_rough:
        yield Caveat(
            "boundary_too_rough",
            "The boundary moves too much between neighbours to be told from the errors, so the "
            "interval was widened and may still miss. Sample more densely, or remove a trend.",
        )
    if corrected.plug_in.error > INTEGRATION_SHARE * np.sqrt(corrected.edge_covariance[0, 0]):
        yield Caveat(
            "integration_error",
            "The envelope is too rough to integrate to a tenth of the standard error, so the "
            "interval was widened by the error's bound. Use a smaller radius or a larger beta.",
        )
    if step:
        yield from _coarse_rounding(fit, step)
    if sample.has_coarse_x and sample.distinct < 6 * sample.n ** (1 / 3):
        yield Caveat(
            "coarse_x",
            f"The points share only {sample.distinct:,} values of x, and the empty room between "
            "them biases the estimate. Send x with more digits, or use the regression model.",
        )
    if sample.model == "points":
        yield from _envelope_on_cap(fit)
    elif functionals.over_domain:
        yield from _gap_in_x(fit)


def _coarse_rounding(fit: Fit, step: float) -> Iterator[Caveat]:
    sample = fit.sample
    in_one_step = step * sample.exposure / fit.rate.typical
    if not sample.resolution:
        if in_one_step > np.sqrt(fit.envelope.edge.size) / 2:
            yield Caveat(
                "coarse_rounding",
                f"y looks rounded to steps of {step:.6g}, which biases the plain formula. Give "
                f"resolution {step:.6g} to allow for it.",
            )
    elif in_one_step > _COARSE_STEP * sample.n:
        yield Caveat(
            "coarse_rounding",
            f"y is rounded to steps of {step:.6g}, which is coarse beside the errors. The interval "
            "allows for it and is wide. Send y with more digits if you have them.",
        )


def _envelope_on_cap(fit: Fit) -> Iterator[Caveat]:
    sample = fit.sample
    sites = sample.spread_sites(np.array([sample.low, sample.high]), 512)
    share = float((fit.envelope.surface.at(sites) >= sample.cap).mean())
    # A short stretch is natural after the last point.
    if share > min(max(0.02, 15 / sample.n), 0.5):
        yield Caveat(
            "envelope_on_cap",
            f"The envelope rests on the cap over {share:.0%} of the domain, where the boundary may "
            "lie beyond it. Record points farther from the boundary, or narrow the domain.",
        )


def _gap_in_x(fit: Fit) -> Iterator[Caveat]:
    sample = fit.sample
    gaps = np.diff(sample.x, prepend=sample.low, append=sample.high) / sample.length
    # Random x leave a largest gap of about log(n) / n.
    usual = (np.log(sample.n) + 7) / sample.n
    share = float(gaps[gaps > min(max(usual, 0.005), _LARGEST_GAP)].sum())
    if share > min(_LARGEST_GAP, 15 * usual):
        yield Caveat(
            "gap_in_x",
            f"Long gaps in x make up {share:.1%} of the domain. The average holds the "
            "boundary at its nearest sample there, and the interval does not cover what it did "
            "in between. Narrow the domain, or use a window.",
        )

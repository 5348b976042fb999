"""Warnings that the data are too thin for the interval."""

from collections.abc import Iterator

import numpy as np

from estimators.diagnostics.coarse_data import is_coarsely_rounded
from estimators.diagnostics.remedies import WITHOUT_ASSUMPTIONS
from estimators.edge.rate import RATE_NAMES
from estimators.results import Caveat, Remedy
from estimators.sample.sample import Sample
from estimators.selection.findings import Findings
from estimators.targets.bases import Basis

_FEWEST_ROWS_TO_TUNE = 50
_LARGEST_GAP = 0.1


def degenerate_data(found: Findings) -> Iterator[Caveat]:
    sample = found.fit.sample
    if sample.y_min == sample.y_max or sample.x[0] == sample.x[-1]:
        yield Caveat(
            "degenerate_data",
            f"All {'y' if sample.y_min == sample.y_max else 'x'} are equal, so the answer rests on "
            "the options given and not on the data. Check the columns.",
        )


def few_edge_points(found: Findings) -> Iterator[Caveat]:
    edge_points = found.fit.envelope.edge.size
    # A series puts the want of edge points under a term into that term's standard error.
    if found.corrected.has_unsupported and not isinstance(found.functionals.weights, Basis):
        yield Caveat(
            "few_edge_points",
            "No edge point lies where the weight is large, so the variance is too small. The "
            "interval allows for that. Widen `weight`, or send more data.",
            "note",
        )
    elif found.fit.has_few_edge_points and not found.fit.shape.is_straight:
        bounds = [name for name in ("radius", "curvature") if name in found.fit.shape.options]
        remedy = f"Raise `{bounds[0]}`, or send more data." if bounds else "Send more data."
        yield Caveat(
            "few_edge_points",
            f"Only {edge_points} observation(s) lie on the curve, so the interval is a rough "
            f"guess. {remedy}",
        )


def most_rows_on_edge(found: Findings) -> Iterator[Caveat]:
    """Then the correction is no longer small, and the errors' density at zero does not fix it."""
    fit = found.fit
    if fit.sample.model == "points" or fit.edge_share <= 0.5:
        return
    # An envelope that was chosen, or is thick with rounding, has a warning of its own for this.
    if fit.family is not None or is_coarsely_rounded(found):
        return
    if fit.knowledge.is_empty:
        meaning = "The interval is wide for that reason, and may still miss."
    else:
        meaning = "The interval holds only if that is exponential, with one rate for all rows."
    remedy = "use fewer inputs" if fit.sample.is_frontier else "assume a smoother boundary"
    yield Caveat(
        "most_rows_on_edge",
        f"{fit.edge_share:.0%} of the rows lie on the envelope, so the answer rests on the law of "
        f"their scatter more than on the data. {meaning} Send more rows, or {remedy}.",
    )


def few_observations(found: Findings) -> Iterator[Caveat]:
    fit, sample = found.fit, found.fit.sample
    if sample.n < _FEWEST_ROWS_TO_TUNE and (fit.family or fit.knowledge.inverse_rate is None):
        units = "clusters" if found.rows.cluster_size > 1 else "observations"
        finding = "to tune on or to check the model with"
        remedy = f", or give the smoothness and `{RATE_NAMES[sample.model]}`"
        if fit.shape.is_straight:
            form, remedy = "flat" if fit.shape.name == "flat" else "straight", ""
            finding = f"to show a curve or a soft edge, so the boundary is taken as {form}"
        yield Caveat(
            "few_observations",
            f"{sample.n} {units} are too few {finding}. The interval may miss. Send at least "
            f"{_FEWEST_ROWS_TO_TUNE}{remedy}.",
        )


def boundary_too_rough(found: Findings) -> Iterator[Caveat]:
    if found.fit.rough_windows and not found.fit.is_too_rough:
        low, high = found.fit.rough_windows[0]
        yield Caveat(
            "boundary_too_rough",
            f"From x = {low:.6g} to {high:.6g} the boundary seems to swing too fast to follow, "
            "so the interval was widened and may still miss. Leave that stretch out with a window "
            "as `weight`, or sample it more densely.",
        )
    if found.fit.selection and found.fit.is_too_rough:
        advice, remedy = _remedy_for_roughness(found)
        yield Caveat(
            "boundary_too_rough",
            "The boundary moves too much between neighbours to be told from the scatter, so the "
            f"interval was widened and may still miss. {advice}",
            remedy=remedy,
        )


def _remedy_for_roughness(found: Findings) -> tuple[str, Remedy | None]:
    if found.fit.sample.dimensions > 1:
        return "Give `radius` if you know it, or sample more densely.", None
    if found.rows.survey is None or found.fit.edge_shape is None:
        return (
            "Omit `method`, the smoothness and the rate, so that steps and slopes are followed.",
            WITHOUT_ASSUMPTIONS,
        )
    return "Give `breaks` if the boundary jumps, or else sample more densely.", None


def integration_error(found: Findings) -> Iterator[Caveat]:
    if found.corrected.is_coarsely_integrated:
        yield Caveat(
            "integration_error",
            "The envelope is too rough to integrate to a tenth of the standard error, so the "
            "interval was widened by the error's bound. Lower `radius`, or raise `beta`.",
            "note",
        )


def envelope_on_cap(found: Findings) -> Iterator[Caveat]:
    fit, sample = found.fit, found.fit.sample
    if sample.model != "points":
        return
    sites = sample.spread_sites(np.array([sample.low, sample.high]), 512)
    share = float((fit.envelope.surface.at(sites) >= sample.cap).mean())
    # A short stretch is natural after the last point.
    if share > min(max(0.02, 15 / sample.n), 0.5):
        yield Caveat(
            "envelope_on_cap",
            f"The envelope rests on the cap over {share:.0%} of the domain, where the boundary may "
            "lie beyond it. Record points farther from the boundary, or narrow `domain`.",
        )


def gap_in_x(found: Findings) -> Iterator[Caveat]:
    if found.fit.sample.model == "regression" and found.functionals.over_domain:
        yield from long_gaps(found.rows.whole, isinstance(found.functionals.weights, Basis))


def long_gaps(sample: Sample, is_series: bool = False) -> Iterator[Caveat]:
    gaps = np.diff(sample.x, prepend=sample.low, append=sample.high) / sample.length
    # Random x leave a largest gap of about log(n) / n.
    usual = (np.log(sample.n) + 7) / sample.n
    share = float(gaps[gaps > min(max(usual, 0.005), _LARGEST_GAP)].sum())
    if share > min(_LARGEST_GAP, 15 * usual):
        advice = 'Give `average="samples"`, or a window as `weight`.'
        yield Caveat(
            "gap_in_x",
            f"Long gaps in x make up {share:.1%} of the domain. The average holds the "
            "boundary at its nearest sample there, and the interval does not cover what it did "
            f"in between. {'Send the rows of one stretch.' if is_series else advice}",
            remedy=None if is_series else {"average": "samples"},
        )

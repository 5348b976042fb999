"""Each segment's own mean, from the same curve as the whole."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from estimators.answer.averages import interval
from estimators.common.arrays import Floats
from estimators.common.checkpoints import checked
from estimators.inference.intervals import normal_limits
from estimators.options import IntervalMethod, Options
from estimators.results import ConfidenceInterval, Segment
from estimators.selection.findings import Findings
from estimators.selection.screening import Screened
from estimators.targets.functionals import Functionals, segment_means
from estimators.targets.thinned import thinned

# For the lower side: each segment's estimate, its limits, and how they were made.
Means = tuple[Floats, Floats, list[IntervalMethod]]


def boundary_segments(found: Findings, options: Options) -> tuple[Segment, ...]:
    def means(functionals: Functionals) -> Means:
        functionals = thinned(functionals, found.fit.sample, found.rows.runs)
        own = Findings(found.rows, found.fit, functionals, found.scale)
        corrected, limits = own.corrected, interval(own, options)[1].honest
        is_normal = (corrected.unsupported == 0) & (options["interval"] == "normal")
        limits[is_normal] = normal_limits(corrected, options["confidence_level"])[is_normal]
        return (
            corrected.estimate,
            limits,
            ["normal" if own else "finite_sample" for own in is_normal],
        )

    return described_segments(found.rows, means, options)


def described_segments(
    rows: Screened, means_of: Callable[[Functionals], Means], options: Options
) -> tuple[Segment, ...]:
    whole = rows.whole
    over_domain = whole.model == "points" or options.get("average") == "domain"
    estimates, limits, methods = means_of(segment_means(whole, over_domain))
    if over_domain and whole.breaks[-1] == whole.high:  # the last has rows, but no length
        by_rows = means_of(segment_means(whole, over_domain=False))
        estimates[-1], limits[-1], methods[-1] = by_rows[0][-1], by_rows[1][-1], by_rows[2][-1]
    table = np.column_stack((whole.sign * estimates, np.sort(whole.sign * limits))).tolist()
    counts, spans = np.diff(rows.used.segment_rows).tolist(), pairwise(whole.segment_rows.tolist())
    ends, described = pairwise(whole.segment_ends.tolist()), []
    for (first, stop), own_ends, count, (estimate, low, high), method in checked(
        zip(spans, ends, counts, table, methods, strict=True)
    ):
        start, end = (whole.x.item(first), whole.x.item(stop - 1)) if stop > first else own_ends
        within = ConfidenceInterval(low, high, options["confidence_level"], method)
        described.append(Segment(start, end, count, estimate, within))
    return tuple(described)

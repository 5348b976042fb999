"""Segments: the stretches of x between two breaks, where the boundary may jump."""

import math
from collections.abc import Iterator

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.records import changed
from estimators.errors import InvalidInputError
from estimators.sample.sample import Sample


def check_inside(sample: Sample, breaks: Floats) -> None:
    """A break outside is usually one in other units than x, so it is not passed over."""
    if breaks.size and (breaks[0] < sample.low or breaks[-1] > sample.high):
        raise InvalidInputError(
            "breaks",
            f"must lie in the domain, from {sample.low:.10g} to {sample.high:.10g}; give them in "
            "the units of x, which for times are seconds from the earliest, and without an x are "
            "shares of the rows",
        )


def break_between(before: float, after: float) -> float:
    """Halfway, but past the earlier row even where no float lies between the two."""
    return max(before + (after - before) / 2, math.nextafter(before, math.inf))


def with_breaks(sample: Sample, breaks: Floats) -> Sample:
    """Breaks that would leave a segment empty of rows, or for points of room, divide nothing."""
    if sample.model == "regression":
        rows = np.searchsorted(sample.x, breaks)
        divides = (rows > 0) & (rows < np.append(rows[1:], sample.n))
        return changed(sample, breaks=breaks[divides]) if divides.any() else sample
    breaks = breaks[(breaks > sample.low) & (np.nextafter(breaks, np.inf) < sample.high)]
    starts = np.append(sample.low, breaks)
    ends = np.append(np.nextafter(breaks, -np.inf), sample.high)
    corners = np.full((starts.size, 2, 2), sample.cap)
    corners[:, 0, 0], corners[:, 1, 0] = starts, ends
    return changed(sample, breaks=breaks, corners=corners)


def segments(sample: Sample) -> Iterator[tuple[slice, Sample]]:
    """Each segment's rows, and the segment as a sample of its own. It may have no point."""
    bounds = sample.segment_rows.tolist()
    ends = sample.segment_ends.tolist()
    for k in range(len(bounds) - 1):
        rows = slice(bounds[k], bounds[k + 1])
        yield (
            rows,
            changed(
                sample.subset(np.arange(rows.start, rows.stop)),
                low=ends[k],
                high=ends[k + 1],
                breaks=np.empty(0),
                corners=None if sample.corners is None else sample.corners[k : k + 1],
            ),
        )


def nearest_rows(sample: Sample, x: Floats) -> Floats:
    """For each x, that of the nearest row in its segment. Vectors are in units of their box."""
    if sample.dimensions > 1:
        sides = np.diff(sample.box)[:, 0]
        sides[sides == 0] = 1.0
        return sample.sites[[np.square((sample.sites - u) / sides).sum(axis=1).argmin() for u in x]]
    bounds, segment = sample.segment_rows, np.searchsorted(sample.breaks, x, side="right")
    first, last = bounds[segment], bounds[segment + 1] - 1
    following = np.searchsorted(sample.x, x)
    before, after = (sample.x[np.clip(row, first, last)] for row in (following - 1, following))
    return np.where(x - before <= after - x, before, after)

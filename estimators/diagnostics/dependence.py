"""Checking that neighbouring errors are independent."""

from collections.abc import Iterator

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.diagnostics.remedies import WITHOUT_ASSUMPTIONS
from estimators.envelopes.envelope import Envelope
from estimators.results import Caveat, Remedy
from estimators.sample.sample import Sample
from estimators.selection.findings import Findings
from estimators.selection.rough_fit import FEWEST_ROWS, MOST_ROWS
from estimators.selection.screening import Screened

_CRITICAL_VALUE = 3.2
_FAR_LAG = 8
_RUN = 64
# With fewer, the boundary's interval covers a queue's floor under nine times in ten.
_FEWEST_CLUSTERS = 100
_ALLOWED_FOR = "The interval allows for that."


def serial_dependence(found: Findings) -> Iterator[Caveat]:
    if said := list(allowed_for(found.rows, _FEWEST_CLUSTERS)):
        yield from said
        return
    if (reference := _reference(found)) and _are_neighbours_alike(found.fit.sample, reference):
        advice, remedy = _remedy(found)
        yield Caveat(
            "serial_dependence",
            "Neighbouring rows are alike, so they say less than independent ones would, and the "
            f"interval may be too narrow. {advice}",
            remedy=remedy,
        )


def _reference(found: Findings) -> Envelope | None:
    """Curve that the envelope does not follow would look like dependence."""
    fit = found.fit
    if fit.sample.dimensions > 1 or fit.sample.n < FEWEST_ROWS:
        return None
    if fit.shape.is_straight and fit.family:  # the rows showed none
        return fit.envelope
    if (rough := found.rough) is None:
        return None
    follows_slopes = fit.family is not None and fit.family.follows_slopes
    is_rougher = fit.edge_share > rough.envelope.edge.size / rough.sample.n
    return fit.envelope if follows_slopes and is_rougher else rough.envelope


def _remedy(found: Findings) -> tuple[str, Remedy | None]:
    if found.fit.sample.model == "points":
        return "Use the regression model, which allows for bursts.", None
    advice = "Give as `cluster_size` the rows that a burst lasts"
    was_sought = found.fit.edge_shape is not None and not found.rows.is_cluster_size_given
    if was_sought:
        return f"{advice}.", None
    return (
        f"{advice}, or omit it, `method`, the smoothness and the rate, so that it is found.",
        WITHOUT_ASSUMPTIONS | {"cluster_size": None},
    )


def allowed_for(rows: Screened, fewest_clusters: int = 0) -> Iterator[Caveat]:
    """Dependence that was found, and what was made of it."""
    found, size = [], 1 if rows.is_cluster_size_given else rows.cluster_size
    if rows.duplicates.size:
        found.append(
            f"{rows.duplicates.size:,} rows repeat an earlier one, and each was counted once."
        )
    if size > 1:
        found.append(f"The rows come in bursts of about {size:,}, each of which counts as one.")
    if found:
        are_few = size > 1 and rows.used.n < fewest_clusters * size
        meaning = "They are few, so the interval may still miss." if are_few else _ALLOWED_FOR
        yield Caveat(
            "serial_dependence",
            f"{' '.join(found)} {meaning} If it is the boundary itself that moves or repeats like "
            "this, give `cluster_size=1`.",
            "warning" if are_few else "note",
        )
    elif rows.survey and (size := int(rows.survey.suspected_cluster_size)) > 1:
        yield Caveat(
            "serial_dependence",
            "Neighbouring rows are alike, which was put down to a boundary that moves quickly. If "
            f"they are bursts over a steady one, the answer is wrong: give `cluster_size={size}`.",
            remedy={"cluster_size": size},
        )


def _are_neighbours_alike(sample: Sample, reference: Envelope) -> bool:
    """Without dependence, a height is as often nearer its next neighbour's as a later one's."""
    rows: slice | Indices = slice(None)
    if sample.n > MOST_ROWS:  # runs of neighbours, spread over the sample
        starts = np.arange(MOST_ROWS // _RUN) * (sample.n // (MOST_ROWS // _RUN))
        rows = (starts[:, None] + np.arange(_RUN)).ravel()
    x = sample.x[rows]
    heights = sample.y[rows] - reference.surface.at(x)
    nearer, count = _count_nearer(x, heights, _RUN if sample.n > MOST_ROWS else sample.n)
    return count > 0 and nearer / count - 0.5 > max(0.55 * _CRITICAL_VALUE / count**0.5, 0.03)


@kernel
def _count_nearer(x: Floats, heights: Floats, run: int) -> tuple[int, int]:
    nearer = count = 0
    for start in range(0, x.size, run):
        for i in range(start, start + run - _FAR_LAG):
            margin = abs(heights[i + _FAR_LAG] - heights[i]) - abs(heights[i + 1] - heights[i])
            counts = (x[i] < x[i + 1] < x[i + _FAR_LAG]) & (abs(margin) > 0)  # ties have no order
            nearer, count = nearer + (counts & (margin > 0)), count + counts
    return nearer, count

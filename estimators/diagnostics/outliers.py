"""Rows that were set aside, and rows that perhaps should have been."""

from collections.abc import Iterator

import numpy as np

from estimators.common.arrays import Indices
from estimators.results import Caveat
from estimators.selection.findings import Findings
from estimators.selection.screening import Screened
from estimators.survey.isolated import isolated_rows

_MOST_ROWS_NAMED = 5


def lost_value_marks(found: Findings) -> Iterator[Caveat]:
    return marks_set_aside(found.rows)


def outlier_beyond_edge(found: Findings) -> Iterator[Caveat]:
    rows = found.rows
    yield from strays_set_aside(rows)
    if rows.sets_aside:
        return
    kept = _isolated_edge_points(found)
    if rows.survey:
        kept = np.union1d(kept, rows.surveyed.callers_rows(rows.survey.strays))
    if kept.size:
        yield Caveat(
            "outlier_beyond_edge",
            f"{kept.size:,} row(s) far beyond the edge that their neighbours form were kept, and "
            f"pull the envelope out: {named(kept)}. If they are faults, give outliers set_aside.",
        )


def marks_set_aside(rows: Screened) -> Iterator[Caveat]:
    if rows.marks.size:
        yield Caveat(
            "lost_value_marks",
            f"{rows.marks.size:,} rows hold what looks like a mark for a lost value, such as -1 or "
            f"0: {named(rows.marks)}. They were set aside, and the average is over the other rows. "
            "If they are measurements, give outliers keep.",
        )


def strays_set_aside(rows: Screened) -> Iterator[Caveat]:
    if rows.strays.size:
        yield Caveat(
            "outlier_beyond_edge",
            f"{rows.strays.size:,} row(s) far beyond the edge that their neighbours form were set "
            f"aside: {named(rows.strays)}. If they are no faults, give outliers keep.",
        )


def named(rows: Indices) -> str:
    names = ", ".join(f"y[{row}]" for row in np.sort(rows)[:_MOST_ROWS_NAMED])
    more = rows.size - _MOST_ROWS_NAMED
    return f"{names} and {more:,} more" if more > 0 else names


def _isolated_edge_points(found: Findings) -> Indices:
    fit, sample, edge = found.fit, found.fit.sample, found.fit.envelope.edge
    # Only a dip in the edge itself is worth reading its neighbours from memory for.
    heights = np.concatenate(([np.inf], sample.y[edge], [np.inf]))
    dips = np.maximum(heights[:-2], heights[2:]) - heights[1:-1]
    least_dip = 0.05 * fit.rate.typical * sample.n / sample.exposure
    return sample.callers_rows(isolated_rows(sample, edge[dips > least_dip], found.rows.step))

"""Rows that were set aside, and rows that perhaps should have been."""

from collections.abc import Iterator

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.results import Caveat
from estimators.selection.findings import Findings
from estimators.selection.screening import Screened
from estimators.survey.isolated import isolated_rows

_MOST_ROWS_NAMED = 5


def lost_value_marks(found: Findings) -> Iterator[Caveat]:
    yield from sentinels_set_aside(found.rows)
    if (kept := found.rows.marked_inputs).size and not found.rows.sentinels.size:
        yield Caveat(
            "lost_value_marks",
            f"{kept.size:,} row(s) have an input that looks like a mark for a lost value, such as "
            f"-99: {named(kept)}. They were kept, and may shape the frontier. "
            'Give `marks="set_aside"`.',
            remedy={"marks": "set_aside"},
        )


def outlier_beyond_edge(found: Findings) -> Iterator[Caveat]:
    rows = found.rows
    yield from outliers_set_aside(rows)
    if rows.sets_aside:
        return
    kept = _isolated_edge_points(found)
    if rows.survey:
        kept = np.union1d(kept, rows.surveyed.callers_rows(rows.survey.outliers))
    if kept.size:
        yield Caveat(
            "outlier_beyond_edge",
            f"{kept.size:,} row(s) far beyond the edge that their neighbours form were kept, and "
            f"pull the curve out: {named(kept)}. If they are faults, the answer is wrong: give "
            '`outliers="set_aside"`.',
            remedy={"outliers": "set_aside"},
        )


def sentinels_set_aside(rows: Screened) -> Iterator[Caveat]:
    return marks_set_aside(rows.sentinels)


def marks_set_aside(rows: Indices, array: str = "y") -> Iterator[Caveat]:
    if rows.size:
        yield Caveat(
            "lost_value_marks",
            f"{rows.size:,} row(s) hold what looks like a mark for a lost value, such as -1 or "
            f"9999: {named(rows, array)}. They were set aside, and the average is over the other "
            'rows. If they are measurements, give `marks="keep"`.',
            "note",
        )


def outliers_set_aside(rows: Screened) -> Iterator[Caveat]:
    if rows.outliers.size:
        yield Caveat(
            "outlier_beyond_edge",
            f"{rows.outliers.size:,} row(s) far beyond the edge that their neighbours form were "
            f"set aside: {named(rows.outliers)}. If they are no faults, give {keeping(rows)}.",
            "note",
        )


def keeping(rows: Screened) -> str:
    """The options that keep the outliers. Left out, `marks` would follow `outliers`."""
    return '`outliers="keep"`' + ' and `marks="set_aside"`' * bool(rows.sentinels.size)


def named(rows: Indices, array: str = "y") -> str:
    names = ", ".join(f"{array}[{row}]" for row in np.sort(rows)[:_MOST_ROWS_NAMED])
    more = rows.size - _MOST_ROWS_NAMED
    return f"{names} and {more:,} more" if more > 0 else names


def _isolated_edge_points(found: Findings) -> Indices:
    fit, sample, edge = found.fit, found.fit.sample, found.fit.envelope.edge
    least_dip = 0.05 * fit.rate.typical * sample.n / sample.exposure
    dips = _dips(sample.y, edge, least_dip)
    return sample.callers_rows(isolated_rows(sample, dips, found.rows.step))


@kernel
def _dips(y: Floats, edge: Indices, least: float) -> Indices:
    """Only a dip in the edge itself is worth reading its neighbours from memory for."""
    dips, count = np.empty(edge.size, np.intp), 0
    for k, row in enumerate(edge):
        is_end = k == 0 or k == edge.size - 1
        dips[count] = row
        count += is_end or max(y[edge[k - 1]], y[edge[k + 1]]) - y[row] > least
    return dips[:count]

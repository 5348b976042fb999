"""Warnings. A check is a function in CHECKS, and none changes the answer.

A message writes an option in backticks as a Python keyword, which floorline/ respells for the
command and for HTTP.
"""

from estimators.diagnostics import (
    assumptions,
    coarse_data,
    dependence,
    edge_shape,
    excursions,
    frontier,
    outliers,
    side,
    swap,
    thin_data,
    two_levels,
)
from estimators.diagnostics.remedies import for_request
from estimators.options import Options
from estimators.results import Caveat
from estimators.selection.findings import Findings

CHECKS = (
    swap.axes_swapped,
    side.wrong_side,
    two_levels.two_levels,
    edge_shape.no_sharp_edge,
    assumptions.shape_rejected,
    assumptions.rate_rejected,
    frontier.frontier_rejected,
    dependence.serial_dependence,
    frontier.repeated_firms,
    outliers.lost_value_marks,
    outliers.outlier_beyond_edge,
    excursions.excursions_skipped,
    thin_data.degenerate_data,
    thin_data.few_edge_points,
    thin_data.most_rows_on_edge,
    thin_data.few_observations,
    thin_data.boundary_too_rough,
    thin_data.integration_error,
    coarse_data.coarse_rounding,
    coarse_data.coarse_x,
    thin_data.envelope_on_cap,
    thin_data.gap_in_x,
)


def diagnose(found: Findings, options: Options) -> tuple[Caveat, ...]:
    return for_request((caveat for check in CHECKS for caveat in check(found)), options)

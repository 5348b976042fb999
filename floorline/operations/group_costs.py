"""Options whose cost each group pays again, however few rows it has."""

from collections.abc import Mapping
from typing import Any

from floorline.limits import Limits
from floorline.problems import over_limit

# Rows raise both limits, so that they bind only where a small body asks for much.
_CURVE_POINTS_FOR_ROW = 10
_BASIS_VALUES_FOR_ROW = 1_000
_USUAL_GRID_POINTS = 101
# Integrating takes each term at about this many nodes for each term.
_NODES_FOR_TERM = 25


def check_group_costs(groups: int, rows: int, options: Mapping[str, Any], limits: Limits) -> None:
    points = groups * max(
        options.get(f"{curve}_points", 0) for curve in ("envelope", "grid", "curve")
    )
    what = "Too many curve points over all groups"
    if points > limits.max_rows:
        raise over_limit(what, "max_rows", limits.max_rows)
    if points > (most := limits.max_curve_points + _CURVE_POINTS_FOR_ROW * rows):
        raise over_limit(what, "max_curve_points", most)
    terms = options.get("terms", 0)
    sites = options.get("grid_points", _USUAL_GRID_POINTS) + _NODES_FOR_TERM * terms
    if groups * terms * sites > (most := limits.max_basis_values + _BASIS_VALUES_FOR_ROW * rows):
        what = "Too many basis values over all groups (lower terms or grid_points)"
        raise over_limit(what, "max_basis_values", most)

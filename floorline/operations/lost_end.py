"""A floor's last rows that were dropped for want of y, and that the estimators so never saw."""

from dataclasses import replace

import polars as pl

from estimators import EstimationError
from estimators.floor.unseen_end import lost_end
from floorline.operations.attempts import Solved
from floorline.reading.roles.observations import Observations


def lost_at_end(data: Observations) -> dict[str | None, int]:
    """For each group that has any. Without groups, the label is None."""
    rows = data.all_rows
    if rows.height == data.frame.height:
        return {}
    # A ping that was lost may have no time either.
    place = pl.col("x0" if "x0" in rows.columns else "row").forward_fill()
    is_lost = pl.col("y").is_null()
    is_after = is_lost & (place >= place.filter(~is_lost).max())
    label = pl.col("group") if data.roles.group else pl.lit(None, pl.String)
    return dict(rows.group_by(label.alias("label")).agg(is_after.sum()).iter_rows())


def with_lost_end(outcome: Solved | EstimationError, count: int) -> Solved | EstimationError:
    if not count or isinstance(outcome, EstimationError):
        return outcome
    warnings = *outcome.result.warnings, *lost_end(count)
    return outcome._replace(result=replace(outcome.result, warnings=warnings))

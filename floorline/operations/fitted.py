"""The fitted curve beside the rows that were sent, of which the estimators saw only some."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import polars as pl

from estimators import Estimate, Floor
from estimators.options import Side
from floorline.reading.column_names import renamed_beside
from floorline.reading.roles.firm_names import read_names
from floorline.reading.roles.observations import Observations
from floorline.schemas.responses import GroupResult

_Fitted = TypeVar("_Fitted", bound=Estimate | Floor)
_X = pl.col("^x[0-9]+$")


def request_rows(x: Any, y: Any, result: Estimate | Floor, side: Side) -> pl.DataFrame:
    sites = np.asarray(() if x is None else x, float).reshape(len(y), -1)
    columns = {f"x{k}": column for k, column in enumerate(sites.T)}
    rows = pl.DataFrame(columns | {"y": np.asarray(y, float)}).with_row_index("row")
    return _flat(rows.join(_fitted(rows, result), "row", maintain_order="left"), side)


def file_rows(data: Observations, result: _Fitted, side: Side) -> tuple[_Fitted, pl.DataFrame]:
    """The result with null at each dropped row, and the flat table."""
    rows = data.all_rows.join(_fitted(data.frame, result), "row", "left", maintain_order="left")
    return replace(result, fitted=tuple(rows["fitted"])), _flat(rows, side)


def group_rows(
    data: Observations, groups: Sequence[GroupResult], side: Side
) -> tuple[tuple[GroupResult, ...], pl.DataFrame]:
    """The same by group. A result follows its own group's rows, and the table the file's."""
    kept = data.frame.partition_by("group", as_dict=True)
    results = {g.group: g.result for g in groups if isinstance(g.result, Estimate | Floor)}
    parts = [_fitted(kept[label,], result) for label, result in results.items()]
    fitted = pl.concat(parts) if parts else _fitted(data.frame.clear(), None)
    rows = data.all_rows.join(fitted, "row", "left", maintain_order="left")
    by_group = dict(rows.group_by("group").agg("fitted").iter_rows())
    padded = tuple(
        replace(g, result=replace(results[g.group], fitted=tuple(by_group[g.group])))
        if g.group in results
        else g
        for g in groups
    )
    errors = {g.group: g.error and g.error.detail for g in groups}
    error = rows["group"].replace_strict(errors, return_dtype=pl.String)
    return padded, rows.select("group").hstack(_flat(rows, side)).with_columns(error=error)


def with_own_columns(flat: pl.DataFrame, data: Observations) -> pl.DataFrame:
    """After ours: the rows' names, and the group, x and y again as the caller calls them."""
    roles, ours = data.roles, [name for name in flat.columns if re.fullmatch("x[0-9]*", name)]
    # A date and its time of day are one x.
    x_names = [",".join(roles.x)] if len(roles.x) > len(ours) else roles.x
    pairs = dict(zip(x_names, ours, strict=False)) | {roles.y: "y"}
    pairs = {roles.group: "group"} | pairs if roles.group else pairs
    own = [read_names(data.spare.table, name) for name in data.spare.name_columns()[:1]]
    own += [flat[column].alias(name) for name, column in pairs.items() if name != column]
    for column in own:
        flat = flat.hstack(renamed_beside(column.to_frame(), flat.columns))
    return flat


def _fitted(kept: pl.DataFrame, result: Estimate | Floor | None) -> pl.DataFrame:
    """With `even_x`, the i / n that stood for x if there was none."""
    return kept.select(
        "row",
        even_x=pl.int_range(1, pl.len() + 1) / pl.len(),
        fitted=pl.Series(result.fitted if result else (), dtype=pl.Float64),
    )


def _flat(rows: pl.DataFrame, side: Side) -> pl.DataFrame:
    xs = rows.select(_X).columns or ["even_x"]
    names = ["x"] if len(xs) == 1 else [f"x{k + 1}" for k in range(len(xs))]
    y, fitted = pl.col("y"), pl.col("fitted")
    gap = fitted - y if side == "upper" else y - fitted
    return rows.select(
        **dict(zip(names, xs, strict=True)),
        y=y,
        fitted=fitted,
        gap=gap,
        ratio=pl.when(fitted != 0).then(y / fitted),
        on_edge=gap <= 0,
    )

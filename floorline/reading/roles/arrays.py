"""From observations to the float arrays that the estimators take, without losing their order."""

import numpy as np
import polars as pl

from estimators.common.arrays import Floats, Indices

_EXACT_INTEGERS = 2**53
_X_COLUMNS = "^x[0-9]+$"


def x_origins(frame: pl.DataFrame) -> dict[str, int]:
    """Times, and integers too long for a float, are measured from the earliest."""
    origins = {}
    for column in frame.select(_X_COLUMNS):
        if not column.dtype.is_float():
            values = column.to_physical().to_numpy()
            if column.dtype.is_temporal() or np.abs(values).max() > _EXACT_INTEGERS:
                origins[column.name] = int(values.min())
    return origins


def describe_origin(frame: pl.DataFrame, origins: dict[str, int]) -> dict[str, str | None]:
    if not origins:
        return {}
    name, origin = next(iter(origins.items()))
    if not frame[name].dtype.is_temporal():
        return {"x_origin": str(origin)}
    text = str(np.datetime64(origin, "ns")).rstrip("0").rstrip(".")
    return {"x_origin": f"{text}Z", "x_unit": "seconds"}


class Arrays:
    """A query would cost a small group more than its estimate does, so numpy takes its rows."""

    def __init__(self, frame: pl.DataFrame, origins: dict[str, int]) -> None:
        self.rows, self._y = frame["row"].to_numpy(), frame["y"].to_numpy()
        self._xs = [
            (x.to_physical().to_numpy(), origins.get(x.name), 1e9 if x.dtype.is_temporal() else 1.0)
            for x in frame.select(_X_COLUMNS)
        ]

    def of(self, rows: Indices | slice) -> tuple[Floats | None, Floats]:
        xs = []
        for column, origin, per_unit in self._xs:
            values = column[rows]
            if origin is not None:
                values = _in_order((values.astype(np.int64) - origin).view(np.uint64), per_unit)
            xs.append(np.asarray(values, np.float64))
        return None if not xs else xs[0] if len(xs) == 1 else np.column_stack(xs), self._y[rows]


def rows_by_group(frame: pl.DataFrame) -> dict[str | None, Indices]:
    groups = frame.select("group").with_row_index().group_by("group").agg("index")
    rows, ends = groups["index"].explode().to_numpy(), groups["index"].list.len().cum_sum()
    return dict(
        zip(groups["group"], np.split(rows.astype(np.intp), ends[:-1].to_list()), strict=False)
    )


def _in_order(counts: np.ndarray, per_unit: float) -> Floats:
    """Over months a float cannot tell nanoseconds apart, so move such ties up by an ulp."""
    if counts.max(initial=0) < 2**52:
        return np.asarray(counts / per_unit)
    distinct, position = np.unique(counts, return_inverse=True)
    ranks = np.arange(distinct.size)
    bits = np.maximum.accumulate((distinct / per_unit).view(np.int64) - ranks) + ranks
    return np.asarray(bits.view(np.float64)[position])

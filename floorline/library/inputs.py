"""Paths, frames and mappings as uploads. A frame becomes Arrow, and is then read as a file is."""

import os
import sys
from collections.abc import Iterator, Mapping, Set
from contextlib import suppress
from numbers import Real
from pathlib import Path
from typing import Any, cast

import numpy as np
import polars as pl
import pyarrow as pa

from floorline.library.frame_index import columns_with_index
from floorline.limits import Limits
from floorline.problems import invalid, shorten
from floorline.reading.files import Upload
from floorline.reading.paths import load, pair_up

_KINDS = "a path, a pandas or polars frame, or a mapping of columns"


def uploads_of(data: Any, limits: Limits, are_quotes: bool) -> list[dict[str, Upload]]:
    paths = data if are_quotes and isinstance(data, list | tuple) and data else [data]
    if all(isinstance(path, str | os.PathLike) for path in paths):
        inputs = pair_up((Path(path).expanduser().absolute() for path in paths), are_quotes)
        return [load(files, limits) for files in inputs]
    table, sink = _table(data), pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return [{"file": Upload(sink.getvalue().to_pybytes())}]


def pandas_index(data: Any) -> Any:
    return data.index if _is_pandas(data, "DataFrame") or _is_pandas(data, "Series") else None


def _table(data: Any) -> pa.Table:
    columns = [(str(name), _array(str(name), values)) for name, values in _columns(data)]
    if not columns:
        raise invalid("data", "has no columns")
    (first, rows), *others = ((shorten(name), len(values)) for name, values in columns)
    for name, count in others:
        if count != rows:
            reason = f"column {name} has {count:,} rows and {first} has {rows:,}; make them equal"
            raise invalid("data", reason)
    table = pa.table([values for _, values in columns], names=[name for name, _ in columns])
    return _without_wrapper(table)


def _without_wrapper(table: pa.Table) -> pa.Table:
    """A stream's messages lie in the column data, which is opened as it is in a JSON file."""
    position = table.schema.get_field_index("data")
    if position < 0 or not pa.types.is_struct(table.schema.types[position]):
        return table
    inner, outer = pa.Table.from_struct_array(table[position]), table.remove_column(position)
    return pa.table(inner.columns + outer.columns, names=inner.column_names + outer.column_names)


def _columns(data: Any) -> Iterator[tuple[object, Any]]:
    if isinstance(data, pl.LazyFrame):
        data = data.collect()
    if isinstance(data, pl.Series) or _is_pandas(data, "Series"):
        data = data.to_frame(data.name or "y")
    if isinstance(data, pl.DataFrame):
        return iter(data.to_dict().items())
    if isinstance(data, pa.Table):
        return zip(data.column_names, data.columns, strict=True)
    if _is_pandas(data, "DataFrame"):
        return iter(columns_with_index(data))
    if isinstance(data, Mapping):
        return iter(data.items())
    raise invalid("data", f'must be {_KINDS}, such as {{"y": values}}')


def _array(name: str, values: Any) -> pa.Array | pa.ChunkedArray:
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return values
    is_list = hasattr(values, "__len__") and not isinstance(values, str | Mapping | Set)
    if not is_list or getattr(values, "ndim", 1) != 1:
        raise invalid("data", f"column {shorten(name)} must be a flat list of values")
    is_pandas = type(values).__module__.startswith("pandas")
    with suppress(
        pa.ArrowException, pl.exceptions.PolarsError, OverflowError, TypeError, ValueError
    ):
        return _from_pandas(values) if is_pandas else _series(values).to_arrow()
    # As text, the reader takes what it can, and names the first cell that it cannot.
    texts = [None if _is_missing(value) else str(value) for value in values]
    return pl.Series(texts, dtype=pl.String).to_arrow()


def _from_pandas(values: Any) -> pa.Array | pa.ChunkedArray:
    if _is_pandas(values.dtype, "PeriodDtype"):
        values = getattr(values, "dt", values).to_timestamp()
    array = pa.array(values, from_pandas=True)
    if isinstance(getattr(array.type, "value_type", array.type), pa.BaseExtensionType):
        raise TypeError("such as the intervals of pandas.cut")
    return array


def _series(values: Any) -> pl.Series:
    if isinstance(values, np.ma.MaskedArray):
        return _series(values.data).scatter(np.flatnonzero(np.ma.getmaskarray(values)), None)
    if isinstance(values, np.ndarray) and values.dtype != object:
        # polars knows few of numpy's units of time.
        return pl.Series(
            values.astype(f"{values.dtype.kind}8[ns]") if values.dtype.kind in "mM" else values
        )
    if not isinstance(values, pl.Series):
        kinds = set(map(type, values)) - {type(None)}
        are_numbers = bool not in kinds and all(issubclass(kind, Real) for kind in kinds)
        if len(kinds) > 1 and not are_numbers:
            raise TypeError("polars would turn some into others")
        values = pl.Series(list(values), strict=len(kinds) < 2)
    if values.dtype == pl.Object:
        raise TypeError("Arrow has no such type")
    return cast(pl.Series, values)


def _is_missing(value: Any) -> bool:
    return value is None or str(value) in ("nan", "<NA>", "NaT")


def _is_pandas(value: Any, kind: str) -> bool:
    """Without importing it, since pandas is optional."""
    return isinstance(value, getattr(sys.modules.get("pandas"), kind, ()))

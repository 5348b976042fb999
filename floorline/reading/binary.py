"""Parquet, Arrow IPC and .npy. Sizes are checked from their headers, before any is inflated."""

import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from floorline.limits import Limits, check_decoded, check_size
from floorline.problems import ProblemError, invalid, unreadable
from floorline.reading.arrow_sizes import FILE_MARK, batch_sizes
from floorline.reading.table import Table, is_row_name_header, unique_names

if TYPE_CHECKING:
    import pyarrow as pa


@contextmanager
def reading(format_name: str) -> Iterator[None]:
    """Damaged bytes raise almost anything inside a format's library."""
    try:
        yield
    except ProblemError:
        raise
    except (Exception, pl.exceptions.PanicException):
        raise unreadable(
            f"The {format_name} file is damaged or cut short; with curl, use --data-binary"
        ) from None


def read_parquet(data: bytes, limits: Limits) -> Table:
    import pyarrow as pa
    import pyarrow.parquet as pq

    with reading("Parquet"):
        file = pq.ParquetFile(pa.BufferReader(data))
        groups = [file.metadata.row_group(k) for k in range(file.metadata.num_row_groups)]
        fields = [field for field in file.schema_arrow if _is_plain(field.type)]
        check_size(sum(group.num_rows for group in groups), len(fields), limits)
        check_decoded(
            sum(g.column(k).total_uncompressed_size for g in groups for k in range(g.num_columns)),
            limits,
        )
        # One long string, repeated by a dictionary, would otherwise be copied for every row.
        texts = [field.name for field in fields if "string" in str(field.type)]
        file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=texts)
        return _from_arrow(
            file.read([field.name for field in fields], use_threads=False), "parquet", limits
        )


def read_arrow(data: bytes, limits: Limits) -> Table:
    import pyarrow as pa

    with reading("Arrow"):
        open_reader = pa.ipc.open_file if data.startswith(FILE_MARK) else pa.ipc.open_stream
        reader = open_reader(pa.py_buffer(data))
        rows = size = 0
        for length, inflated in batch_sizes(data):
            rows, size = rows + length, size + inflated
            check_size(rows, len(reader.schema), limits)
            check_decoded(size, limits)
        return _from_arrow(reader.read_all(), "arrow", limits)


def read_npy(data: bytes, limits: Limits) -> Table:
    with reading(".npy"):
        file = io.BytesIO(data)
        first_version = np.lib.format.read_magic(file) == (1, 0)
        read_header = (
            np.lib.format.read_array_header_1_0
            if first_version
            else np.lib.format.read_array_header_2_0
        )
        shape, fortran_order, dtype = read_header(file)
        if dtype.hasobject:
            raise invalid(
                None, "The .npy file holds pickled objects, which are never read; save numbers"
            )
        if not 1 <= len(shape) <= (1 if dtype.names else 2):
            raise invalid(None, "The .npy file must hold one column, or a table of rows")
        check_size(shape[0], len(dtype.names or ()) or math.prod(shape[1:]), limits)
        array = np.frombuffer(data, dtype, math.prod(shape), file.tell())
        array = array.reshape(shape, order="F" if fortran_order else "C")
        columns = (
            [array[name] for name in dtype.names] if dtype.names else array.reshape(shape[0], -1).T
        )
        names = unique_names(dtype.names or [""] * len(columns))
        frame = pl.DataFrame(
            {name: _series(column) for name, column in zip(names, columns, strict=True)}
        )
        return Table(frame, "npy", has_header=bool(dtype.names))


def _series(column: np.ndarray) -> pl.Series:
    native = {"f": "f8", "M": "M8[ns]", "m": "m8[ns]", "S": "U"}.get(column.dtype.kind)
    if column.ndim != 1 or column.dtype.kind in "cV":
        raise invalid(None, "The .npy file must hold real numbers, times or text")
    return pl.Series(column.astype(native or column.dtype.newbyteorder("=")))


def _is_plain(kind: "pa.DataType") -> bool:
    import pyarrow as pa

    return not (pa.types.is_nested(kind) or "binary" in str(kind) or "extension" in str(kind))


def _text_bytes(column: pl.Series) -> int:
    if column.dtype not in (pl.String, pl.Categorical, pl.Enum):
        return 0
    texts = column.str if column.dtype == pl.String else column.cat
    return int(texts.len_bytes().cast(pl.Int64).sum())


def _from_arrow(table: "pa.Table", format_name: str, limits: Limits) -> Table:
    import pyarrow as pa

    table.validate(full=True)
    kept = [k for k, field in enumerate(table.schema) if _is_plain(field.type)]
    # pandas stores its index last, and writes it first everywhere else.
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    kept.sort(
        key=lambda k: (
            not (table.column_names[k] in index or is_row_name_header(table.column_names[k]))
        )
    )
    header = [table.column_names[k] for k in kept]
    # polars knows neither other programs' extension types nor zones that are offsets.
    columns = [
        column.cast(pa.timestamp(column.type.unit, "UTC"))
        if getattr(column.type, "tz", None)
        else column
        for column in table.select(kept).columns
    ]
    frame = pl.DataFrame(pa.table(columns, names=unique_names(header)))
    # A dictionary or a view can repeat one long text in every row at no cost, until it is read.
    check_decoded(sum(map(_text_bytes, frame.get_columns())), limits)
    frame = frame.with_columns(pl.col(pl.Categorical, pl.Enum).cast(pl.String))
    return Table(
        frame, format_name, unnamed_first=len(header) > 1 and is_row_name_header(header[0])
    )

"""Parquet, Arrow IPC and .npy. Sizes are checked from their headers, before any is inflated."""

import io
import math
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from service.ingest.table import Table, check_decoded, check_size, is_row_name_header, unique_names
from service.problems import ProblemError, invalid, unreadable
from service.settings import Limits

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
            file.read([field.name for field in fields], use_threads=False), "parquet"
        )


def read_arrow(data: bytes, limits: Limits) -> Table:
    import pyarrow as pa

    with reading("Arrow"):
        # The file form is the stream form between a mark and a footer.
        stream = pa.py_buffer(data).slice(8 if data.startswith(b"ARROW1") else 0)
        if data.startswith(b"ARROW1") and not data.endswith(b"ARROW1"):
            raise EOFError
        messages = pa.ipc.MessageReader.open_stream(stream)
        columns, rows, size = len(pa.ipc.read_schema(messages.read_next_message())), 0, 0
        for message in messages:
            length, inflated = _batch_size(message)
            rows, size = rows + length * (message.type == "record batch"), size + inflated
            check_size(rows, columns, limits)
            check_decoded(size, limits)
        return _from_arrow(pa.ipc.open_stream(stream).read_all(), "arrow")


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


def _from_arrow(table: "pa.Table", format_name: str) -> Table:
    table.validate(full=True)
    kept = [k for k, field in enumerate(table.schema) if _is_plain(field.type)]
    # pandas stores its index last.
    kept.sort(key=lambda k: not is_row_name_header(table.column_names[k]))
    header = [table.column_names[k] for k in kept]
    frame = pl.DataFrame(table.select(kept).rename_columns(unique_names(header)))
    return Table(
        frame, format_name, unnamed_first=len(header) > 1 and is_row_name_header(header[0])
    )


def _batch_size(message: "pa.ipc.Message") -> tuple[int, int]:
    """Rows and inflated bytes, which pyarrow tells only after inflating.

    The header is a flatbuffer: Message.header is field 2, DictionaryBatch.data field 1, and a
    RecordBatch has its length in field 0, its buffers in 2 and its compression in 3. A compressed
    buffer starts with its inflated length.
    """
    header, body = message.metadata.to_pybytes(), memoryview(message.body or b"")

    def number(code: str, at: int) -> int:
        return int(struct.unpack_from(code, header, at)[0])

    def field(table: int, index: int) -> int | None:
        layout = table - number("<i", table)
        offset = number("<H", layout + 4 + 2 * index) if 4 + 2 * index < number("<H", layout) else 0
        return table + offset if offset else None

    def follow(at: int | None) -> int:
        if at is None:
            raise EOFError
        return at + number("<I", at)

    batch = follow(field(follow(0), 2))
    if message.type == "dictionary":
        batch = follow(field(batch, 1))
    rows = number("<q", at) if (at := field(batch, 0)) else 0
    if field(batch, 3) is None:
        return rows, len(body)
    buffers, size = follow(field(batch, 2)), 0
    for k in range(number("<I", buffers)):
        start, length = struct.unpack_from("<qq", header, buffers + 4 + 16 * k)
        size += max(struct.unpack_from("<q", body, start)[0], length) if length else 0
    return rows, size

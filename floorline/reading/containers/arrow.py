"""Arrow IPC, and from any Arrow table to a `Table`."""

from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from floorline.limits import Limits, check_decoded, check_size
from floorline.reading.column_names import is_row_name_header, unique_names
from floorline.reading.containers.arrow_sizes import FILE_MARK, batch_sizes
from floorline.reading.containers.damage import refusing_damage
from floorline.reading.table import Table

if TYPE_CHECKING:
    import pyarrow as pa

_DECIMAL_DIGITS = 38  # the most that polars holds


def read_arrow(data: bytes, limits: Limits) -> Table:
    import pyarrow as pa

    with refusing_damage("Arrow"):
        open_reader = pa.ipc.open_file if data.startswith(FILE_MARK) else pa.ipc.open_stream
        reader = open_reader(pa.py_buffer(data))
        rows = size = 0
        for length, inflated in batch_sizes(data):
            rows, size = rows + length, size + inflated
            check_size(rows, len(reader.schema), limits)
            check_decoded(size, limits)
        return table_from_arrow(reader.read_all(), "arrow", limits)


def fault_of(kind: "pa.DataType") -> str | None:
    """Why a column of this type cannot be used, if so."""
    import pyarrow as pa

    if pa.types.is_dictionary(kind) or pa.types.is_run_end_encoded(kind):
        return fault_of(kind.value_type)
    if isinstance(kind, pa.BaseExtensionType):
        held = "an extension type's"
    elif pa.types.is_nested(kind):
        held = "nested"
    elif "binary" in str(kind):
        held = "binary"
    elif "interval" in str(kind):
        held = "calendar intervals as"
    else:
        return None
    return f"holds {held} values; save it as numbers, times or text"


def _text_bytes(column: pl.Series) -> int:
    if column.dtype not in (pl.String, pl.Categorical, pl.Enum):
        return 0
    texts = column.str if column.dtype == pl.String else column.cat
    return int(texts.len_bytes().cast(pl.Int64).sum())


def table_from_arrow(
    table: "pa.Table", format_name: str, limits: Limits, schema: "pa.Schema | None" = None
) -> Table:
    """`schema` is the file's, if `table` holds only those of its columns that can be used."""
    import pyarrow as pa

    table.validate(full=True)
    if schema is None:
        schema = table.schema
        table = table.select([k for k, field in enumerate(schema) if not fault_of(field.type)])
    usable = iter(table.columns)
    columns = [
        (field, pa.nulls(table.num_rows) if fault_of(field.type) else _plain(next(usable)))
        for field in schema
    ]
    # pandas stores its index last, and writes it first everywhere else.
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    columns.sort(key=lambda pair: not (pair[0].name in index or is_row_name_header(pair[0].name)))
    header = [field.name for field, _ in columns]
    kinds = dict(zip(unique_names(header), (field.type for field, _ in columns), strict=True))
    frame = pl.DataFrame(pa.table([column for _, column in columns], names=list(kinds)))
    # A dictionary or a view can repeat one long text in every row at no cost, until it is read.
    check_decoded(sum(map(_text_bytes, frame.get_columns())), limits)
    unreadable = {name: fault for name, kind in kinds.items() if (fault := fault_of(kind))}
    return Table(
        frame.with_columns(pl.col(pl.Categorical, pl.Enum).cast(pl.String)),
        format_name,
        unnamed_first=len(header) > 1 and is_row_name_header(header[0]),
        nested=frozenset(unreadable),
        unreadable=unreadable,
        zones={name: zone for name, kind in kinds.items() if (zone := _zone(kind))},
    )


def _zone(kind: "pa.DataType") -> str | None:
    return getattr(getattr(kind, "value_type", kind), "tz", None)


def _as_dictionary(runs: "pa.RunEndEncodedArray") -> "pa.DictionaryArray":
    """Decoded outright, one long text would be copied into every row of its run."""
    import pyarrow as pa

    indices = np.searchsorted(runs.run_ends.to_numpy(), np.arange(len(runs)), side="right")
    return pa.DictionaryArray.from_arrays(indices, runs.values)


def _plain(column: "pa.ChunkedArray") -> "pa.ChunkedArray":
    """In a type that polars knows."""
    import pyarrow as pa

    if pa.types.is_run_end_encoded(column.type):
        kind = pa.dictionary(pa.int64(), column.type.value_type)
        column = pa.chunked_array(map(_as_dictionary, column.chunks), kind)
    if pa.types.is_dictionary(column.type) and "string" not in str(column.type.value_type):
        column = column.cast(column.type.value_type)
    if pa.types.is_decimal(column.type):
        if column.type.scale == 0 and column.type.precision <= _DECIMAL_DIGITS:
            return column.cast(pa.decimal128(_DECIMAL_DIGITS, 0))  # perhaps epoch nanoseconds
        # By way of the digits, since a direct cast can miss the nearest float.
        return column.cast(pa.string()).cast(pa.float64())
    if _zone(column.type):  # polars knows no zones that are offsets
        return column.cast(pa.timestamp(column.type.unit, "UTC"))
    return column

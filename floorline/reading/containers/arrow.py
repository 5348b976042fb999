"""Arrow IPC, and from any Arrow table to a `Table`."""

from typing import TYPE_CHECKING

import polars as pl

from floorline.limits import Limits, check_decoded, check_size
from floorline.reading.column_names import is_row_name_header, unique_names
from floorline.reading.containers.arrow_sizes import FILE_MARK, batch_sizes
from floorline.reading.containers.damage import refusing_damage
from floorline.reading.table import Table

if TYPE_CHECKING:
    import pyarrow as pa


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


def is_plain(kind: "pa.DataType") -> bool:
    import pyarrow as pa

    return not (pa.types.is_nested(kind) or "binary" in str(kind) or "extension" in str(kind))


def _text_bytes(column: pl.Series) -> int:
    if column.dtype not in (pl.String, pl.Categorical, pl.Enum):
        return 0
    texts = column.str if column.dtype == pl.String else column.cat
    return int(texts.len_bytes().cast(pl.Int64).sum())


def table_from_arrow(table: "pa.Table", format_name: str, limits: Limits) -> Table:
    import pyarrow as pa

    table.validate(full=True)
    kept = [k for k, field in enumerate(table.schema) if is_plain(field.type)]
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

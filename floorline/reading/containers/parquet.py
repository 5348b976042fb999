"""Parquet. Its size is checked from the footer, before anything is inflated."""

from floorline.limits import Limits, check_decoded, check_size
from floorline.reading.containers.arrow import fault_of, table_from_arrow
from floorline.reading.containers.damage import refusing_damage
from floorline.reading.table import Table


def read_parquet(data: bytes, limits: Limits) -> Table:
    import pyarrow as pa
    import pyarrow.parquet as pq

    with refusing_damage("Parquet"):
        file = pq.ParquetFile(pa.BufferReader(data))
        groups = [file.metadata.row_group(k) for k in range(file.metadata.num_row_groups)]
        schema = file.schema_arrow
        fields = [field for field in schema if not fault_of(field.type)]
        check_size(sum(group.num_rows for group in groups), len(schema), limits)
        check_decoded(
            sum(g.column(k).total_uncompressed_size for g in groups for k in range(g.num_columns)),
            limits,
        )
        # One long string, repeated by a dictionary, would otherwise be copied for every row.
        texts = [field.name for field in fields if "string" in str(field.type)]
        file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=texts)
        if len(set(schema.names)) < len(schema):  # names cannot select among these
            return table_from_arrow(file.read(use_threads=False), "parquet", limits)
        table = file.read([field.name for field in fields], use_threads=False)
        return table_from_arrow(table, "parquet", limits, schema)

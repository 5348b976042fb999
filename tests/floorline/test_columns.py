"""Which column plays which part, and at what scale."""

import polars as pl

from floorline.reading.roles.observations import read_observations
from floorline.reading.table import Table
from floorline.schemas.files import TableOptions


def test_observations_know_their_places_in_the_table():
    table = Table(pl.DataFrame({"x": [3, 2, None, 0], "y": [1.0, None, 2.0, 3.0]}), "parquet")
    data = read_observations(table, TableOptions(), needs_x=False)
    assert (data.frame["row"].to_list(), data.table_rows) == ([0, 3], 4)

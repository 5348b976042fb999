"""NumPy's .npy: one column, a matrix or records."""

import io
import math

import numpy as np
import polars as pl

from floorline.limits import Limits, check_size
from floorline.problems import invalid
from floorline.reading.column_names import unique_names
from floorline.reading.containers.damage import refusing_damage
from floorline.reading.table import Table


def read_npy(data: bytes, limits: Limits) -> Table:
    with refusing_damage(".npy"):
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

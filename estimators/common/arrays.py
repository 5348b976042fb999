"""Array types, and working through long arrays in pieces."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from estimators.common.checkpoints import checkpoint

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Records = NDArray[np.void]
Record = Any
"""One of `Records`, whose fields a kernel takes as attributes."""

# Temporaries of this many numbers stay in the processor's cache.
_CHUNK_NUMBERS = 32_768


def chunks(rows: int, width: int = 1) -> Iterator[slice]:
    """Split `rows` rows of `width` numbers each, so that no temporary grows with the data."""
    step = max(_CHUNK_NUMBERS // width, 2048)
    for start in range(0, rows, step):
        checkpoint()
        yield slice(start, min(start + step, rows))

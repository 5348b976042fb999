"""Sums for kernels."""

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel


@kernel
def total_offset(x: Floats, origin: float) -> float:
    """In four sums, since a single one would wait for each of its additions."""
    a = b = c = d = 0.0
    for k in range(x.size // 4):
        a, b = a + (x[4 * k] - origin), b + (x[4 * k + 1] - origin)
        c, d = c + (x[4 * k + 2] - origin), d + (x[4 * k + 3] - origin)
    for i in range(x.size // 4 * 4, x.size):
        a += x[i] - origin
    return a + b + c + d

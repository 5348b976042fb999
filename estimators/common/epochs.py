"""Telling an epoch time's unit by its size."""

import numpy as np

from estimators.common.arrays import Floats, Integers
from estimators.common.time_units import EARLIEST_EPOCH, NANOSECONDS


def unit_by_size(time: float) -> str:
    size = abs(time)
    return "s" if size < 1e11 else "ms" if size < 1e14 else "us" if size < 1e17 else "ns"


def change_of_unit(times: Floats | Integers) -> tuple[int, str] | None:
    """The first row whose epoch time is in another unit than the first row's, and a reason."""
    low, high = float(times.min()), float(times.max())
    coarse, fine = unit_by_size(low), unit_by_size(high)
    are_epochs = min(low * NANOSECONDS[coarse], high * NANOSECONDS[fine]) >= EARLIEST_EPOCH
    if coarse == fine or not are_epochs:
        return None
    # Counts from some origin of the caller's pass through the sizes in between.
    is_coarse = times <= 2 * low
    if np.any(~is_coarse & (times < 500 * low)):
        return None
    reason = f"changes the unit of the epoch times, which are in both {coarse} and {fine}"
    return int(np.argmax(is_coarse != is_coarse[0])), f"{reason}; write all in one unit"

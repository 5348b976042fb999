"""Order statistics for kernels. numba's own are slow, both to run and to compile."""

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.compiled import kernel, kernel_like

_FEW = 12
_PROBED = 256
_RUN = 64


@kernel_like(lambda values: np.fmin.reduce(values, initial=np.inf))
def least(values: Floats) -> float:
    """Infinite if there are none. Of four minima, since one would wait for each comparison."""
    a = b = c = d = np.inf
    for k in range(values.size // 4):
        a, b = min(a, values[4 * k]), min(b, values[4 * k + 1])
        c, d = min(c, values[4 * k + 2]), min(d, values[4 * k + 3])
    for i in range(values.size // 4 * 4, values.size):
        a = min(a, values[i])
    return min(a, b, c, d)


@kernel_like(lambda values, bound: np.count_nonzero(values < bound))
def count_below(values: Floats, bound: float) -> int:
    count = 0
    for i in range(values.size):
        count += values[i] < bound
    return count


@kernel
def lowest_place(values: Floats) -> int:
    """The first, if several are as low. Counting a run is quicker than searching it."""
    place, lowest = 0, np.inf
    for start in range(0, values.size, _RUN):
        run = values[start : start + _RUN]
        if count_below(run, lowest):
            for i in range(run.size):
                if run[i] < lowest:
                    place, lowest = start + i, run[i]
    return place


@kernel
def at_rank(values: Floats, rank: int) -> float:
    """The lowest has rank 0."""
    return float(at_ranks(values, rank, rank + 1)[0])


@kernel
def quantile(values: Floats, share: float) -> float:
    """Between two ranks it is interpolated, as by numpy."""
    return at_place(values, share * (values.size - 1))


@kernel
def at_place(values: Floats, place: float) -> float:
    """At a rank that need not be whole."""
    rank = int(place)
    pair = at_ranks(values, rank, min(rank + 2, values.size))
    return float(pair[0] + (place - rank) * (pair[-1] - pair[0]))


@kernel
def at_ranks(values: Floats, start: int, stop: int) -> Floats:
    """The same as np.sort(values)[start:stop]."""
    return lowest_few(values, stop, start)[start:]


@kernel
def lowest_few(values: Floats, stop: int, start: int) -> Floats:
    """The lowest `stop` values. Only from rank `start` on are they in order."""
    low, step = np.empty(values.size + 1), values.size // _PROBED
    count = 0
    if step >= 4 and 2 * stop < values.size:
        # A probe gives a bound that nearly always leaves enough below it.
        for i in range(_PROBED):
            low[i] = values[i * step]
        rank = int(stop / step + 3 * np.sqrt(stop / step) + 2)
        put_in_order(low[:_PROBED], rank, rank + 1)
        bound = low[rank]
        for i in range(values.size):
            low[np.uintp(count)] = values[i]
            count += values[i] <= bound
    if count < stop:
        count = values.size
        for i in range(values.size):
            low[i] = values[i]
    put_in_order(low[:count], start, stop)
    return low[:stop]


@kernel_like(lambda values, start, stop: values.sort())
def put_in_order(values: Floats, start: int, stop: int) -> None:
    """Rearrange, so that this slice is as it would be after sorting. Quicksort, of those parts."""
    # The longer part waits, so that no more can be waiting than a size has bits.
    waiting, count = np.empty(128, np.intp), 0
    first, last, state = 0, values.size, 1
    while True:
        part = values[first:last]
        if first < stop and last > start:
            if part.size > _FEW:
                state = state * 48271 % 2147483647
                below, not_above = _partition(part, state)
                lower, upper = (first, first + below), (first + not_above, last)
                is_lower_longer = below > part.size - not_above
                waiting[count], waiting[count + 1] = lower if is_lower_longer else upper
                first, last = upper if is_lower_longer else lower
                count += 2
                continue
            _sort_few(part)
        if count == 0:
            return
        count -= 2
        first, last = waiting[count], waiting[count + 1]


@kernel
def _partition(values: Floats, seed: int) -> tuple[int, int]:
    """Where the lower part ends, and where the upper starts. Values between equal the pivot."""
    third = values.size // 3
    place = seed % third
    a, b, c = values[place], values[place + third], values[place + 2 * third]
    pivot = max(min(a, b), min(max(a, b), c))
    below = _move_forward(values, pivot)
    if below:
        return below, below
    equal = _move_forward(values, np.nextafter(pivot, np.inf))
    if equal:
        return 0, equal
    return 0, values.size  # all are infinite, or the pivot is NaN


@kernel
def _move_forward(values: Floats, bound: float) -> int:
    """Those below the bound, which are counted. Always swapping leaves no branch to mispredict."""
    count = 0
    for i in range(values.size):
        value = values[i]
        values[i], values[np.uintp(count)] = values[np.uintp(count)], value
        count += value < bound
    return count


@kernel
def _sort_few(values: Floats) -> None:
    for i in range(1, values.size):
        carried = values[i]
        for j in range(i):
            value = values[j]
            values[j] = carried if carried < value else value
            carried = value if carried < value else carried
        values[i] = carried

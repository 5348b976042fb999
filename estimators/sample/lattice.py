"""Finding the step to which numbers were rounded."""

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel

_PROBE_SIZE = 2048
_MOST_STEPS_IN_SMALLEST_GAP = 64
# Of a step. It lets through the noise of float32 and of a change of units.
_TOLERANCE = 0.02
_GAPS_AS_EVIDENCE = 8


def detect_step(values: Floats) -> float:
    """The step of the lattice that holds the values, or zero if none shows."""
    return _step_of_sorted(_sorted_probe(values))


def rounding_step(values: Floats) -> float:
    """The same, but it also sees rounding that fits no one lattice, such as to three digits."""
    probe = _sorted_probe(values)
    step, between_ties = _step_of_sorted(probe), _step_between_ties(probe)
    return between_ties if between_ties > 1.5 * step else step


def _step_between_ties(probe: Floats) -> float:
    """A usual gap between much-repeated values, or zero if few repeat."""
    rises = probe[1:] > probe[:-1]
    if not 0 < np.count_nonzero(rises) <= probe.size / 3:
        return 0.0
    firsts = np.flatnonzero(rises) + 1
    gaps, repeats = probe[firsts] - probe[firsts - 1], np.diff(firsts, prepend=0, append=probe.size)
    weights = np.minimum(repeats[1:], repeats[:-1]) - 1
    if not (weights.any() and _are_regular(gaps, weights)):
        return 0.0
    return float(np.quantile(gaps, 0.75, weights=weights, method="inverted_cdf"))


def _are_regular(gaps: Floats, weights: Indices) -> bool:
    """Rounding leaves gaps like their neighbours, and copies of unrounded rows do not."""
    is_alike = np.abs(np.diff(gaps)) <= 0.15 * gaps[1:]
    both = np.minimum(weights[1:], weights[:-1])
    return bool(both[is_alike].sum() >= both.sum() / 2)


def _sorted_probe(values: Floats) -> Floats:
    return np.sort(values[:: max(1, values.size // _PROBE_SIZE)])


@kernel
def _step_of_sorted(values: Floats) -> float:
    gaps = np.empty(values.size)
    count, smallest = 0, np.inf
    for i in range(1, values.size):
        gap = values[i] - values[i - 1]
        if gap > 1e-15 * abs(values[i]) + 1e-13 * (values[values.size // 2] - values[0]):
            gaps[count] = gap
            count, smallest = count + 1, min(smallest, gap)
    # A few distinct numbers fit some lattice by chance, unless they also repeat.
    if count == 0 or (count < _GAPS_AS_EVIDENCE and 2 * count >= values.size - 1):
        return 0.0
    for parts in range(1, _MOST_STEPS_IN_SMALLEST_GAP + 1):
        length, steps, tested = smallest, float(parts), 0
        for gap in gaps[:count]:
            multiple = gap * steps / length
            # A gap is of use once the step is known well enough to count its steps.
            if multiple > 100 * steps:
                continue
            if abs(multiple - np.rint(multiple)) > _TOLERANCE:
                break
            length, steps, tested = length + gap, steps + np.rint(multiple), tested + 1
        else:
            if tested >= min(count, _GAPS_AS_EVIDENCE):
                return length / steps
    return 0.0

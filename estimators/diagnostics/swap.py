"""Whether x was passed as y. Times and row numbers come in order, and measurements do not."""

from collections.abc import Iterator

import numpy as np

from estimators.common.arrays import Floats
from estimators.results import Caveat
from estimators.sample.sample import Sample
from estimators.selection.findings import Findings

_PROBED = 256
# Each turn back agrees by chance one time in two, and a log's times are not all in order.
_FEWEST_TURNS, _AGREEING = 12, 0.95
_FEWEST_EVEN = 20


def axes_swapped(found: Findings) -> Iterator[Caveat]:
    return swapped(found.rows.sent)


def swapped(sample: Sample) -> Iterator[Caveat]:
    if sample.rows is None or sample.dimensions > 1:
        return
    if _is_y_in_order(sample):
        finding, doubt = "rises from row to row", " If the rows are only sorted by y, all is well."
    elif _is_even(sample.y, sample.y_min, sample.y_max):
        finding, doubt = "is evenly spaced", ""
    else:
        return
    yield Caveat(
        "axes_swapped",
        f"y {finding}, as times or row numbers do, and x does not, so they may be swapped and the "
        f"answer meaningless. Give both by name.{doubt}",
    )


def _is_y_in_order(sample: Sample) -> bool:
    """Going up in x, y then turns back wherever the order in which the rows were sent does."""
    assert sample.rows is not None
    step = 1 + sample.n // _PROBED
    rows, y = sample.rows[::step], sample.sign * sample.y[::step]
    turns = rows[1:] < rows[:-1]
    count = np.count_nonzero(turns)
    if not _FEWEST_TURNS <= count < _AGREEING * turns.size:
        return False
    return bool(np.count_nonzero((y[1:] < y[:-1])[turns]) >= _AGREEING * count)


def _is_even(y: Floats, lowest: float, highest: float) -> bool:
    if y.size < _FEWEST_EVEN or highest == lowest:
        return False
    places = (y[:_PROBED] - lowest) / (highest - lowest) * (y.size - 1)
    nearest = np.rint(places)
    return bool(np.abs(places - nearest).max() < 0.01 and np.unique(nearest).size == places.size)

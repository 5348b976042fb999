"""Whether x was passed as y, or y was sorted. Times come in order, and measurements do not."""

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
# Steps. Eight rows are in order by chance once in 20,000 times.
_FEWEST_SORTED = 7
_UNEVEN = 3


def axes_swapped(found: Findings) -> Iterator[Caveat]:
    return swapped(found.rows.sent)


def swapped(sample: Sample) -> Iterator[Caveat]:
    if sample.dimensions > 1:
        return
    if _is_sorted(sample.x, sample.y):
        yield Caveat(
            "sorted_values",
            "y moves only one way along x, as timings do that were sorted or are a table of "
            "percentiles. The curve then follows their order and is no floor. Send the "
            "measurements in the order in which they were made.",
        )
        return
    if sample.rows is None:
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
    """In the order sent, which x turns back on again and again."""
    assert sample.rows is not None
    step = 1 + sample.n // _PROBED
    rows, y = sample.rows[::step], sample.sign * sample.y[::step]
    turns = rows[1:] < rows[:-1]
    count = np.count_nonzero(turns)
    if not _FEWEST_TURNS <= count < _AGREEING * turns.size:
        return False
    if np.count_nonzero((y[1:] < y[:-1])[turns]) < _AGREEING * count:
        return False
    # Two series, one below the other, turn back together too.
    as_sent = y[np.argsort(rows)]
    return bool(np.mean(as_sent[1:] >= as_sent[:-1]) >= _AGREEING)


def _is_sorted(x: Floats, y: Floats) -> bool:
    for part in (y[:_FEWEST_TURNS], y[:: 1 + y.size // _PROBED], y):  # the first rule out most
        rises, falls = (
            np.count_nonzero(part[1:] > part[:-1]),
            np.count_nonzero(part[1:] < part[:-1]),
        )
        if rises and falls:
            return False
    if rises + falls < _FEWEST_SORTED or x[0] == x[-1]:
        return False
    # A boundary may be too steep for any scatter to show, but its slope changes little.
    runs = np.diff(x)
    slopes = np.abs(np.diff(y))[runs > 0] / runs[runs > 0]
    return bool(slopes.max() > _UNEVEN * np.median(slopes))


def _is_even(y: Floats, lowest: float, highest: float) -> bool:
    if y.size < _FEWEST_EVEN or highest == lowest:
        return False
    places = (y[:_PROBED] - lowest) / (highest - lowest) * (y.size - 1)
    nearest = np.rint(places)
    return bool(np.abs(places - nearest).max() < 0.01 and np.unique(nearest).size == places.size)

"""High stretches that the curve passes under."""

from collections.abc import Iterator

import numpy as np

from estimators.results import Caveat, Excursion
from estimators.selection.findings import Findings
from estimators.selection.screening import Screened

# A stretch with this share of the rows may well be the floor, moved and noisier.
_LONG_SHARE = 0.1
# Timeouts lie more than this many times their own scatter above the floor.
_TIMEOUT_HEIGHT = 100


def excursions_skipped(found: Findings) -> Iterator[Caveat]:
    return passed_under(found.rows)


def passed_under(rows: Screened) -> Iterator[Caveat]:
    if not (excursions := rows.excursions):
        return
    longest = max(excursions, key=lambda own: own.n)
    is_long = longest.n >= _LONG_SHARE * rows.whole.n
    meaning = "the answer is wrong: " if is_long else ""
    yield Caveat(
        "excursions_skipped",
        f"The curve passes under {len(excursions):,} high stretch(es) with "
        f"{sum(own.n for own in excursions):,} rows, whose scatter is not the floor's, as with "
        f"warm-up, timeouts or a queue. The longest runs from x = {longest.start:.13g} to "
        f"{longest.end:.13g}. If the floor itself moved there, {meaning}give "
        '`excursions="follow"`.',
        "warning" if is_long else "note",
        {"excursions": "follow"} if is_long and _may_be_floor(longest, rows) else None,
    )


def _may_be_floor(stretch: Excursion, rows: Screened) -> bool:
    """Following a warm-up or timeouts would only spoil the answer."""
    first = int(rows.whole.x.searchsorted(stretch.start))
    y = rows.whole.y[max(first - 1, 0) : first + stretch.n]
    return first > 0 and bool(np.median(y) - y[0] < _TIMEOUT_HEIGHT * np.median(np.abs(np.diff(y))))

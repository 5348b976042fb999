"""What was left out of the quotes, and when that is worth a warning."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields

from estimators.common.records import changed
from estimators.results import Caveat

# Shares of the rows.
_MANY_FAULTY, _MANY_STALE = 0.05, 0.01


@dataclass(frozen=True)
class Cleaning:
    """Counts of rows. A fault on one side leaves the row's other side in use."""

    rows: int
    """All that were read."""
    unsorted: int
    """Earlier than the row before them; sorted into place."""
    other_exchange: int
    """Left out by `exchange`."""
    outside_hours: int
    """Left out by `trading_hours`."""
    halted: int
    """Left out because trading was halted."""
    empty: int
    """With a side that is empty."""
    zero: int
    """With a price of zero."""
    sentinel: int
    """With a vendor's mark for no quote."""
    crossed: int
    """Left out because the bid was above the ask."""
    outlier: int
    """With an isolated price far from its neighbours."""
    repeated: int
    """Valid, but with no new price: they count for time, not as observations."""
    not_quotes: int = 0
    """Left out of a file: trades and other messages among its quotes."""
    not_firm: int = 0
    """Left out of a file: quotes that the vendor marks as cancelled or not firm."""
    mid_event: int = 0
    """Left out of a file: states of the book before the last row of an event."""
    late: int = 0
    """Left out of a live feed: they came after a later row."""
    stray: int = 0
    """Left out because their times lay far from those of the rows around them."""
    bad_line: int = 0
    """Left out of a pipe, because they could not be read."""
    no_size: int = 0
    """With `horizon`: valid, but short of a size, so that their forecast is the mid."""
    stale: int = 0
    """Those of the repeated that came after the feed had been frozen for unusually long."""

    @classmethod
    def of(cls, counts: Mapping[str, int]) -> "Cleaning":
        return changed(_NOTHING, **counts)


_NOTHING = Cleaning(*[0] * len(fields(Cleaning)))


def overall_warnings(cleaning: Cleaning) -> tuple[Caveat, ...]:
    return (
        *_many_faults(cleaning),
        *stray_warnings(cleaning.stray),
        *_frozen_feed(cleaning),
        *_no_sizes(cleaning),
    )


def _rows_asked_for(cleaning: Cleaning) -> int:
    return cleaning.rows - cleaning.other_exchange


def _many_faults(cleaning: Cleaning) -> Iterator[Caveat]:
    faulty = (
        cleaning.crossed + cleaning.outlier + cleaning.zero + cleaning.sentinel + cleaning.empty
    )
    rows = _rows_asked_for(cleaning)
    if faulty <= _MANY_FAULTY * rows:
        return
    message = (
        f"{faulty:,} faults were found in {rows:,} rows, which the field cleaning counts, and the "
        "answer rests on the rest. Check that bid and ask are not swapped, and that the rows are "
        "of one instrument."
    )
    remedy = None
    if 2 * cleaning.empty > faulty:
        message += ' If an empty side has not changed, give `missing_side="unchanged"`.'
        remedy = {"missing_side": "unchanged"}
    yield Caveat("many_faulty_quotes", message, remedy=remedy)


def stray_warnings(count: int) -> Iterator[Caveat]:
    if count:
        yield Caveat(
            "stray_times",
            f"{count:,} row(s) were left out, since their times lie far from those of the "
            "rows around them. That is a wrong clock, or a lone first or last quote.",
            "note",
        )


def _frozen_feed(cleaning: Cleaning) -> Iterator[Caveat]:
    if cleaning.stale > _MANY_STALE * _rows_asked_for(cleaning):
        yield Caveat(
            "stale_quotes",
            f"{cleaning.stale:,} row(s) repeat a quote that had already stood for unusually long, "
            "so the price may have moved unseen. Check for a frozen feed.",
        )


def _no_sizes(cleaning: Cleaning) -> Iterator[Caveat]:
    if cleaning.no_size > _MANY_FAULTY * _rows_asked_for(cleaning):
        yield Caveat(
            "no_sizes",
            f"{cleaning.no_size:,} row(s) lack a size above 0 on one side or both, so their "
            "forecast is the mid. Send bid_size and ask_size, or in a file name `bid_size_column` "
            "and `ask_size_column`.",
            "note",
        )

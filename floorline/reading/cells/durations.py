"""Durations as pandas and Python write them to text."""

import polars as pl

_SECONDS = r"(?P<seconds>[0-9]{1,9}(?:\.[0-9]+)?)"
_SPELLINGS = (
    # -1 days +23:59:59.98
    r"^(?P<days>-?[0-9]{1,6}) days?,? \+?(?P<hours>[0-9]{1,2}):(?P<minutes>[0-9]{2}):"
    rf"{_SECONDS}$",
    # ISO 8601, as P0DT0H0M0.02S
    r"^P(?:(?P<days>-?[0-9]{1,6})D)?T(?:(?P<hours>[0-9]{1,9})H)?(?:(?P<minutes>[0-9]{1,9})M)?"
    rf"(?:{_SECONDS}S)?$",
)
_IN_SECONDS = {"days": 86_400, "hours": 3600, "minutes": 60, "seconds": 1}
_PROBE_ROWS = 200


def written_durations(text: pl.Series) -> pl.Series | None:
    """In seconds, if every cell is one. A bare clock is left out, since it may be a time of day."""
    head = text.head(_PROBE_ROWS).drop_nulls()
    head = head if len(head) else text.drop_nulls().head(1)
    for spelling in _SPELLINGS:
        if len(head) and head.str.contains(spelling).all() and text.str.contains(spelling).all():
            parts = text.str.extract_groups(spelling).struct.unnest().cast(pl.Float64).fill_null(0)
            total = pl.sum_horizontal(pl.col(part) * size for part, size in _IN_SECONDS.items())
            # To the nanosecond, or a negative day and its hours would leave a rounding error.
            return parts.select(total.round(9)).to_series().set(text.is_null(), None)
    return None

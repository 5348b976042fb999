"""From a column of dates and times to whole nanoseconds since 1970, in UTC."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from estimators.common.epochs import change_of_unit
from estimators.common.time_units import DAY, EARLIEST_EPOCH, NANOSECONDS, SECOND
from floorline.problems import ambiguous, shorten
from floorline.reading.cells.columns import first_row, text_cells
from floorline.reading.cells.spellings import RESPELLINGS, decimal_marks, is_value
from floorline.reading.cells.zones import OFFSET_MINUTES
from floorline.reading.column_names import names_a_time
from floorline.reading.table import Table

# An offset says all, so a zone's name after it is passed over.
_ZONE = (
    r"(?P<letters>[A-Z]{1,5})? ?"
    r"(?:(?P<sign>[-+])(?P<zone_hour>[01]?[0-9]):?(?P<zone_minute>[0-5][0-9])?"
    r"(?: [A-Z]{3,5}| ?[(\[][^)\]]*[)\]])?)?"
)
_PARTS = (
    r"(?i)^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?P<date>.*?)(?:,?[T _]+|^|$)"
    r"(?:(?P<hour>[0-9]{1,2}):(?P<minute>[0-5][0-9])(?::(?P<second>[0-5][0-9]|60)"
    rf"(?:[.,](?P<fraction>[0-9]{{1,9}})[0-9]*)?)? ?(?P<half>[AP]M)? ?{_ZONE})?$"
)
_DATE_FORMATS = {
    r"^[0-9]{4}-[0-9]{1,2}-[0-9]{1,2}$": "%Y-%m-%d",
    r"^[0-9]{8}$": "%Y%m%d",
    r"^[0-9]{4}-[0-9]{2}$": "%Y-%m",
    r"^[0-9]{6}$": "%Y%m",
    r"^[0-9]{1,2}-[0-9]{4}$": "%m-%Y",
    r"^[0-9]{1,2}-[a-z]{3}-[0-9]{4}$": "%d-%b-%Y",
    r"^[0-9]{1,2}-[a-z]{3}-[0-9]{2}$": "%d-%b-%y",
    r"^[a-z]{3}-[0-9]{1,2}-[0-9]{4}$": "%b-%d-%Y",
    r"^[a-z]{3}-[0-9]{4}$": "%b-%Y",
}
_ORDERS = {"day_first": "%d-%m-", "month_first": "%m-%d-"}
# Under a time's name: 202401, 20240131, that and a clock down to milliseconds, and 01.2024.
_LIKE_NUMBERS = (
    r"^(?:(?:19|20)[0-9]{2}(?:0[1-9]|1[0-2])"
    r"(?:[0-3][0-9](?:[0-2][0-9][0-5][0-9](?:[0-5][0-9](?:[0-9]{3})?)?)?)?"
    r"|(?:0[1-9]|1[0-2])\.(?:19|20)[0-9]{2})$"
)


@dataclass(frozen=True)
class Times:
    nanoseconds: pl.Series
    offsets: frozenset[int] = frozenset()
    """The offsets from UTC that the text was written with, in minutes."""


def holds_times(table: Table, name: str) -> bool:
    column = table.frame[name]
    if column.dtype.is_temporal():
        return True
    if column.dtype != pl.String and not column.dtype.is_integer():
        return False
    cells = text_cells(column.drop_nulls().head(200)).drop_nulls()
    if len(cells) < 5:
        cells = text_cells(column).drop_nulls().head(200)
    compact = cells.str.contains(_LIKE_NUMBERS).all()
    if len(cells) and compact and names_a_time(name):
        return True
    return 2 * sum(is_value(cell) and not decimal_marks(cell) for cell in cells) > len(cells)


def read_times(table: Table, name: str, date_order: str | None, has_zone: bool = False) -> Times:
    """`has_zone` says that the caller named the zone, which settles an abbreviation such as CST."""
    column = table.column(name)
    if column.dtype.is_temporal():
        unit = getattr(column.dtype, "time_unit", "day" if column.dtype == pl.Date else "ns")
        scale = {"day": DAY, **NANOSECONDS}[unit]
        return Times(_scaled(table, name, column.to_physical().cast(pl.Int64), scale))

    text = text_cells(column)
    for pattern, plain in RESPELLINGS.items():
        if text.head(1000).str.contains(pattern).any():
            text = text.str.replace(pattern, plain)
    parts = text.str.extract_groups(_PARTS).struct.unnest()

    def number(part: str) -> pl.Series:
        return parts[part].cast(pl.Int64).fill_null(0)

    half = parts["half"].str.to_lowercase()
    hour = number("hour").zip_with(
        half.is_null(), number("hour") % 12 + 12 * (half == "pm").cast(pl.Int64)
    )
    offset = _offsets(table, name, parts, has_zone)
    seconds = (
        86_400 * _days(table, name, parts["date"], date_order)
        + 60 * (60 * hour + number("minute") - offset.fill_null(0))
        + number("second")
    )
    faulty = text.is_not_null() & (seconds.is_null() | (number("hour") > 24))
    if (row := first_row(faulty)) is not None:
        raise table.bad_cell(
            row, name, "is not a date or time such as 2024-01-31 09:30:00; mend it"
        )
    lacks_offset = offset.is_null() & parts["hour"].is_not_null()
    if offset.count() and (row := first_row(lacks_offset)) is not None:
        raise table.bad_cell(row, name, "has no offset from UTC, where other rows have one; add it")
    fraction = parts["fraction"].str.pad_end(9, "0").cast(pl.Int64).fill_null(0)
    offsets = frozenset(offset.drop_nulls().unique().to_list())
    return Times(_scaled(table, name, seconds, SECOND) + fraction, offsets)


def refuse_change_of_unit(table: Table, name: str, numbers: pl.Series) -> None:
    could_be_epochs = (numbers.head(200) > EARLIEST_EPOCH // SECOND).any()
    if could_be_epochs and (
        change := change_of_unit(numbers.forward_fill().backward_fill().to_numpy())
    ):
        row, reason = change
        raise table.bad_cell(row, name, reason)


def refuse_midnight(table: Table, name: str, nanoseconds: pl.Series) -> None:
    """Times of day that run on past midnight would be sorted to the front."""
    steps = nanoseconds.diff()
    in_order = (steps < 0).sum() <= 0.1 * len(steps) + 1
    are_times_of_day = (nanoseconds.abs() < DAY).all()
    if in_order and are_times_of_day and (row := first_row(steps < -DAY // 2)) is not None:
        raise table.bad_cell(row, name, "seems to pass midnight; add the date, or sort the rows")


def _offsets(table: Table, name: str, parts: pl.DataFrame, has_zone: bool) -> pl.Series:
    """In minutes east of UTC, or null for local time."""
    hours, minutes = (parts[part].cast(pl.Int64) for part in ("zone_hour", "zone_minute"))
    sign = 1 - 2 * (parts["sign"] == "-").cast(pl.Int64)
    written = sign * (60 * hours + minutes.fill_null(0))
    letters = parts["letters"].str.to_uppercase()
    named = letters.replace_strict(OFFSET_MINUTES, default=None, return_dtype=pl.Int64)
    # In GMT+2 the letters only say what the offset is from. In CET+1 they could mean more.
    says_twice = written.is_not_null() & letters.is_not_null() & named.ne_missing(0)
    if (row := first_row(says_twice)) is not None:
        raise table.bad_cell(row, name, "has both a time zone and an offset; write only the offset")
    if (row := first_row(letters.is_not_null() & named.is_null())) is None:
        return written.fill_null(named)
    if has_zone and not (written.count() or named.count()):
        return written
    raise table.bad_cell(
        row,
        name,
        f"is in {letters[row]}, which names no single time zone; write its offset, such as -06:00, "
        "or for quotes give time_zone",
    )


def _scaled(table: Table, name: str, counts: pl.Series, scale: int) -> pl.Series:
    if (row := first_row(counts.cast(pl.Float64).abs() * float(scale) > 9e18)) is not None:
        raise table.bad_cell(
            row, name, "must be a time from 1685 to 2255; or give years as numbers"
        )
    return counts * scale


def _days(table: Table, name: str, dates: pl.Series, date_order: str | None) -> pl.Series:
    """Days since 1970, or null. Each distinct date is parsed once."""
    spelt = dates.drop_nulls().unique()
    plain = (
        spelt.str.to_lowercase()
        .str.replace_all("[-/., ]+", "-")
        .str.replace("([a-z]{3})[a-z]*", "${1}")
    )

    if spelt.is_empty():
        return dates.cast(pl.Int64)

    def parsed(pattern: str, layout: str) -> pl.Series:
        fitting = plain.set(~plain.str.contains(pattern), None)
        return fitting.str.to_date(layout, strict=False).cast(pl.Int64)

    days = pl.Series([0 if (spelt == "").all() else None] * len(spelt), dtype=pl.Int64)
    for pattern, layout in _DATE_FORMATS.items():
        days = days.fill_null(parsed(pattern, layout))
    readings = {
        order: days.fill_null(parsed("^[0-9]{1,2}-[0-9]{1,2}-[0-9]{4}$", start + "%Y")).fill_null(
            parsed("^[0-9]{1,2}-[0-9]{1,2}-[0-9]{2}$", start + "%y")
        )
        for order, start in _ORDERS.items()
    }
    # Nearly any 31/01/24 also reads with the year first, so that counts only if it spans less.
    year_first = days.fill_null(parsed("^[0-9]{2}-[0-9]{2}-[0-9]{2}$", "%y-%m-%d"))
    spans = [np.ptp(r.to_numpy()) for r in readings.values() if not r.null_count()]
    shorter = not year_first.null_count() and np.ptp(year_first.to_numpy()) < min(
        spans, default=np.inf
    )
    if date_order == "year_first" or shorter:
        readings["year_first"] = year_first
    if date_order is None:
        date_order = min(readings, key=lambda order: readings[order].null_count())
        fitting = [reading for reading in readings.values() if not reading.null_count()]
        dotted = spelt.str.contains(r"^[0-9]+\.[0-9]+\.").all()  # no country writes month.day.year
        if (shorter or not dotted) and any((reading != fitting[0]).any() for reading in fitting):
            raise ambiguous(
                "date_order",
                f"the dates in column {shorten(name)} read in more than one order; give "
                "date_order day_first, month_first or year_first",
                column=shorten(name),
            )
    return dates.replace_strict(spelt, readings[date_order], default=None, return_dtype=pl.Int64)

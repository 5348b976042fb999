"""From a column of cells to numbers. A missing value becomes null, and other text an error."""

import numpy as np
import polars as pl

from estimators.common.time_units import NANOSECONDS, SECOND
from floorline.problems import ambiguous, shorten
from floorline.reading.cells.columns import first_row, text_cells
from floorline.reading.cells.spellings import (
    GROUP_SEPARATORS,
    NUMBER_PATTERNS,
    decimal_marks,
)
from floorline.reading.table import Table

_EVIDENCE_ROWS = 200


def read_numbers(table: Table, name: str, decimal: str | None) -> pl.Series:
    """Int64 where the cells are whole numbers that fit, and Float64 otherwise."""
    column = table.column(name)
    if column.dtype in (pl.String, pl.Null):
        column = _parse(table, name, text_cells(column), decimal)
    elif isinstance(column.dtype, pl.Duration):
        per_second = SECOND // NANOSECONDS[column.dtype.time_unit]
        column = pl.Series(column.to_physical().to_numpy() / per_second)
    if not column.dtype.is_numeric():
        raise table.bad_cell(
            0, name, f"holds {column.dtype.base_type()} values; choose a column of numbers"
        )
    if column.dtype.is_integer() or column.dtype == pl.Decimal(38, 0):
        whole = column.cast(pl.Int64, strict=False)
        if whole.null_count() == column.null_count():
            return whole
    column = column.cast(pl.Float64)
    if not column.is_finite().all():
        if (row := first_row(column.is_infinite())) is not None:
            raise table.bad_cell(row, name, "is infinite; give a finite number, or leave it empty")
        column = column.fill_nan(None)
    return column


def _parse(table: Table, name: str, text: pl.Series, decimal: str | None) -> pl.Series:
    whole = text.cast(pl.Int64, strict=False)
    if whole.null_count() == text.null_count():
        return whole
    fits = {mark: text.str.contains(pattern) for mark, pattern in NUMBER_PATTERNS.items()}
    if decimal is None:
        counts = {mark: flags.sum() for mark, flags in fits.items()}
        decimal = max(counts, key=counts.__getitem__)
        if counts["point"] == counts["comma"] and fits["point"].all():
            decimal = _settle_mark(table, name, text)
    if (row := first_row(~fits[decimal])) is not None:
        hint = (
            ". If it is a header, give header_line" if row < 5 and table.lines is not None else ""
        )
        if not fits[decimal].any():
            hint = (
                ". No cell there is: write times as 2024-01-31 09:30:00, or choose another column"
            )
        raise table.bad_cell(
            row,
            name,
            f"is not a number with a decimal {decimal}; mend it, or leave it empty" + hint,
        )
    thousands = "," if decimal == "point" else "."
    dropped = dict.fromkeys(thousands + GROUP_SEPARATORS, "")
    plain = text.str.replace_many({",": ".", "\u2212": "-", **dropped})
    return plain.cast(pl.Float64)


def _settle_mark(table: Table, name: str, text: pl.Series) -> str:
    """Every cell reads both ways, as 1,234 does."""
    seen = "comma" if text.str.contains(",", literal=True).any() else "point"
    other = "point" if seen == "comma" else "comma"
    if not text.str.contains("[.,]").any() or (seen == "point" and table.delimiter in (",", None)):
        return "point"
    usual = "comma" if table.delimiter == ";" else "point"
    evidence = _marks_in_table(table)
    if _has_hundreds_beside_units(text) or (evidence == {other} and seen != usual):
        return other
    if evidence == {seen} or (seen == usual and not evidence):
        return seen
    example = "1,234" if seen == "comma" else "1.234"
    raise ambiguous(
        "decimal",
        f"column {shorten(name)} has only numbers like {example}, where the mark could be decimal "
        "or group thousands; give decimal point or comma",
        column=shorten(name),
    )


def _has_hundreds_beside_units(text: pl.Series) -> bool:
    """Read with a decimal mark, 1,234 would be far below a bare 955 in the same column."""
    wholes = text.str.extract(r"^-?([0-9]{1,3})[.,]").cast(pl.Int64).drop_nulls().to_numpy()
    bare = text.str.extract(r"^-?([0-9]{3})$").cast(pl.Int64).drop_nulls().to_numpy()
    return bool(wholes.size and bare.size and np.median(bare) > 20 * np.median(wholes))


def _marks_in_table(table: Table) -> set[str]:
    evidence = set()
    for column in table.frame.head(_EVIDENCE_ROWS):
        if column.dtype.is_float():
            evidence.add("point")
        elif column.dtype == pl.String:
            for marks in map(decimal_marks, column.drop_nulls()):
                evidence |= marks if len(marks) == 1 else set()
    return evidence

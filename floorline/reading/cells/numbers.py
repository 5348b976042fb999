"""From a column of cells to numbers. A missing value becomes null, and other text an error."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from estimators.common.time_units import NANOSECONDS, SECOND
from estimators.results import Caveat
from floorline.problems import ambiguous, shorten
from floorline.reading.cells.columns import first_row, text_cells
from floorline.reading.cells.durations import written_durations
from floorline.reading.cells.spellings import (
    GROUP_SEPARATORS,
    NUMBER_PATTERNS,
    SPREADSHEET_ERROR,
    decimal_marks,
)
from floorline.reading.cells.units import in_one_unit, split_units, without_unit
from floorline.reading.column_names import names_a_time
from floorline.reading.table import Table

_EVIDENCE_ROWS = 200
_INFINITY = re.compile(r"[-+]?(inf(inity)?|\u221e)", re.IGNORECASE)
_IS_INFINITE = "is infinite; give a finite number, or leave it empty"
# Words that say something, so that to drop them would be a guess.
_IS_A_VALUE = f"(?i)^({_INFINITY.pattern}|true|false)$"
_ERROR_CODE = f"^(?:{SPREADSHEET_ERROR.pattern})$|^(?i:err|fail|time[ d-]*out)"
# Fewer do not show that the column is one of numbers.
_FEWEST_NUMBERS = 3
_LIKE_A_TIME = re.compile(r"\d:\d\d|\d{4}[-/.]\w+[-/.]\d|\d[-/.]\w+[-/.]\d{4}")


def read_measurements(table: Table, name: str, decimal: str | None) -> pl.Series:
    """As `read_numbers`, but a word such as timeout stands for a value that was lost."""
    column = table.column(name)
    if column.dtype != pl.String:
        return read_numbers(table, name, decimal)
    text = text_cells(column)
    has_digits = text.str.contains(r"\d") & ~text.str.contains(_ERROR_CODE)
    is_word = (~has_digits & ~text.str.contains(_IS_A_VALUE)).fill_null(False)
    if has_digits.sum() >= _FEWEST_NUMBERS and (row := first_row(is_word)) is not None:
        table.warn(
            Caveat(
                "words_as_missing",
                f"{is_word.sum():,} cell(s) of column {shorten(name)} hold a word or a sign in "
                f"place of a number, and count as missing; the first is in {table.place(row)}.",
                "note",
            )
        )
        table = replace(table, frame=table.frame.with_columns(text.set(is_word, None)))
    return read_numbers(table, name, decimal)


def read_numbers(table: Table, name: str, decimal: str | None) -> pl.Series:
    """Int64 where the cells are whole numbers that fit, and Float64 otherwise."""
    column = table.column(name)
    if column.dtype in (pl.String, pl.Null):
        text, units = split_units(text_cells(column))
        if (seconds := written_durations(text)) is not None:
            column, table.units[name] = seconds, "s"
        else:
            column = _parse(table, name, text, decimal)
        if units is not None:
            column = in_one_unit(table, name, column, units)
    elif isinstance(column.dtype, pl.Duration):
        per_second = SECOND // NANOSECONDS[column.dtype.time_unit]
        column = pl.Series(column.to_physical().to_numpy() / per_second)
        table.units[name] = "s"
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
            raise table.bad_cell(row, name, _IS_INFINITE)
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
        raise table.bad_cell(row, name, _why_no_number(table, name, text, row, decimal))
    thousands = "," if decimal == "point" else "."
    dropped = dict.fromkeys(thousands + GROUP_SEPARATORS, "")
    plain = text.str.replace_many({",": ".", "\u2212": "-", **dropped})
    return plain.cast(pl.Float64)


def _why_no_number(table: Table, name: str, text: pl.Series, row: int, decimal: str) -> str:
    if _INFINITY.fullmatch(text[row]):
        return _IS_INFINITE
    if decimal_marks(text[row]):
        return f"is not a number with a decimal {decimal}; write all rows alike, or give decimal"
    if _LIKE_A_TIME.search(text[row]):
        return (
            "is a time where a number is needed, or a time in a spelling that is not known; write "
            "times as 2024-01-31 09:30:00, or choose another column"
        )
    if not any(map(decimal_marks, text.drop_nulls().head(_EVIDENCE_ROWS))):
        remedy = "write times as 2024-01-31 09:30:00, or " if names_a_time(name) else ""
        return f"is not a number, and nor are the cells below it; {remedy}choose another column"
    could_be_header = row < 5 and table.lines is not None
    hint = ". If it is a header, give header_line" if could_be_header else ""
    return f"is not a number; mend it, or leave it empty{hint}"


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
    if evidence == {seen}:
        return seen
    example = "1,234" if seen == "comma" else "1.234"
    if seen == usual and not evidence:
        table.warn(
            Caveat(
                "decimal_guessed",
                f"Column {shorten(name)} has only numbers like {example}, and the {seen} was taken "
                "as the decimal mark. If it groups thousands, they are 1,000 times too small: give "
                f'`decimal="{other}"`.',
            )
        )
        return seen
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
            for marks in map(decimal_marks, map(without_unit, column.drop_nulls())):
                evidence |= marks if len(marks) == 1 else set()
    return evidence

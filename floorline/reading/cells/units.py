"""Units that are written after each value, in a column's name, or in a row below the header."""

import re

import polars as pl

from estimators.results import Caveat
from floorline.problems import shorten
from floorline.reading.cells.columns import first_row, text_cells
from floorline.reading.cells.spellings import GROUP_SEPARATORS
from floorline.reading.table import Table

_NANOSECONDS = {
    **dict.fromkeys(("ns", "nsec"), 1),
    **dict.fromkeys(("us", "\u00b5s", "\u03bcs", "usec"), 10**3),
    **dict.fromkeys(("ms", "msec"), 10**6),
    **dict.fromkeys(("s", "sec"), 10**9),
    "min": 60 * 10**9,
    "h": 3600 * 10**9,
}
_OTHER_UNITS = (
    r"(?:nano|micro|milli)?seconds?|minutes?|hours?|days?|years?|%|ppm|\u00b0[CF]?|deg[CF]?"
    r"|[\u00b5mck]?m|km/h|m/s|[mk]?g|t|ha|[mk]?[VA]|[mkMG]?(?:Wh?|Hz|Pa)|dBm?"
    r"|[kKMG]?(?:i?B|bit|bps)(?:/s)?|bytes?|USD|EUR|GBP|[$\u20ac\u00a3]"
)
_UNIT = "|".join((*_NANOSECONDS, _OTHER_UNITS))
_NUMBER = rf"[-+\u2212]?(?:[0-9.,][0-9.,{GROUP_SEPARATORS}]*)?[0-9](?:[eE][-+]?[0-9]+)?"
_UNIT_CELL = re.compile(rf"{_UNIT}|[(\[].*[)\]]|UTC|(?i:[ymdhs]{{2,4}}[-/:.][-ymdhs/:. ]+)")
_QUANTITY_CELL = re.compile(rf"(?P<number>{_NUMBER})\s?(?:{_UNIT})$")
# In a column that is known to hold numbers, any word after a blank will do.
_QUANTITY = rf"^(?P<number>{_NUMBER})(?P<unit>\s?(?:{_UNIT})|\s[A-Za-z/]{{1,15}})$"

_SPELLINGS = {
    "ns": "nsecs?|nanos|nanoseconds?",
    "us": "[\u00b5\u03bc]s|usecs?|micros|microseconds?",
    "ms": "msecs?|millis|milliseconds?",
    "s": "secs?|seconds?",
    "min": "minutes?",
    "h": "hours?",
    "d": "days?",
}
# rtt_min is a minimum, and a letter or two after a name can mean anything.
_IN_BRACKETS = re.compile(r"[(\[](?:in )?(?!min[)\]])([^\s()\[\]]+)[)\]]$")
_LAST_WORD = re.compile(
    r"(?:^|(?<![Pp]er)(?:[ _.-]|(?<=[a-z])(?=[A-Z][a-z])))([^\W_][^\W_A-Z]*|[A-Z]i?[A-Z])$"
)
_OF_TIME = re.compile(
    r"^[tx]?[\W_]?$|time|duration|elapsed|delay|latency|rtt|wall|offset|epoch", re.I
)
_ENDS_A_NAME = re.compile("[num]?s|bytes")


def unit_of(table: Table, name: str) -> str | None:
    """Of a column that has been read. Its cells count before its name."""
    if unit := table.units.get(name):
        return _symbol(unit) or unit
    return unit_in_name(name)


def unit_in_name(name: str) -> str | None:
    if match := _IN_BRACKETS.search(name):
        is_known = re.fullmatch(rf"(?:{_UNIT})(?:/\w+)?", match[1])
        return _symbol(match[1]) or (match[1] if is_known else None)
    if (match := _LAST_WORD.search(name)) is None or name == "s":
        return None
    word = match[1]
    if re.fullmatch("[kmg]i?b", word, re.IGNORECASE):
        return word  # as written, since the case tells bits from bytes
    word = word if word == "US" else word.lower()
    if word in ("s", "sec") and not _OF_TIME.search(name[: match.start(1)]):
        return None  # as in req_s, which is a rate
    # A name that ends in day, hour or second is as likely to be that of a calendar's field.
    is_calendar = word in ("day", "hour", "minute", "second")
    return word if _ENDS_A_NAME.fullmatch(word) else None if is_calendar else _symbol(word)


def _symbol(unit: str) -> str | None:
    return next((s for s, words in _SPELLINGS.items() if re.fullmatch(words, unit, re.I)), None)


def is_unit(cell: str) -> bool:
    return _UNIT_CELL.fullmatch(cell.strip()) is not None


def is_unit_of_delay(cell: str) -> bool:
    """Single letters, and min, are as likely to be labels."""
    return cell in _NANOSECONDS and cell not in ("s", "min", "h")


def units_beside(table: Table, name: str) -> pl.Series | None:
    """The next column, if it holds units of time."""
    position = table.frame.get_column_index(name) + 1
    if position == table.frame.width or (column := table.frame[:, position]).dtype != pl.String:
        return None
    if not any(map(is_unit_of_delay, column.head(200).drop_nulls())):
        return None
    units = text_cells(column)
    return units if units.is_in(list(_NANOSECONDS)).all() else None


def without_unit(cell: str) -> str:
    match = None if cell[-1:].isdigit() else _QUANTITY_CELL.match(cell.strip())
    return match["number"] if match else cell


def split_units(text: pl.Series) -> tuple[pl.Series, pl.Series | None]:
    """The numbers and their units, if most cells have one. Other cells are left as they are."""
    head = text.drop_nulls().head(200)
    if 2 * head.str.contains(_QUANTITY).sum() <= len(head):
        return text, None
    parts = text.str.extract_groups(_QUANTITY).struct.unnest()
    return parts["number"].fill_null(text), parts["unit"].str.strip_chars()


def in_one_unit(table: Table, name: str, numbers: pl.Series, units: pl.Series) -> pl.Series:
    """Tools such as Grafana choose a unit of time for each value. The commonest is kept."""
    lacking = units.is_null() & (numbers != 0)
    if (row := first_row(lacking)) is not None:
        raise table.bad_cell(row, name, "has no unit, where other rows have one; add it")
    usual = units.drop_nulls().mode().sort()[0]
    table.units[name] = usual
    others = units.filter(units != usual).unique(maintain_order=True)
    if others.is_empty():
        return numbers
    for unit in others:
        if not {unit, usual} <= _NANOSECONDS.keys():
            reason = f"is in {unit}, where other rows are in {usual}; write all in one unit"
            raise table.bad_cell(units.index_of(unit) or 0, name, reason)
    table.warn(
        Caveat(
            "units_converted",
            f"Column {shorten(name)} mixes units of time. All its values were converted to "
            f"{usual}, which is the unit of the result.",
            "note",
        )
    )
    factors = {unit: size / _NANOSECONDS[usual] for unit, size in _NANOSECONDS.items()}
    return numbers * units.replace_strict(factors, default=1.0, return_dtype=pl.Float64)

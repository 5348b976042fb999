"""How values are spelt. The patterns suit both Python's engine and polars'."""

import re

MISSING = (
    *("", "na", "n/a", "nan", "-nan", "nat", "null", "none", "nil"),
    *("#n/a", "#na", "#nv", "#n/d", "#n/b", "<na>", "-", "--", ".", "\\n"),
)
# As spreadsheets show them in any language: #N/A, #WERT!, #¡VALOR!, and a column too narrow.
SPREADSHEET_ERROR = re.compile(r"#[A-Z/0.¡¿]{2,}[!?]?|#{4,}")
GROUP_SEPARATORS = " '\u2019\u00a0\u202f\u2009"


def _number(decimal: str, thousands: str) -> str:
    separator = f"[{thousands}{GROUP_SEPARATORS}]"
    # Groups of two before the last are Indian.
    whole = (
        f"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:(?:{separator}[0-9]{{3}})+|(?:,[0-9]{{2}})+,[0-9]{{3}}))"
    )
    return f"^[-+\u2212]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?$"


NUMBER_PATTERNS = {"point": _number(".", ","), "comma": _number(",", ".")}

_NUMBERS = {mark: re.compile(pattern) for mark, pattern in NUMBER_PATTERNS.items()}
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]*)?")  # a short cut for most cells
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = (
    rf"\d{{1,4}}[-/.]\d\d?([-/.]\d{{1,4}})?|\d{{8}}|(\d\d?[- ])?{_MONTH}\.?[- ](\d\d?,? )?\d{{2,4}}"
)
_OFFSET = r"[-+][\d:]+( [a-z]{3,5}| ?[(\[].*)?"
_CLOCK = rf"\d\d?:?\d\d(:?\d\d([.,]\d+)?)? ?([ap]m)? ?(z|(?-i:[A-Z]{{2,5}})|utc|gmt)? ?({_OFFSET})?"
_TIME_FORMS = (
    rf"([a-z]{{3,9}},? )?({_DATE})(,?[t _]+{_CLOCK})?",
    r"\d\d?[-/]\d{4}",
    r"\d\d?:\d\d[\d:.,]*( ?[ap]m)?( ?(?-i:[A-Z]{3,4})|z|[-+]\d\d:?\d\d)?",
)
DATE_AND_TIME = r"\d\S*[-/.]\d+ \d\d?:\S+"
_DATE_AND_TIME = re.compile(DATE_AND_TIME)
_TIME = re.compile("|".join(_TIME_FORMS), re.IGNORECASE)
# Other programs' spellings of a time, and the usual one for each.
RESPELLINGS = {
    # HistData, with its milliseconds run on; then 20240131T093000 and 202401310930
    r"^([0-9]{8})[ T_-]?([0-9]{2})([0-9]{2})([0-9]{2})([0-9]{3,9})$": "${1}T${2}:${3}:${4}.${5}",
    r"^([0-9]{8})[ T_-]?([0-9]{2})([0-9]{2})([0-9]{2})": "${1}T${2}:${3}:${4}",
    r"^([0-9]{8})[ T_-]?([0-9]{2})([0-9]{2})$": "${1}T${2}:${3}",
    # kdb+'s timestamps, and FIX
    r"^([0-9]{4}[-.][0-9]{2}[-.][0-9]{2}|[0-9]{8})[D-]([0-9]{2}:)": "${1}T${2}",
    # kdb+'s and pandas' spans of time
    r"^0(?:D| days )([0-9]{2}:)": "${1}",
    # Web servers' logs, and SAS
    r"^([0-9]{1,2})/?([A-Za-z]{3})/?([0-9]{4}):([0-9]{2}:)": "${1}-${2}-${3} ${4}",
    r"^([0-9]{1,2})([A-Za-z]{3})([0-9]{4})$": "${1}-${2}-${3}",
    # C's ctime, and the date command
    r"^[A-Za-z]{3} ([A-Za-z]{3} +[0-9]{1,2}) ([0-9:]{8}(?: \S+)?) ([0-9]{4})$": "${1} ${3} ${2}",
}
_RESPELT = re.compile("|".join(RESPELLINGS))


def decimal_marks(cell: str) -> set[str]:
    """The marks under which the cell is a number."""
    return {mark for mark, pattern in _NUMBERS.items() if pattern.match(cell.strip())}


def is_value(cell: str) -> bool:
    """A number or a time, as opposed to a name."""
    return len(cell) < 64 and bool(
        _PLAIN.fullmatch(cell)
        or decimal_marks(cell)
        or _TIME.fullmatch(cell.strip())
        or _RESPELT.match(cell.strip())
    )


def is_date_and_time(cell: str) -> bool:
    return _DATE_AND_TIME.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING

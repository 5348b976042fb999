"""Making columns' names unique, and comparing them whatever their case and spacing."""

import re
from collections.abc import Collection, Sequence

import polars as pl

from floorline.schemas.text_options import split_names

_ROW_NAME_HEADERS = {"unnamed0", "indexlevel0"}
_TIME_NAME = re.compile("date|day|datum|time|zeit|month|stamp|epoch|clock|^(t|ts|dt|when)$")


def fold(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()


def expected_names(*options: str | None) -> list[str]:
    """Those that the options may mean, before the file's columns are known."""
    named = [text for text in options if text is not None]
    parts = [name for text in named for name in (*split_names(text), text)]
    return list(dict.fromkeys((*parts, *(part.partition("=")[0] for part in parts))))


def names_a_time(name: str) -> bool:
    return _TIME_NAME.search(fold(name)) is not None


def renamed_beside(frame: pl.DataFrame, taken: Collection[str]) -> pl.DataFrame:
    """A column whose name is taken gets underscores, as a repeated one does."""
    names = list(frame.columns)
    for k in range(len(names)):
        while names[k] in taken or names.count(names[k]) > 1:
            names[k] += "_"
    return frame.rename(dict(zip(frame.columns, names, strict=True)))


def index_level(number: int) -> str:
    """The column for a level of a frame's index that has no name, and no evident part."""
    return f"index[{number}]"


def is_index_level(name: str) -> bool:
    return re.fullmatch(r"index\[[0-9]+\]", name) is not None


def is_row_name_header(name: str) -> bool:
    return not name.strip() or fold(name) in _ROW_NAME_HEADERS


def unique_names(header: Sequence[str]) -> list[str]:
    """A column without a name goes by its position. A repeated name gets underscores, which
    `find` ignores, so that asking for it is ambiguous.
    """
    stripped = [name.strip() or str(position) for position, name in enumerate(header, start=1)]
    names: list[str] = []
    for name in stripped:
        if name == "*" or (name.startswith("^") and name.endswith("$")):
            name += "_"  # polars would take it for a pattern
        while name in names or (name in stripped and stripped.count(name) > 1):
            name += "_"
        names.append(name)
    return names

"""Telling a file's format by its content, and reading it into a table."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

from estimators.common.checkpoints import checkpoint
from floorline.limits import Limits
from floorline.problems import invalid, unreadable
from floorline.reading.containers.arrow import read_arrow
from floorline.reading.containers.compression import ZIP_MARK, inflate
from floorline.reading.containers.foreign import refuse_foreign_format, unsupported
from floorline.reading.containers.npy import read_npy
from floorline.reading.containers.parquet import read_parquet
from floorline.reading.containers.workbook import read_workbook
from floorline.reading.table import Table, no_rows
from floorline.reading.text.delimited import read_delimited
from floorline.reading.text.encoding import Encoding, to_utf8
from floorline.reading.text.json_tables import read_json_table
from floorline.reading.text.ping import is_ping, read_ping
from floorline.schemas.files import ReadOptions

_MAGIC = {
    b"PAR1": "parquet",
    b"ARROW1": "arrow",
    b"\xff\xff\xff\xff": "arrow",
    b"\x93NUMPY": "npy",
    ZIP_MARK: "xlsx",
}
# Those that need no options.
_READERS = {
    "parquet": read_parquet,
    "arrow": read_arrow,
    "npy": read_npy,
    "json": read_json_table,
    "ping": read_ping,
}
# A bracket that starts a value, not a title or a column name such as [ms].
_JSON_START = re.compile(
    rb'\s*(\{|\[\s*(-?\d[\d.]*([eE][-+]?\d+)?\s*([,\]]|$)|["{\[\]]|null|true|false|NaN|$))'
)
# ping -D starts its lines with a number in brackets.
_STAMPED_LINE = re.compile(rb"\s*\[[\d.]+\] [\w:]")
_FORMATS = (
    "CSV, TSV, JSON, JSON Lines, Parquet, Arrow, .npy or .xlsx, plain or in gzip, zstd or zip"
)


@dataclass(frozen=True)
class Upload:
    data: bytes
    name: str = ""
    declared_json: bool = False
    is_body: bool = False
    """A request's own body, as opposed to a file that is attached or named."""
    charset: str | None = None
    """As its Content-Type declares it."""


@dataclass(frozen=True)
class Content:
    """Inflated, and in UTF-8 if it is text."""

    data: bytes
    format: str
    name: str = ""
    """The file's own, which in a zip file is not the upload's."""
    encoding: Encoding | None = None


def unpack(
    upload: Upload, options: ReadOptions, limits: Limits, names: Collection[str] = ()
) -> Content:
    """`names` are column names that the caller expects, which can settle the encoding."""
    data, name_in_zip = inflate(upload.data, limits)
    checkpoint()
    name = name_in_zip or upload.name
    for magic, format_name in _MAGIC.items():
        if data.startswith(magic):
            return Content(data, format_name, name)
    refuse_foreign_format(data)
    text, encoding = to_utf8(data, options.encoding, upload.charset, names)
    if b"\a" in text[:4096] and is_ping(text):  # ping -a rings a bell
        text = text.replace(b"\a", b"")
    if control := re.search(rb"[\x00-\x08\x0e-\x19]", text[:4096]):
        line = text.count(b"\n", 0, control.start()) + 1
        raise unsupported(
            f"This is not a known format, or it is text with a control character on line {line}; "
            f"send {_FORMATS}"
        )
    if not re.search(rb"\S", text):
        raise unreadable(f"There are no data; send {_FORMATS}")
    return Content(text, _text_format(text, upload.declared_json), name, encoding)


def _text_format(text: bytes, declared_json: bool) -> str:
    if declared_json or (_JSON_START.match(text) and not _STAMPED_LINE.match(text)):
        return "json"
    return "ping" if is_ping(text) else "text"


def read_table(
    content: Content, options: ReadOptions, limits: Limits, names: Collection[str] = ()
) -> Table:
    checkpoint()
    if options.sheet is not None and content.format != "xlsx":
        raise invalid("sheet", "is for workbooks, and this is none; omit it")
    if content.format == "text":
        table = read_delimited(content.data, options, limits, names)
    elif content.format == "xlsx":
        table = read_workbook(content.data, options, limits, names)
    else:
        table = _READERS[content.format](content.data, limits)
    if table.frame.is_empty():
        raise no_rows()
    if content.format == "text" and content.encoding:
        name, is_guess = content.encoding
        return replace(table, encoding=name, encoding_is_guess=is_guess)
    return table

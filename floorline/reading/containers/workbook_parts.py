"""A workbook's parts as openpyxl needs them. It refuses much that spreadsheet programs write."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

from floorline.problems import ProblemError
from floorline.reading.containers.bounded_zip import BoundedZip
from floorline.reading.containers.foreign import unsupported

_STRICT = b"http://purl.oclc.org/ooxml/"
_USUAL_NAMESPACE = re.compile(re.escape(_STRICT) + rb"(\w+)/")
_STYLES = "xl/styles.xml"
_PLAIN_STYLES = (
    "<styleSheet><fonts><font/></fonts><fills><fill><patternFill/></fill></fills>"
    "<borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs>"
    '<cellStyles><cellStyle name="Normal" xfId="0"/></cellStyles></styleSheet>'
)
_HEAD_BYTES = 4096


class PlainParts(BoundedZip):
    """With the usual namespaces for those of strict files, and no styles but numbers' formats."""

    def open(self, name: str | zipfile.ZipInfo, *_: Any, **__: Any) -> Any:
        if name == _STYLES:
            return io.BytesIO(_number_formats(super().open(name).read()))
        if _STRICT not in super().open(name).read(_HEAD_BYTES):
            return super().open(name)
        usual = rb"http://schemas.openxmlformats.org/\1/2006/"
        return io.BytesIO(_USUAL_NAMESPACE.sub(usual, super().open(name).read()))

    @contextmanager
    def refusing_oddities(self) -> Iterator[None]:
        """If every part is whole, a failure is no damage."""
        try:
            yield
        except ProblemError:
            raise
        except Exception:
            for entry in self.infolist():
                super().open(entry).read()
            raise unsupported(
                "The .xlsx file arrived whole, but is written in a way that is not read; open it "
                "in a spreadsheet program, and save it as CSV or as an ordinary workbook"
            ) from None


def open_book(data: bytes, parts: PlainParts) -> Any:
    """Without its properties, theme and named ranges, which have no bearing on the cells."""
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.styles.stylesheet import apply_stylesheet

    reader: Any = ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
    reader.archive = parts  # its own would inflate past the sizes that were checked
    reader.read_manifest()
    reader.read_strings()
    reader.read_workbook()
    apply_stylesheet(parts, reader.wb)
    reader.read_worksheets()
    return reader.wb


def _number_formats(xml: bytes) -> bytes:
    """They alone tell a date from a number."""
    whole, plain = ElementTree.fromstring(xml), ElementTree.fromstring(_PLAIN_STYLES)
    for group, item, keys in (
        ("numFmts", "numFmt", ("numFmtId", "formatCode")),
        ("cellXfs", "xf", ("numFmtId",)),
    ):
        kept = ElementTree.SubElement(plain, group)
        for own in whole.iterfind(f"{{*}}{group}/{{*}}{item}"):
            ElementTree.SubElement(kept, item, {key: own.get(key) or "0" for key in keys})
    return bytes(ElementTree.tostring(plain))

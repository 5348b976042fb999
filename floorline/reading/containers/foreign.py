"""Formats that are not read, known by their first bytes so that the refusal can name them."""

import re

from floorline.problems import ProblemError

_EXPORT = "export it as CSV or Parquet"
_REPACK = "unpack it, or use gzip, zstd or zip"
_FORMATS = (
    (rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00", "a Stata file", _EXPORT),
    (rb"\$FL[23]@", "an SPSS file", _EXPORT),
    (rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS file", _EXPORT),
    (rb"RD[XA][23]\n|X\n\x00\x00\x00[\x02\x03]", "an R data file", _EXPORT),
    (rb"MATLAB \d\.\d MAT", "a MATLAB file", _EXPORT),
    (rb"\x89HDF\r\n", "an HDF5 file", _EXPORT),
    (rb"SQLite format 3\x00", "an SQLite database", _EXPORT),
    (rb"Obj\x01", "an Avro file", _EXPORT),
    (rb"FEA1\x00", "a Feather file of version 1", _EXPORT),
    (rb"\x80(?:[\x04\x05]\x95|[\x02\x03][c\]}])", "a pickle", _EXPORT),
    (rb"DBN[\x01-\x09]", "Databento's DBN", "convert it with to_csv or to_parquet in their client"),
    (rb"\xd0\xcf\x11\xe0", "an .xls file, or a workbook with a password", "save it as plain .xlsx"),
    (rb"\xd4\xc3\xb2\xa1|\x0a\x0d\x0d\x0a.{4}\x4d\x3c", "a packet capture", _EXPORT),
    (rb"%PDF-", "a PDF file", "send the table as CSV"),
    (rb"(?i)\s*<(?:!doctype html|html|\?xml)", "HTML or XML", "send the table itself, as CSV"),
    (rb"BZh[1-9]1AY&SY", "a bzip2 file", _REPACK),
    (rb"\xfd7zXZ\x00", "an xz file", _REPACK),
    (rb"\x04\x22\x4d\x18", "an LZ4 file", _REPACK),
    (rb"7z\xbc\xaf\x27\x1c|Rar!\x1a\x07", "a 7z or RAR archive", _REPACK),
    (rb".{257}ustar(?:\x00|  \x00)", "a tar archive", _REPACK),
)


def unsupported(reason: str) -> ProblemError:
    return ProblemError(415, "unsupported_format", reason)


def refuse_foreign_format(data: bytes) -> None:
    for start, name, remedy in _FORMATS:
        if re.match(start, data[:512], re.DOTALL):
            raise unsupported(f"This is {name}, a format that is not read; {remedy}")

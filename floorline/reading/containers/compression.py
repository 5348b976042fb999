"""Inflating gzip, zstd and a zip of one file, never past the limit."""

import gzip
import io
import re

from estimators.common.checkpoints import checkpoint
from floorline.limits import Limits, check_decoded
from floorline.problems import choices, invalid
from floorline.reading.containers.bounded_zip import BoundedZip, Stream
from floorline.reading.containers.damage import refusing_damage
from floorline.reading.containers.foreign import unsupported

ZIP_MARK = b"PK\x03\x04"
_GZIP_MARK = b"\x1f\x8b"
_ZSTD_MARK = b"\x28\xb5\x2f\xfd"
# pzstd starts with a frame that decoders skip.
_SKIPPABLE_FRAME = re.compile(rb"[\x50-\x5f]\x2a\x4d\x18")
_CHUNK_BYTES = 2**22
# A compressed file may be zipped, and be sent with a Content-Encoding on top.
_MOST_LAYERS = 3
# What macOS and Windows add to a folder.
_LITTER = re.compile(r"(^|/)(__MACOSX/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)")
# A zstd frame's window is 2 ** (10 + its descriptor's top five bits). pyarrow stops at 2 ** 27.
_WIDEST_WINDOW = 2**27
_WIDEST_DESCRIPTOR = 17 << 3
_NO_WINDOW = 0x20


def inflate(data: bytes, limits: Limits) -> tuple[bytes, str | None]:
    """The data, and the name that they had in a zip file. A workbook is left as it is."""
    name = None
    for _ in range(_MOST_LAYERS):
        if data.startswith(_GZIP_MARK):
            with refusing_damage("gzip"):
                data = _read_all(gzip.GzipFile(fileobj=io.BytesIO(data)), limits)
        elif data.startswith(_ZSTD_MARK) or _SKIPPABLE_FRAME.match(data):
            data = _inflate_zstd(data, limits)
        elif data.startswith(ZIP_MARK) and (member := _unzip(data, limits)):
            data, name = member
        else:
            break
    return data, name


def _read_all(stream: Stream, limits: Limits) -> bytes:
    inflated = io.BytesIO()
    while chunk := stream.read(_CHUNK_BYTES):
        checkpoint()
        check_decoded(inflated.tell() + len(chunk), limits)
        inflated.write(chunk)
    return inflated.getvalue()


def _inflate_zstd(data: bytes, limits: Limits) -> bytes:
    """`zstd --long` declares a window that data shorter than the widest one cannot have used."""
    import pyarrow as pa

    with refusing_damage("zstd"):
        has_window = data.startswith(_ZSTD_MARK) and not data[4] & _NO_WINDOW
        narrowed = has_window and data[5] > _WIDEST_DESCRIPTOR
        if narrowed:
            data = data[:5] + bytes([_WIDEST_DESCRIPTOR]) + data[6:]
        with pa.CompressedInputStream(pa.BufferReader(data), "zstd") as stream:
            inflated = _read_all(stream, limits)
    if narrowed and len(inflated) > _WIDEST_WINDOW:
        raise unsupported("This zstd file's window is over 128 MiB; compress it without --long")
    return inflated


def _unzip(data: bytes, limits: Limits) -> tuple[bytes, str] | None:
    with refusing_damage("zip or .xlsx"), BoundedZip(data, limits) as archive:
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            return None
        if "content.xml" in names or "xl/workbook.bin" in names:
            raise unsupported("This workbook is .ods or .xlsb; save it as .xlsx or CSV")
        names = [name for name in names if not (name.endswith("/") or _LITTER.search(name))]
        if len(names) != 1:
            raise invalid(
                None, f"The zip file holds {len(names):,} files ({choices(names)}); send one"
            )
        return _read_all(archive.open(names[0]), limits), names[0]

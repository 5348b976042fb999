"""A zip file whose members are inflated in steps, and no further than the size that they declare.

zipfile cuts a member to that size only afterwards. It inflates all the bzip2 or LZMA that it has
read at once, and up to a gibibyte of deflate if it is asked for a whole member.
"""

import bz2
import copy
import io
import lzma
import struct
import zipfile
import zlib
from typing import IO, Any, Protocol

from estimators.common.checkpoints import checkpoint
from floorline.limits import MEBIBYTE, Limits, check_decoded
from floorline.reading.containers.foreign import unsupported

_ENTRY_MARK = b"PK\x01\x02"
# What zipfile keeps for each entry of the directory, which may take 47 bytes in the file.
_BYTES_IN_ENTRY = 512
_ENCRYPTED = 1
_ZSTANDARD = 93
# A version and a length, then the three bit counts in one byte, and the dictionary's size.
_LZMA_HEADER = struct.Struct("<4xBI")
_LEAST_DICTIONARY = 4096


class Stream(Protocol):
    def read(self, size: int, /) -> bytes: ...


class BoundedZip(zipfile.ZipFile):
    """For reading only."""

    def __init__(self, data: bytes, limits: Limits) -> None:
        self.fp = None  # a refusal must leave something that can be closed
        check_decoded(data.count(_ENTRY_MARK) * _BYTES_IN_ENTRY, limits)
        super().__init__(io.BytesIO(data))

    def open(self, name: str | zipfile.ZipInfo, *_: Any, **__: Any) -> Any:
        entry = self.getinfo(name) if isinstance(name, str) else name
        if entry.flag_bits & _ENCRYPTED:
            raise unsupported("The zip file has a password; unzip it")
        try:
            return _Member(self._inflating(entry), entry)
        except NotImplementedError:
            raise unsupported("The zip file has an unusual compression; unzip it") from None

    def _inflating(self, entry: zipfile.ZipInfo) -> Stream:
        if entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            return super().open(entry)
        if entry.compress_type == zipfile.ZIP_BZIP2:
            return bz2.BZ2File(self._compressed(entry))
        if entry.compress_type == zipfile.ZIP_LZMA:
            return _lzma_stream(self._compressed(entry), entry.file_size)
        if entry.compress_type == _ZSTANDARD:  # zipfile reads it from Python 3.14 on
            import pyarrow as pa

            stream: Stream = pa.CompressedInputStream(self._compressed(entry), "zstd")
            return stream
        raise NotImplementedError

    def _compressed(self, entry: zipfile.ZipInfo) -> IO[bytes]:
        stored = copy.copy(entry)
        stored.compress_type, stored.file_size = zipfile.ZIP_STORED, entry.compress_size
        del stored.CRC  # it is that of the inflated bytes
        return super().open(stored)


def _lzma_stream(compressed: IO[bytes], size: int) -> Stream:
    bits, dictionary = _LZMA_HEADER.unpack(compressed.read(_LZMA_HEADER.size))
    settings = {
        "id": lzma.FILTER_LZMA1,
        "lc": bits % 9,
        "lp": bits // 9 % 5,
        "pb": bits // 45,
        # It is allocated at once, and no data can use more of it than their own size.
        "dict_size": max(min(dictionary, size), _LEAST_DICTIONARY),
    }
    return lzma.LZMAFile(compressed, format=lzma.FORMAT_RAW, filters=[settings])


class _Member(io.BufferedIOBase):
    def __init__(self, stream: Stream, entry: zipfile.ZipInfo) -> None:
        self._stream, self._left, self._declared_crc = stream, entry.file_size, entry.CRC
        self._crc = 0

    def read(self, size: int | None = -1, /) -> bytes:
        wanted = self._left if size is None or size < 0 else size
        found = io.BytesIO()
        while step := min(wanted - found.tell(), self._left, MEBIBYTE):
            checkpoint()
            chunk = self._stream.read(step)
            self._left = self._left - len(chunk) if chunk else 0
            self._crc = zlib.crc32(chunk, self._crc)
            found.write(chunk)
        if not self._left and self._crc != self._declared_crc:
            raise zipfile.BadZipFile("The checksum differs")
        return found.getvalue()

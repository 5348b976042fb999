"""Inflating gzip and zstd, never past the limit."""

import io

from floorline.limits import Limits, check_decoded
from floorline.problems import unreadable

_CODECS = {b"\x1f\x8b": "gzip", b"\x28\xb5\x2f\xfd": "zstd"}
_CHUNK_BYTES = 2**22
# A compressed file may be sent with a Content-Encoding on top.
_MOST_LAYERS = 2


def inflate(data: bytes, limits: Limits) -> bytes:
    for _ in range(_MOST_LAYERS):
        codec = next((name for magic, name in _CODECS.items() if data.startswith(magic)), None)
        if codec is None:
            break
        data = _inflate(data, codec, limits)
    return data


def _inflate(data: bytes, codec: str, limits: Limits) -> bytes:
    import pyarrow as pa

    inflated = io.BytesIO()
    try:
        with pa.CompressedInputStream(pa.BufferReader(data), codec) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                check_decoded(inflated.tell() + len(chunk), limits)
                inflated.write(chunk)
    except (OSError, pa.ArrowException):
        raise unreadable(
            f"The {codec} data are damaged or cut short; with curl, use --data-binary"
        ) from None
    return inflated.getvalue()

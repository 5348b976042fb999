"""What Arrow IPC data will inflate to, which pyarrow tells only after inflating.

The sizes stand in flatbuffers. The field numbers are those of Arrow's File.fbs and Message.fbs.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

FILE_MARK = b"ARROW1"


@dataclass(frozen=True)
class _Table:
    """One table of a flatbuffer."""

    data: bytes
    at: int

    @classmethod
    def root(cls, data: bytes) -> "_Table":
        return cls(data, struct.unpack_from("<I", data)[0])

    def position(self, field: int) -> int | None:
        layout = self.at - self._read("<i", self.at)
        slot = 4 + 2 * field
        offset = self._read("<H", layout + slot) if slot < self._read("<H", layout) else 0
        return self.at + offset if offset else None

    def integer(self, field: int) -> int:
        return self._read("<q", at) if (at := self.position(field)) else 0

    def table(self, field: int) -> "_Table":
        if (at := self.position(field)) is None:
            raise EOFError
        return _Table(self.data, at + self._read("<I", at))

    def structs(self, field: int, layout: str) -> Iterator[tuple[int, ...]]:
        if self.position(field) is not None:
            start, size = self.table(field).at, struct.calcsize(layout)
            for k in range(self._read("<I", start)):
                yield struct.unpack_from(layout, self.data, start + 4 + size * k)

    def _read(self, layout: str, at: int) -> int:
        return int(struct.unpack_from(layout, self.data, at)[0])


def batch_sizes(data: bytes) -> Iterator[tuple[int, int]]:
    """The rows and the inflated bytes of each batch. A dictionary counts for no rows."""
    for message in _messages(data):
        if message.type == "schema":
            continue
        batch = _Table.root(message.metadata.to_pybytes()).table(2)
        rows = batch.integer(0) if message.type == "record batch" else 0
        if message.type == "dictionary":
            batch = batch.table(1)
        body = memoryview(message.body or b"")
        if batch.position(3) is None:
            yield rows, len(body)
        else:  # a compressed buffer starts with its inflated length
            buffers = [(start, length) for start, length in batch.structs(2, "<qq") if length]
            yield rows, sum(max(struct.unpack_from("<q", body, at)[0], n) for at, n in buffers)


def _messages(data: bytes) -> Iterator[Any]:
    import pyarrow as pa

    buffer = pa.py_buffer(data)
    if not data.startswith(FILE_MARK):
        yield from pa.ipc.MessageReader.open_stream(buffer)
        return
    end = len(data) - len(FILE_MARK) - 4
    footer = _Table.root(data[end - struct.unpack_from("<I", data, end)[0] : end])
    for field in (2, 3):  # dictionaries, then record batches
        for offset, _, _ in footer.structs(field, "<qqq"):
            yield pa.ipc.read_message(buffer.slice(offset))

"""Each limit against a real server that is capped in memory, so that a late refusal would show."""

import gzip
import resource
import socket
import zipfile

import numpy as np
import polars as pl
import pytest

from benchmarks import processes
from benchmarks.http_speed import memory
from tests.helpers import (
    EXAMPLES,
    ORDER_BOOK,
    REGRESSION,
    answer,
    problem,
    workbook,
    written,
    zstd,
)

MEBIBYTE = 2**20
HEADROOM = 300 * MEBIBYTE
SECONDS = 30
SETTINGS = {
    "max_rows": 100_000,
    "max_body_bytes": 8 * MEBIBYTE,
    "max_decoded_bytes": 32 * MEBIBYTE,
    "max_groups": 50,
    "max_windows": 1_000,
    "upload_seconds": 3,
    "threads": 1,
}


@pytest.fixture(scope="module")
def capped():
    if not hasattr(resource, "prlimit"):
        pytest.skip("capping a running process needs Linux")
    with processes.floorline(**SETTINGS) as server, server.client() as client:
        sample = pl.read_csv(EXAMPLES / "sine.csv")
        for body in (written(sample.write_parquet), zstd(workbook(data=sample.rows()))):
            answer(client.post(REGRESSION, content=body))  # load the readers first
        pid = server.process.pid
        # Allocators reserve more than they touch, so the kernel's cap is only a backstop.
        cap = memory(pid, "VmData") + 2048 * MEBIBYTE
        resource.prlimit(pid, resource.RLIMIT_DATA, (cap, cap))
        yield server, client, memory(pid, "VmHWM") + HEADROOM


def zipped_sheet():
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr("xl/workbook.xml", "<workbook/>")
            with archive.open("xl/worksheets/sheet1.xml", "w") as sheet:
                for _ in range(600):
                    sheet.write(b" " * MEBIBYTE)

    return written(write)


def zeros(rows):
    return pl.DataFrame({"y": np.zeros(rows)})


def long_texts():
    return pl.DataFrame({"y": range(100), "note": [str(k) + "a" * MEBIBYTE for k in range(100)]})


BOMBS = {
    "body": (lambda: b"1\n" * (5 * MEBIBYTE), "MAX_BODY_BYTES"),
    "chunked body": (lambda: (b"1\n" * MEBIBYTE for _ in range(10)), "MAX_BODY_BYTES"),
    "gzip": (lambda: gzip.compress(bytes(8 * MEBIBYTE)) * 256, "MAX_DECODED_BYTES"),
    "zstd": (lambda: zstd(bytes(8 * MEBIBYTE)) * 1024, "MAX_DECODED_BYTES"),
    "xlsx": (zipped_sheet, "MAX_DECODED_BYTES"),
    "parquet rows": (lambda: written(zeros(50_000_000).write_parquet), "MAX_ROWS"),
    "parquet bytes": (
        lambda: written(long_texts().write_parquet, statistics=False),
        "MAX_DECODED_BYTES",
    ),
    "parquet dictionary": (
        lambda: written(
            zeros(90_000).with_columns(y=pl.lit("a" * MEBIBYTE, pl.Categorical)).write_parquet,
            statistics=False,
        ),
        "MAX_DECODED_BYTES",
    ),
    "arrow rows": (lambda: written(zeros(50_000_000).write_ipc, compression="zstd"), "MAX_"),
    "arrow bytes": (
        lambda: written(long_texts().write_ipc_stream, compression="zstd"),
        "MAX_DECODED_BYTES",
    ),
    "npy header": (
        lambda: written(np.save, np.zeros(2)).replace(b"(2,), }" + b" " * 9, b"(9999999999,), }"),
        "MAX_ROWS",
    ),
    "csv rows": (lambda: zstd(b"1\n" * (15 * MEBIBYTE)), "MAX_ROWS"),
    "whitespace rows": (lambda: zstd(b"1 2\n" * (7 * MEBIBYTE)), "MAX_ROWS"),
    "blank lines": (lambda: zstd(b"1 2\n3 4" + b"\n" * (30 * MEBIBYTE)), "MAX_ROWS"),
    "json rows": (lambda: zstd(b'{"y":[' + b"1," * (15 * MEBIBYTE) + b"1]}"), "MAX_ROWS"),
    "json objects": (lambda: zstd(b"[" + b"{}," * (10 * MEBIBYTE) + b"{}]"), "MAX_DECODED_BYTES"),
    "sparse records": (lambda: b"".join(b'{"k%d":1}\n' % k for k in range(50_000)), "MAX_COLUMNS"),
    "columns": (lambda: (b"1," * 5_000 + b"1\n") * 3, "MAX_COLUMNS"),
    "nesting": (lambda: b'{"y":' + b"[" * 17 + b"]" * 17 + b"}", "MAX_NESTING"),
    "groups": (lambda: b"g,y\n" + b"".join(b"%d,1\n" % k for k in range(90_000)), "MAX_GROUPS"),
    "windows": (lambda: b"time,bid,ask\n0,1,2\n100000000,1,2\n", "MAX_WINDOWS"),
}
ROUTES = {"groups": f"{REGRESSION}?group_by=g", "windows": f"{ORDER_BOOK}?window=1"}


def test_every_limit_refuses_before_the_memory_is_spent(capped):
    server, client, most_memory = capped
    for name, (make, setting) in BOMBS.items():
        response = client.post(ROUTES.get(name, REGRESSION), content=make(), timeout=SECONDS)
        assert response.status_code == 413, (name, response.text)
        assert f"FLOORLINE_{setting}" in problem(response, 413)["detail"], name
        assert memory(server.process.pid, "VmHWM") < most_memory, name

    with socket.create_connection(("127.0.0.1", server.port), timeout=SECONDS) as slow:
        slow.sendall(
            f"POST {REGRESSION} HTTP/1.1\r\nHost: x\r\nContent-Length: 99\r\n\r\ny\n1".encode()
        )
        assert slow.recv(4096).startswith(b"HTTP/1.1 408")
    assert (
        answer(client.post(REGRESSION, content=(EXAMPLES / "sine.csv").read_bytes()))["n"] == 1000
    )


@pytest.mark.parametrize(
    "write", [pl.DataFrame.write_csv, pl.DataFrame.write_ndjson, pl.DataFrame.write_ipc]
)
def test_the_row_limit_is_exact(client_with, write):
    body = written(lambda file: write(pl.read_csv(EXAMPLES / "sine.csv"), file))
    assert answer(client_with(max_rows=1000).post(REGRESSION, content=body))["n"] == 1000
    problem(client_with(max_rows=999).post(REGRESSION, content=body), 413)

"""Compression, Arrow's types, declared charsets, and formats that are not read."""

import bz2
import gzip
import io
import lzma
import pickle
import struct
from decimal import Decimal

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

from floorline.limits import Limits
from floorline.problems import ProblemError
from floorline.reading.containers.compression import inflate
from tests.floorline.reading import observed, refusal, warned, zipped
from tests.helpers import REGRESSION, answer, codes, written, zstd

CSV = b"x,y\n1,2.5\n2,2.5\n3,0.1\n"
X, Y = [1, 2, 3], [2.5, 2.5, 0.1]
SKIPPABLE = b"\x5e\x2a\x4d\x18" + struct.pack("<I", 3) + b"abc"
# One raw block, in a frame that declares a window of 2 GiB.
LONG_WINDOW = b"\x28\xb5\x2f\xfd\x00\xa8" + (len(CSV) << 3 | 1).to_bytes(3, "little") + CSV
PACKED = {
    "gzip members": gzip.compress(CSV[:7]) + gzip.compress(b"") + gzip.compress(CSV[7:]),
    "gzip padded with zeros": gzip.compress(CSV) + bytes(700),
    "zstd with skippable frames": SKIPPABLE + zstd(CSV[:7]) + SKIPPABLE + zstd(CSV[7:]) + SKIPPABLE,
    "zstd with a long window": LONG_WINDOW,
    "zip": zipped({"a.csv": CSV}),
    "zip from macOS": zipped({"d/": b"", "d/a.csv": CSV, "__MACOSX/d/._a.csv": b"\0"}),
    "gzip in zip in gzip": gzip.compress(zipped({"a.csv.gz": gzip.compress(CSV)})),
}


@pytest.mark.parametrize("name", PACKED)
def test_packed_files_are_read_whole(name):
    assert observed(PACKED[name]).frame["y"].to_list() == Y


def test_a_zip_is_inflated_no_further_than_the_limit():
    with pytest.raises(ProblemError, match="MAX_DECODED_BYTES"):
        inflate(zipped({"a.csv": bytes(10**6)}), Limits(max_decoded_bytes=10**5))


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (zipped({"a.csv": CSV, "b.csv": CSV}), "2 files (a.csv, b.csv)"),
        (zipped({"mimetype": b"", "content.xml": b""}), ".ods"),
        (zipped({"a.csv": CSV})[:-9], "cut short"),
        (gzip.compress(CSV) + b"4,5\n", "damaged"),
        (b"<stata_dta><header><release>118", "Stata"),
        (b"\x73\x02\x01\x00\x02\x00" + bytes(300), "Stata"),
        (gzip.compress(b"X\n\0\0\0\x03\0\x04"), "R data"),
        (zstd(b"DBN\x02" + bytes(90)), "DBN"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(90), ".xls"),
        (pickle.dumps(Y), "pickle"),
        (bz2.compress(CSV), "bzip2"),
        (lzma.compress(CSV), "xz"),
        (b"<!DOCTYPE html>\n<title>404</title>", "HTML"),
        (bytes(500) + b"\xd8\xd8\xd8", "not a known format"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(body, cause):
    assert cause in refusal(observed, body)


def arrow(**columns):
    table, file = pa.table(columns), io.BytesIO()
    with pa.ipc.new_stream(file, table.schema) as writer:
        writer.write_table(table)
    return file.getvalue()


def parquet(**columns):
    return written(lambda file: pq.write_table(pa.table(columns), file))


DECIMALS = [Decimal(str(y)) for y in Y]
USABLE = {
    "decimal32": pa.array(DECIMALS, pa.decimal32(5, 2)),
    "decimal64": pa.array(DECIMALS, pa.decimal64(15, 9)),
    "decimal128": pa.array(DECIMALS, pa.decimal128(38, 20)),
    "decimal256": pa.array(DECIMALS, pa.decimal256(70, 45)),
    "run ends": pc.run_end_encode(pa.array(Y)),
    "run ends of text": pc.run_end_encode(pa.array(map(str, Y))),
    "runs cut short": pc.run_end_encode(pa.array([2.5, *Y, 0.1]))[1:4],
    "dictionary": pa.array(Y).dictionary_encode(),
    "string view": pa.array(map(str, Y), pa.string_view()),
    **{
        f"duration in {unit}": pa.array([round(y * scale) for y in Y], pa.duration(unit))
        for unit, scale in (("ms", 10**3), ("us", 10**6), ("ns", 10**9))
    },
}
OTHERS = [
    pa.null(),
    pa.bool_(),
    pa.float16(),
    pa.uint64(),
    pa.date64(),
    pa.time32("s"),
    pa.duration("s"),
    pa.timestamp("s", "Mars/Olympus"),
    pa.month_day_nano_interval(),
    pa.decimal128(5, -2),
    pa.decimal256(76, 0),
    pa.binary(),
    pa.binary(4),
    pa.binary_view(),
    pa.list_(pa.int8()),
    pa.list_view(pa.int8()),
    pa.struct({"a": pa.int8()}),
    pa.map_(pa.string(), pa.int8()),
    pa.dense_union([pa.field("a", pa.int8())]),
    pa.dictionary(pa.int8(), pa.binary()),
    pa.dictionary(pa.int8(), pa.timestamp("ms", "+02:00")),
    pa.dictionary(pa.int8(), pa.decimal256(50, 2)),
    pa.run_end_encoded(pa.int16(), pa.list_(pa.int8())),
    pa.run_end_encoded(pa.int16(), pa.string_view()),
    pa.uuid(),
    pa.json_(),
]


@pytest.mark.parametrize("name", USABLE)
def test_arrow_types_that_hold_numbers(name):
    assert observed(arrow(x=X, y=USABLE[name])).frame["y"].to_list() == Y


@pytest.mark.parametrize("kind", OTHERS, ids=str)
def test_any_arrow_type_may_stand_in_an_unused_column(kind):
    data = observed(arrow(other=pa.nulls(3, kind), x=X, y=Y))
    assert (data.frame["y"].to_list(), data.warnings) == (Y, ())


def test_whole_decimals_keep_every_digit():
    times = [17 * 10**17 + k for k in X]
    body = parquet(x=pa.array(map(Decimal, times), pa.decimal128(20, 0)), y=Y)
    assert observed(body).frame["x0"].to_list() == times


@pytest.mark.parametrize("write", [arrow, parquet])
def test_no_column_takes_the_place_of_an_unreadable_one(write):
    blobs = [b"a", b"b", b"c"]
    assert "y holds binary" in refusal(observed, write(x=X, y=blobs, size=Y))
    assert "delay holds nested" in refusal(observed, write(t=X, delay=[[y] for y in Y]))
    assert "id holds binary" in refusal(observed, write(id=blobs, x=X, y=Y), group_by="id")
    body = write(t=X, blob=blobs, delay=Y)
    assert observed(body, x_column="1", y_column="3").frame["y"].to_list() == Y
    assert "blob" in warned(observed(body))["columns_passed_over"]


def groups_of(response):
    result = answer(response)
    return [group["group"] for group in result["groups"]], codes(result)


def test_a_declared_charset_is_used_unless_the_bytes_disprove_it(client):
    text, route = "g,x,y\nŁódź,1,2\n", f"{REGRESSION}?group_by=g"
    for encoding, declared in (
        ("iso8859-2", "ISO-8859-2"),
        ("cp1250", '"windows-1250"'),
        ("utf-32-be", "UTF-32BE"),
        ("utf-8", "ISO-8859-1"),
        ("utf-16", "utf-8"),
    ):
        body, kind = text.encode(encoding), f"text/csv; charset={declared}"
        for request in (
            {"content": body, "headers": {"Content-Type": kind}},
            {"files": {"file": ("a.csv", body, kind)}},
        ):
            assert groups_of(client.post(route, **request)) == (["Łódź"], [])
    wrong = {"Content-Type": "text/csv; charset=utf-8"}
    response = client.post(route, content=text.encode("cp1250"), headers=wrong)
    assert groups_of(response)[1] == ["encoding_guessed"]

"""Zip files and workbooks, under every method of compression and with headers that lie."""

import io
import struct
import tracemalloc
import zipfile

import pytest

from floorline.limits import MEBIBYTE, Limits
from floorline.reading.files import Upload, read_table, unpack
from floorline.schemas.files import TableOptions
from tests.floorline.reading import refusal, table_of, zipped
from tests.helpers import SAMPLE, workbook, zstd

CSV = SAMPLE.write_csv().encode()
with zipfile.ZipFile(io.BytesIO(workbook(data=[SAMPLE.columns, *SAMPLE.rows()]))) as book:
    PARTS = {name: book.read(name) for name in book.namelist()}
SHEET = "xl/worksheets/sheet1.xml"
BOMB_BYTES = 32 * MEBIBYTE
# Each field's place and form in an entry of the zip's directory.
FIELDS = {"flags": (8, "<H"), "method": (10, "<H"), "crc": (16, "<I"), "size": (24, "<I")}
each_method = pytest.mark.parametrize(
    "method",
    [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA],
    ids=["deflate", "bzip2", "lzma"],
)


def declaring(body, name, **fields):
    changed, entry = bytearray(body), body.rindex(name.encode()) - 46
    for field, value in fields.items():
        place, form = FIELDS[field]
        struct.pack_into(form, changed, entry + place, value)
    return bytes(changed)


def zipped_by_zstd(data):
    body = zipped({"a.csv": zstd(data)}, zipfile.ZIP_STORED)
    return declaring(body, "a.csv", method=93, crc=zipfile.crc32(data), size=len(data))


def refused_cheaply(body):
    def read():
        options, limits = TableOptions(), Limits(max_decoded_bytes=MEBIBYTE)
        read_table(unpack(Upload(body), options, limits), options, limits)

    tracemalloc.start()
    try:
        detail, peak = refusal(read), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 0.75 * BOMB_BYTES
    return detail


@each_method
@pytest.mark.parametrize("members", [{"a.csv": CSV}, PARTS], ids=["csv", "xlsx"])
def test_an_honest_file_is_read(method, members):
    assert table_of(zipped(members, method)).frame.equals(table_of(zipped(members)).frame)


@each_method
def test_a_bomb_is_refused_whatever_size_it_declares(method):
    body = zipped({"a.csv": bytes(BOMB_BYTES)}, method)
    assert "MAX_DECODED_BYTES" in refused_cheaply(body)
    assert "damaged" in refused_cheaply(declaring(body, "a.csv", size=100))


@each_method
@pytest.mark.parametrize("name", ["[Content_Types].xml", SHEET])
def test_a_workbook_cannot_hide_a_bomb_behind_a_small_size(method, name):
    body = zipped(PARTS | {name: PARTS[name] + b" " * BOMB_BYTES}, method)
    assert "damaged" in refused_cheaply(declaring(body, name, size=len(PARTS[name])))


def test_zstd_in_a_zip_is_read_and_bounded():
    assert table_of(zipped_by_zstd(CSV)).frame.equals(table_of(CSV).frame)
    assert "MAX_DECODED_BYTES" in refused_cheaply(zipped_by_zstd(bytes(BOMB_BYTES)))


def test_lzma_gets_no_larger_dictionary_than_its_data_can_use():
    body = bytearray(zipped({"a.csv": bytes(2 * MEBIBYTE)}, zipfile.ZIP_LZMA))
    struct.pack_into("<I", body, body.index(b"a.csv") + len("a.csv") + 5, 2**30)
    assert "MAX_DECODED_BYTES" in refused_cheaply(bytes(body))


def test_a_directory_of_many_files_counts_against_the_limit():
    body = zipped(dict.fromkeys(map(str, range(5_000)), b""), zipfile.ZIP_STORED)
    assert "MAX_DECODED_BYTES" in refused_cheaply(body)


@each_method
@pytest.mark.parametrize(
    ("fields", "words"),
    [({"crc": 1}, "damaged"), ({"flags": 1}, "password"), ({"method": 98}, "unusual compression")],
)
def test_a_file_that_cannot_be_inflated_is_refused_with_the_cause(method, fields, words):
    assert words in refusal(table_of, declaring(zipped({"a.csv": CSV}, method), "a.csv", **fields))

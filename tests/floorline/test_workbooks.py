"""What a workbook holds beside its values."""

import io
import zipfile
from datetime import datetime

import openpyxl
import pytest

from tests.floorline.reading import observed, refusal, table_of, warned, zipped
from tests.helpers import workbook, written

ROWS = [(k, 10.5 + k % 3) for k in range(1, 9)]
Y = [y for _, y in ROWS]


def opened(**sheets):
    return openpyxl.load_workbook(io.BytesIO(workbook(**sheets)))


def edited(body, old, new):
    with zipfile.ZipFile(io.BytesIO(body)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in data for data in members.values())
    return zipped({name: data.replace(old, new) for name, data in members.items()})


def test_hidden_rows_are_left_out_with_a_warning():
    book = opened(data=[("x", "y"), *ROWS])
    for line in (3, 4):
        book["data"].row_dimensions[line].hidden = True
    data = observed(written(book.save))
    assert data.frame["x0"].to_list() == [1, 4, 5, 6, 7, 8]
    assert "2 hidden or filtered row(s)" in warned(data)["hidden_rows"]


def test_a_sheet_that_is_filtered_by_text_is_read():
    rule = b'<customFilters><customFilter operator="notEqual" val="lost"/></customFilters>'
    filtered = b'<autoFilter ref="A1:B9"><filterColumn colId="1">%s</filterColumn></autoFilter>'
    body = edited(workbook(data=ROWS), b"</sheetData>", b"</sheetData>" + filtered % rule)
    assert observed(body).frame["y"].to_list() == Y


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_read_only_by_name(state):
    book = opened(old=[(1, 0)] * 5, data=ROWS)
    book["old"].sheet_state, book.active = state, 1
    assert observed(written(book.save)).frame["y"].to_list() == Y
    assert observed(written(book.save), sheet="old").frame["y"].to_list() == [0] * 5
    book["data"].delete_rows(1, 8)
    assert "only hidden sheets" in refusal(observed, written(book.save))


def test_a_merged_label_holds_for_all_its_rows():
    labels = ["a", None, None, "b", None, None, None, None]
    rows = [(None, label, *row) for label, row in zip(labels, ROWS, strict=True)]
    book = opened(
        data=[(None, "Delays of a day"), (None, "g", "x", "y"), [None] * 3 + ["ms"], *rows]
    )
    for cells in ("B1:D1", "B2:B3", "C2:C3", "B4:B6", "B7:B10"):
        book["data"].merge_cells(cells)
    data = observed(written(book.save), group_by="g")
    assert data.frame["group"].to_list() == [*"aaabbbb", None]
    assert data.frame["y"].to_list() == Y


def test_a_formula_without_a_value_is_refused_only_where_it_is_used():
    body = workbook(
        data=[("x", "y", "z"), *((*row, "=B2*2") for row in ROWS), ("Sum", "=SUM(B2:B9)")]
    )
    assert observed(body).frame["y"].to_list() == Y
    assert "z has a formula without a saved value, on line 2" in refusal(
        observed, body, y_column="z"
    )
    assert "formula" in refusal(observed, edited(body, b"<v />", b"<v>0</v>"), y_column="z")
    saved = edited(body, b"<v />", b"<v>23</v>")
    assert observed(saved, y_column="z").frame["y"].to_list() == [23] * 8


def test_a_header_may_come_again_further_down():
    body = workbook(data=[("x", "y"), *ROWS * 20, ("x", "y"), *ROWS])
    assert table_of(body).frame.height == 21 * 8


def dated_book():
    book = opened(data=[("when", "y"), *((datetime(2024, 1, k), y) for k, y in ROWS)])
    book["data"].row_dimensions[2].hidden = True
    return written(book.save)


def as_strict(body):
    for part in (b"spreadsheetml", b"officeDocument"):
        usual = b"schemas.openxmlformats.org/%s/2006/" % part
        body = edited(body, usual, b"purl.oclc.org/ooxml/%s/" % part)
    return body


@pytest.mark.parametrize(
    "resave",
    [
        as_strict,
        lambda body: edited(body, b'patternType="gray125"', b'patternType="odd"'),
        lambda body: edited(body, b'<family val="2"', b'<family val="34"'),
        lambda body: edited(body, b'<color theme="1"', b'<color rgb="black"'),
        lambda body: edited(body, b"<xf ", b'<xf applyNumFmt="1" '),
        lambda body: edited(body, b'W3CDTF">', b'W3CDTF">last '),
    ],
    ids=["strict", "fill", "font", "colour", "attribute", "properties"],
)
def test_a_strict_workbook_or_odd_styles_read_as_the_plain_one(resave):
    data = observed(resave(dated_book()))
    assert data.frame.select("x0", "y").rows() == [(datetime(2024, 1, k), y) for k, y in ROWS[1:]]


def test_a_whole_workbook_that_cannot_be_read_is_not_called_damaged():
    said = refusal(table_of, edited(dated_book(), b"<sheetData>", b"<sheetData><"))
    assert "save it as CSV" in said
    assert "damaged" not in said

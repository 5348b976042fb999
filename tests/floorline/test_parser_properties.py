"""Whatever our own parsers are given, they answer with a table or a clear error."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.parser_growth import TEXTS
from floorline.problems import ProblemError
from tests.floorline.reading import book_of, observed, refusal

CELLS = (
    *("1", "20.5", "1,5", "1.234,5", "-7", "1e400", "12 ms", "<1ms", "NA", "", "*", "#DIV/0!", "#"),
    *("2024-01-31", "31.01.2024 09:30", "9:30:00 PM", "1700000000", "0 days 00:00:01", "PT1S"),
    *(
        "x",
        "y",
        "time",
        "bid",
        "ask",
        "success",
        "true",
        "false",
        "mean",
        "Total",
        "é",
        '"',
        "----",
    ),
)
PING_PIECES = (
    *("PING a (192.0.2.7) 56 bytes", "64 bytes from ", "192.0.2.7", "::1", ": ", ":", " ", "\a"),
    *("icmp_seq=1 ", "icmp_seq=70000 ", "time=5 ms", "time<1ms", "a : [3], ", "64 bytes, 7 ms"),
    *("[1700000000.5] ", "09:30:00 ", "99:99:99 ", "Reply from 192.0.2.7: time=4ms", "DUP!", "\n"),
    *("\n64 bytes from a: icmp_seq=2 time=3 ms\n", "\r\n"),
)
KEYS = st.sampled_from(
    ("x", "y", "data", "columns", "index", "result", "resultType", "values", "metric", "warnings")
)


@st.composite
def tables(draw):
    """Each column mostly keeps to one kind of cell, as in files."""
    cell, sign = st.sampled_from(CELLS), draw(st.sampled_from(",;\t| "))
    usual = draw(st.lists(cell, min_size=1, max_size=4))
    row = st.tuples(*(st.just(own) | cell for own in usual)) | st.lists(cell, max_size=5)
    return "\n".join(map(sign.join, draw(st.lists(row, max_size=8))))


def nested(inner):
    return st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3)


values = st.recursive(st.none() | st.booleans() | st.integers() | st.sampled_from(CELLS), nested)
series = st.fixed_dictionaries(
    {"values": values}, optional={"metric": values, "histograms": values}
)
matrices = st.fixed_dictionaries({"resultType": st.just("matrix"), "result": st.lists(series)})
BODIES = {
    "bytes": st.binary(max_size=200),
    "tables": tables(),
    "ping": st.lists(st.sampled_from(PING_PIECES), max_size=25).map("".join),
    "json": values.map(json.dumps),
    "json lines": st.lists(values.map(json.dumps), max_size=4).map("\n".join),
    "prometheus": st.fixed_dictionaries({"data": matrices, "warnings": values}).map(json.dumps),
}
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "y_column": st.sampled_from(("y", "2", "data")),
        "x_column": st.text('x1," ', max_size=5),
        "where": st.text('xy1=,"', max_size=6),
    },
)


def assert_read_or_refused(read, body, **options):
    problem = None
    try:
        assert read(body, **options).frame.width >= 2
    except ProblemError as error:
        problem = error.problem
    assert problem is None or (400 <= problem.status < 500 and 15 < len(problem.detail) < 1200)


@pytest.mark.parametrize("kind", BODIES)
@settings(max_examples=300)
@given(st.data())
def test_any_input_gives_a_table_or_a_clear_error(kind, data):
    body = data.draw(BODIES[kind])
    assert_read_or_refused(observed, body, **data.draw(OPTIONS))
    assert_read_or_refused(book_of, body)


def test_seven_columns_whose_last_starts_empty_are_no_crash():
    assert "no known layout" in refusal(
        book_of, "[[1, 2, 3, 4, 5, 6, null], [1, 2, 3, 4, 5, 6, 7]]"
    )


@pytest.mark.parametrize("name", TEXTS)
def test_a_long_repetition_comes_to_an_end(name):
    """In quadratic time, these would take minutes."""
    before, piece, after = TEXTS[name]
    assert_read_or_refused(observed, before + piece * (120_000 // len(piece)) + after)

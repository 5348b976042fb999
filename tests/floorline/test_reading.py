import gzip
import json
from datetime import datetime, timedelta, timezone

import numpy as np
import polars as pl
import pytest

from estimators import estimate_regression
from tests.helpers import (
    EXAMPLES,
    POINTS,
    REGRESSION,
    SAMPLE,
    answer,
    codes,
    problem,
    workbook,
    written,
    zstd,
)

ROWS = SAMPLE.rows()
CSV = SAMPLE.write_csv()
BODY = CSV.partition("\n")[2]
EXPECTED = estimate_regression(SAMPLE["y"], SAMPLE["x"]).estimate


def table(header, row):
    return "\n".join([header, *(row(k, x, y) for k, (x, y) in enumerate(ROWS, start=1))]) + "\n"


def with_commas(text):
    return text.replace(",", ";").replace(".", ",")


FORMS = {
    "csv": CSV,
    "no last line end": CSV.strip(),
    "tsv": CSV.replace(",", "\t"),
    "pipes": CSV.replace(",", "|"),
    "whitespace": table("    x        y", lambda _, x, y: f"{x:8} \t{y:12}"),
    "whitespace with decimal commas": CSV.replace(",", " ").replace(".", ","),
    "json columns": json.dumps({"X": SAMPLE["x"].to_list(), "Y": SAMPLE["y"].to_list()}),
    "json records": SAMPLE.write_json(),
    "json records in a wrapper": json.dumps({"count": 125, "items": SAMPLE.to_dicts()}),
    "json rows": json.dumps(ROWS),
    "json split": json.dumps({"columns": ["y", "x"], "data": [row[::-1] for row in ROWS]}),
    "json by index": json.dumps({c.name: dict(enumerate(c)) for c in SAMPLE}),
    "json lines": SAMPLE.write_ndjson(),
    "parquet": written(SAMPLE.write_parquet),
    "parquet with a pandas index": written(
        SAMPLE.select(a="x", b="y", __index_level_0__=pl.int_range(125)).write_parquet
    ),
    "arrow file": written(SAMPLE.write_ipc),
    "arrow file, compressed": written(
        SAMPLE.with_columns(kind=pl.lit("a", pl.Categorical)).write_ipc, compression="zstd"
    ),
    "arrow stream": written(SAMPLE.write_ipc_stream, compression="lz4"),
    "npy": written(np.save, SAMPLE.to_numpy()),
    "npy, big-endian": written(np.save, np.ascontiguousarray(SAMPLE.to_numpy(), ">f8")),
    "npy with names": written(np.save, SAMPLE.select("y", "x").to_numpy(structured=True)),
    "xlsx": workbook(data=[("x", "y"), *ROWS]),
    "xlsx off the corner, with notes": workbook(
        notes=[["Read me"]],
        data=[(None, "A title"), (), (None, "x", "y"), *((None, *r) for r in ROWS)],
    ),
    "byte-order mark": CSV.encode("utf-8-sig"),
    "utf-16": CSV.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CSV.encode("utf-16-be"),
    "cp1252": ("Größe,Höhe\n" + BODY).encode("cp1252"),
    "cp1251": ("время,задержка\n" + BODY).encode("cp1251"),
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "decimal commas": with_commas(CSV),
    "quoted decimal commas": table(
        "x,y", lambda _, x, y: f'"{x}";"{y}"'.replace(".", ",").replace(";", ",")
    ),
    "sep line": "sep=;\n" + with_commas(CSV),
    "comments": "# made, by a tool\n" + CSV.replace("\n0.5", '\n# 5" note\n#1,2\n0.5'),
    "commented header": "# y x\n" + table("", lambda _, x, y: f"{y} {x}").lstrip(),
    "title": "Delays, measured 2024\n\n" + CSV,
    "padded title": "A run of delays,\n,\na,b\n" + BODY,
    "title and no header": "A run of delays\n" + BODY,
    "no header": BODY,
    "empty rows": "\n" + CSV.replace("\n0.5", "\n\n,\n  \n0.5") + "\n\n",
    "quoted numbers": table('"x","y"', lambda _, x, y: f'"{x}","{y}"'),
    "spaces": table(" Y , X ", lambda _, x, y: f" {y} , {x} "),
    "trailing delimiter": table("a,b", lambda _, x, y: f"{x},{y},"),
    "pandas row names": table(",a,b", lambda k, x, y: f"{k},{x},{y}"),
    "pandas index as x": table(",b", lambda _, x, y: f"{x},{y}"),
    "R write.csv": table('"","a","b"', lambda k, x, y: f'"{k}",{x},{y}'),
    "R write.table": table('"a" "b"', lambda k, x, y: f'"{k}" {x} {y}'),
    "a column of notes": table("a,note,b", lambda k, x, y: f'{x},"one, two\nthree",{y}'),
    "labels that start with #": table("id,x,y", lambda k, x, y: f"#{k},{x},{y}"),
}
FORMS = {name: form.encode() if isinstance(form, str) else form for name, form in FORMS.items()}


def post(client, body, **options):
    return client.post(REGRESSION, content=body, params=options)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_answer_raw_compressed_and_attached(client, form):
    body = FORMS[form]
    for response in (
        client.post(
            REGRESSION, content=body, headers={"Content-Type": "application/x-www-form-urlencoded"}
        ),
        client.post(REGRESSION, content=gzip.compress(body), headers={"Content-Encoding": "gzip"}),
        client.post(REGRESSION, files={"file": ("data.bin", zstd(body))}),
    ):
        result = answer(response)
        assert (result["estimate"], result["n"], result["warnings"]) == (EXPECTED, 125, [])


@pytest.mark.parametrize(
    ("separator", "spell"),
    [
        (",", lambda y: f'"{y:,.1f}"'),
        (";", lambda y: f"{y:_.1f}".replace(".", ",").replace("_", ".")),
        (";", lambda y: f"{y:_.1f}".replace(".", ",").replace("_", "\u00a0")),
        ("\t", lambda y: f"{y:_.1f}".replace("_", "'")),
        (",", lambda y: f'"{y:,.0f}"'),
        (";", lambda y: f"{y:_.0f}".replace("_", ".")),
    ],
)
def test_thousands_separators(client, separator, spell):
    y = np.round(1000 * SAMPLE["y"].to_numpy())
    text = f"x{separator}y\n" + "".join(f"{k}{separator}{spell(v)}\n" for k, v in enumerate(y))
    assert answer(post(client, text))["estimate"] == estimate_regression(y, np.arange(125)).estimate


@pytest.mark.parametrize("header", ["", "y\n", "Delay in ms\n", "My title here\ndelay\n"])
@pytest.mark.parametrize("mark", [".", ","])
def test_a_single_column(client, header, mark):
    text = header + "\n".join(str(y).replace(".", mark) for y in SAMPLE["y"])
    assert answer(post(client, text))["estimate"] == estimate_regression(SAMPLE["y"]).estimate


START = datetime(2024, 1, 11, 9, 30)
EAST = timezone(timedelta(hours=5, minutes=30))


@pytest.mark.parametrize(
    "spell",
    [
        datetime.isoformat,
        str,
        lambda t: t.isoformat() + ".000Z",
        lambda t: (
            (t + timedelta(hours=5.5)).replace(tzinfo=EAST).isoformat()
            if t.day % 2
            else f"{t}+00:00"
        ),
        lambda t: t.strftime("%d/%m/%Y %H:%M"),
        lambda t: t.strftime("%m/%d/%y %I:%M:%S %p"),
        lambda t: t.strftime("%d.%m.%Y %H:%M:%S"),
        lambda t: t.strftime("%Y/%m/%d %H:%M:%S UTC"),
        lambda t: t.strftime("%Y%m%dT%H%M%S"),
        lambda t: t.strftime("%d-%b-%Y %H:%M"),
        lambda t: t.strftime('"%B %d, %Y %H:%M"'),
        lambda t: t.strftime('"%a, %d %b %Y %H:%M:%S GMT"'),
    ],
)
def test_times_become_seconds_from_the_first(client, spell):
    hours = np.arange(125) ** 1.2 // 1
    text = table(
        "delay,when", lambda k, _, y: f"{y},{spell(START + timedelta(hours=hours[k - 1]))}"
    )
    result = answer(post(client, text))
    assert result["estimate"] == estimate_regression(SAMPLE["y"], 3600 * hours).estimate
    assert result["source"]["used"] == {"x": "when", "y": "delay"}
    assert (result["source"]["x_origin"], result["source"]["x_unit"]) == (
        "2024-01-11T09:30:00Z",
        "seconds",
    )


def test_typed_and_compact_dates(client):
    days = [START + timedelta(days=k) for k in range(125)]
    frame = SAMPLE.select(date=pl.Series(days).dt.date(), value="y")
    expected = estimate_regression(SAMPLE["y"], 86_400 * np.arange(125)).estimate
    for body in (
        written(frame.write_parquet),
        frame.write_csv(date_format="%Y%m%d"),
        workbook(data=[frame.columns, *frame.rows()]),
    ):
        assert answer(post(client, body))["estimate"] == expected


@pytest.mark.parametrize("spell", [lambda t: str(np.datetime64(t, "ns")), str])
def test_nanosecond_order_survives_a_span_of_years(client, spell):
    times = [10**18, *(17 * 10**17 + k for k in (2, 0, 1))]
    text = "x,y\n" + "".join(f"{spell(t)},{y}\n" for t, y in zip(times, (0, 3, 1, 2), strict=True))
    assert answer(post(client, text, method="monotone", rate=1))["edge_points"] == 4


@pytest.mark.parametrize(
    ("text", "option", "value"),
    [
        (table("a,b,c", lambda k, x, y: f"{k},{x},{y}"), "y_column", None),
        (table("a,b,y", lambda k, x, y: f"{k},{x},{y}"), "x_column", "b"),
        (
            table("x,y", lambda k, _, y: f"{k % 12 + 1}/{k // 12 + 1}/2024,{y}"),
            "date_order",
            "day_first",
        ),
        (table("x,y", lambda k, _, y: f'{k},"{1 + y:.3f}"'.replace(".", ",")), "decimal", "comma"),
        (table("x;y", lambda k, _, y: f"{k};{1 + y:.3f}"), "decimal", "point"),
        ("0,1\n" + BODY, "header_line", 1),
        (table("Delays of today", lambda k, _, y: f"{k},{10 + k * k % 37}"), "delimiter", "comma"),
        (workbook(one=ROWS, two=ROWS), "sheet", "two"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 12 else "",
)
def test_an_ambiguity_names_the_option_that_settles_it(client, text, option, value):
    document = problem(post(client, text))
    assert (document["code"], document["field"]) == ("ambiguous_input", option)
    settled = {"x_column": "2", "y_column": "C"} if value is None else {option: value}
    assert answer(post(client, text, **settled))["n"] == 125


@pytest.mark.parametrize("mark", ["", "NA", "NaN", "null", "#N/A", '""'])
@pytest.mark.parametrize("row", [1, 124])
def test_a_missing_value_drops_its_row_and_says_so(client, mark, row):
    result = answer(post(client, table("x,y", lambda k, x, y: f"{mark if k == row else x},{y}")))
    rest = SAMPLE.filter(pl.int_range(125) != row - 1)
    assert result["estimate"] == estimate_regression(rest["y"], rest["x"]).estimate
    assert (
        f"1 row(s) with a missing x or y were dropped; the first is row {row} "
        in result["warnings"][0]["message"]
    )


@pytest.mark.parametrize("cell", ["secret1", "12 ms", "inf", "1e999", "true", "1.2.3"])
@pytest.mark.parametrize("row", [1, 124])
@pytest.mark.parametrize("header", ["# note\nx,y", "# note\n"])
def test_other_text_is_an_error_with_row_and_column(client, cell, row, header):
    document = problem(
        post(client, table(header, lambda k, x, y: f"{x},{cell if k == row else y}"))
    )
    assert (document["row"], document["column"]) == (row, "y" if "y" in header else "2")
    assert f"(line {row + 2})" in document["detail"]
    assert "secret" not in document["detail"]


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (CSV + "1,2,3\n", 422, "row 126 (line 127) has 3 fields"),
        (CSV + '1,"2\n3,4\n', 400, "Line 127"),
        (CSV + '1,"25', 400, "Line 127"),
        (CSV + '1,"', 400, "Line 127"),
        (CSV.replace("\n", ""), 422, "--data-binary"),
        (SAMPLE.write_ndjson().replace("\n", ""), 400, "--data-binary"),
        ("x,y\n", 422, "no data rows"),
        ("a,b\nfoo1,bar\n" + BODY, 422, "row 1 (line 2)"),
        (json.dumps([{"x": 1, "y": 2.5}, {"x": 2, "y": True}]), 422, "row 2, column y"),
        (written(np.save, np.array([{}], dtype=object)), 422, "pickled"),
        (gzip.compress(CSV.encode())[:-20], 400, "cut short"),
        (FORMS["parquet"][:-9], 400, "Parquet"),
        (FORMS["arrow file"][:-9], 400, "Arrow"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", 415, "not a known format"),
        ("Größe,Höhe äöü\n".encode() + b"\xe9,1\n", 400, "not valid utf-8"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 32 else "",
)
def test_a_broken_file_names_the_cause(client, body, status, cause):
    assert cause in problem(post(client, body), status)["detail"]


def test_the_librarys_rows_are_given_as_the_files(client):
    text = table("x,y", lambda k, x, y: f"{x},{'' if k == 3 else -20 if k == 60 else y}")
    messages = {w["code"]: w["message"] for w in answer(post(client, text))["warnings"]}
    assert "row 60 (line 61)" in messages["outlier_beyond_edge"]
    assert "row 64 (line 65)" in problem(post(client, text, domain="0,0.5"))["detail"]


def test_options_in_the_query_and_in_the_form(client):
    weight = {"type": "window", "low": 0.2, "high": 0.6}
    options = {
        "weight": json.dumps(weight),
        "domain": "0,1",
        "radius": "7.5",
        "homogeneous": "true",
    }
    expected = estimate_regression(
        SAMPLE["y"], SAMPLE["x"], weight=weight, domain=(0, 1), radius=7.5, homogeneous=True
    )
    assert answer(post(client, CSV, **options))["estimate"] == expected.estimate
    assert (
        answer(client.post(REGRESSION, files={"file": CSV}, data=options))["estimate"]
        == expected.estimate
    )
    assert problem(client.post(REGRESSION, files={"data": CSV}))["field"] == "data"


def test_several_x_columns_make_vectors_and_none_makes_even_x(client):
    text = table("a,b,y", lambda k, x, y: f"{k % 7},{x},{y}")
    vectors = np.column_stack((np.arange(1, 126) % 7, SAMPLE["x"]))
    assert (
        answer(post(client, text, x_column="a,b"))["estimate"]
        == estimate_regression(SAMPLE["y"], vectors).estimate
    )
    assert (
        answer(post(client, text, x_column=""))["estimate"]
        == estimate_regression(SAMPLE["y"]).estimate
    )
    assert problem(client.post(POINTS, content="y\n1\n2\n"))["field"] == "x_column"


def test_a_failing_group_is_reported_in_its_place(client):
    text = (EXAMPLES / "delays.csv").read_text()
    text += "2026-03-16T08:30:00,NA,7\n2026-03-16T08:30:00,Quito,\n2026-03-16T08:30:00,,7\n"
    result = answer(post(client, text, group_by="link"))
    outcomes = {group["group"]: "result" in group for group in result["groups"]}
    assert outcomes == {
        "NA": False,
        "Oslo": True,
        "Porto": True,
        "Quito": False,
        "Riga": True,
        None: False,
    }
    assert codes(result) == ["missing_values"]
    alone = pl.read_csv(EXAMPLES / "delays.csv").filter(link="Porto").drop("link").write_csv()
    assert result["groups"][2]["result"]["estimate"] == pytest.approx(
        answer(post(client, alone))["estimate"]
    )
    assert (
        problem(
            post(
                client,
                text.replace("NA,", "Oslo,").rsplit("\n", 3)[0],
                group_by="link",
                method="holder",
                blocks=3,
            )
        )["field"]
        == "blocks"
    )


def test_labels_keep_their_spelling(client):
    labels = ("1.10", "1.1", "007", "café", "cafe\u0301")
    result = answer(
        post(client, table("g,x,y", lambda k, x, y: f"{labels[k % 5]},{x},{y}"), group_by="g")
    )
    assert [group["group"] for group in result["groups"]] == ["007", "1.1", "1.10", "café"]
    text = table("g,x,y", lambda k, x, y: f"{('Malmö', 'MALMÖ')[k % 2]},{x},{y}").encode("cp1252")
    assert codes(answer(post(client, text, group_by="g"))) == ["encoding_guessed", "similar_groups"]

"""Files that a simple reader would misread without a word."""

import json
from datetime import datetime, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from estimators import estimate_regression
from tests.floorline.test_reading import CSV, START, post, table
from tests.helpers import (
    SAMPLE,
    answer,
    codes,
    problem,
    written,
)

Y = SAMPLE["y"].to_numpy()
THREE_DECIMALS = np.round(100 + Y, 3)
DAYS = [START + timedelta(days=k) for k in range(125)]
SECONDS = 86_400 * np.arange(125)


def column(header, cells, separator=","):
    return f"{header}\n" + "".join(
        f"{cell}{separator}{y}\n" for cell, y in zip(cells, Y, strict=True)
    )


def as_pandas(frame, index, **field_metadata):
    table = frame.to_arrow()
    fields = [field.with_metadata(field_metadata.get(field.name)) for field in table.schema]
    schema = pa.schema(fields, {"pandas": json.dumps({"index_columns": index})})
    return written(lambda file: pq.write_table(table.cast(schema), file))


MONTHS = {"ARROW:extension:name": "pandas.period", "ARROW:extension:metadata": '{"freq": "M"}'}
EXPORTS = {
    "a bare hundred among decimals": (
        "x\ty\n" + "".join(f"{k}\t{y:.3f}\n" for k, y in enumerate(THREE_DECIMALS)) + "125\t104\n",
        range(126),
        [*THREE_DECIMALS, 104],
    ),
    "semicolons inside a cell": (
        table("x,y,ports", lambda k, x, y: f"{x},{y},80;{k}"),
        SAMPLE["x"],
        Y,
    ),
    "a header that starts with #": (table("#,x,y", lambda k, x, y: f"{k},{x},{y}"), SAMPLE["x"], Y),
    "names that look like patterns": ("^a$,*\n" + CSV.partition("\n")[2], SAMPLE["x"], Y),
    "a long comment": ("# note, more\n" * 300 + CSV, SAMPLE["x"], Y),
    "names with units": (table("Y (m),X [s]", lambda _, x, y: f"{y},{x}"), SAMPLE["x"], Y),
    "R's lone vector": (table('"","x"', lambda k, _, y: f'"{k}",{y}'), None, Y),
    "years as the index": (column(",value", range(1900, 2025)), range(1900, 2025), Y),
    "ctime": (column("date,y", map(datetime.ctime, DAYS)), SECONDS, Y),
    "fourteen digits": (column("time,y", (f"{d:%Y%m%d%H%M%S}" for d in DAYS)), SECONDS, Y),
    "date and time apart": (
        column("Date,Time,load", (f"{d:%Y-%m-%d,%H:%M}" for d in DAYS)),
        SECONDS,
        Y,
    ),
    "a JSON time index": (
        json.dumps({"v": {10**12 + k**2: y for k, y in enumerate(Y)}}),
        np.arange(125) ** 2,
        Y,
    ),
    "a named index": (as_pandas(SAMPLE.select(output="y", year="x"), ["year"]), SAMPLE["x"], Y),
    "an extension type": (
        as_pandas(SAMPLE.with_columns(m=1), [], m=MONTHS),
        SAMPLE["x"],
        Y,
    ),
    "an offset as the zone": (
        written(
            lambda f: pq.write_table(
                pa.table({"x": pa.array(DAYS, pa.timestamp("s", "+05:30")), "y": Y}), f
            )
        ),
        SECONDS,
        Y,
    ),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_exports_that_invite_a_misreading(client, name):
    body, x, y = EXPORTS[name]
    assert answer(post(client, body))["estimate"] == pytest.approx(
        estimate_regression(y, x).estimate
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            table("x;y;version", lambda k, _, y: f"{k};{1 + y:.3f}".replace(".", ",") + ";2.1"),
            "decimal",
        ),
        (table("Country,2023", lambda k, _, y: f"Land,{y}"), "header_line"),
        (table("0,1", lambda k, _, y: f"{k},{y}"), "header_line"),
        ("10,5\n11,2\n10,9\n12,4\n11,7\n10,3", "delimiter"),
        (column("x,y", (f"24/01/{k % 28 + 1:02}" for k in range(125))), "date_order"),
        (
            column("x,y", (f"{START + timedelta(minutes=10 * k):%H:%M}" for k in range(125))),
            "midnight",
        ),
        (table("t,size,delay", lambda k, x, y: f"{x},{k},USD {y}"), "y_column"),
    ],
    ids=lambda value: value if len(value) < 15 else "",
)
def test_doubtful_exports_are_refused_by_name(client, text, cause):
    assert cause in problem(post(client, text))["detail"]


@pytest.mark.parametrize(
    "text",
    [
        CSV.replace("\n0.505,", "\n#NV,"),
        table("y", lambda k, _, y: "" if k == 9 else str(y)) + "\n\n",
    ],
    ids=["German Excel", "an empty line in one column"],
)
def test_other_marks_of_a_missing_value_are_counted(client, text):
    result = answer(post(client, text))
    assert (result["n"], codes(result)) == (124, ["missing_values"])


@pytest.mark.parametrize("error", ["#WERT!", "########"])
def test_a_spreadsheets_error_that_starts_a_row_is_missing_and_no_comment(client, error):
    result = answer(post(client, CSV.replace("\n0.505,", f"\n{error},")))
    assert (result["n"], codes(result)) == (124, ["words_as_missing", "missing_values"])
    assert "row 64" in result["warnings"][0]["message"]

"""`fitted` in JSON, in flat tables and in the command."""

import io
import json

import numpy as np
import polars as pl
import pytest

from estimators import estimate_regression
from service.cli import main
from tests.helpers import EXAMPLES, POINTS, REGRESSION, answer, codes, problem

FIRMS = (EXAMPLES / "firms.csv").read_text()
FRONTIER = "x_column=staff,capital,energy&y_column=output&side=upper&method=monotone&fitted=true"
COLUMNS = ["y", "fitted", "gap", "ratio", "on_edge"]


def flat(client, route, body):
    response = client.post(route, content=body, headers={"Accept": "text/csv"})
    assert response.status_code == 200, response.text
    return pl.read_csv(io.BytesIO(response.content))


def test_a_firms_ratio_is_its_efficiency(client):
    table, firms = flat(client, f"{REGRESSION}?{FRONTIER}", FIRMS), pl.read_csv(FIRMS.encode())
    x, y = firms[:, 1:4].to_numpy(), firms["output"].to_numpy()
    best = np.array([y[(x <= own).all(axis=1)].max() for own in x])
    assert table.columns == ["x1", "x2", "x3", *COLUMNS, *firms.columns]
    assert table[:, -5:].rows() == firms.rows()
    assert table[:, :5].to_numpy().tolist() == np.column_stack((x, y, best)).tolist()
    assert table["gap"].to_list() == pytest.approx(best - y)
    assert table["ratio"].to_list() == pytest.approx(y / best)
    assert table["on_edge"].to_list() == (y == best).tolist()
    document = answer(client.post(f"{REGRESSION}?{FRONTIER}", content=FIRMS))
    assert document["fitted"] == best.tolist()
    assert "observations" not in document


@pytest.mark.parametrize(
    ("route", "data", "x"),
    [
        (REGRESSION, {"rate": 1}, [0.25, 0.5, 0.75, 1]),
        (POINTS, {"intensity": 1, "x": [1, 2, 3, 4]}, [1, 2, 3, 4]),
    ],
)
def test_a_json_request_gets_its_rows_back(client, route, data, x):
    body = json.dumps({"y": [3, 0, 5, 2], "method": "monotone", "fitted": True} | data)
    assert flat(client, route, body).to_dict(as_series=False) == {
        "x": x,
        "y": [3, 0, 5, 2],
        "fitted": [0, 0, 2, 2],
        "gap": [3, 0, 3, 0],
        "ratio": [None, None, 2.5, 1],
        "on_edge": [False, True, False, True],
    }


@pytest.mark.parametrize(
    ("header", "query", "own"),
    [
        ("n,t,ms", "x_column=t&y_column=ms", ["n", "t", "ms"]),
        ("n,y,x", "x_column=y&y_column=x", ["n", "y_", "x_"]),
        (",t,name", "x_column=t&y_column=name", ["name", "t", "name_"]),
        ("fitted,x,gap", "y_column=gap", ["fitted_", "gap_"]),
    ],
)
@pytest.mark.parametrize("route", [f"{REGRESSION}?method=monotone&rate=1&", "/v1/floor?"])
def test_the_callers_own_columns_follow_ours(client, route, header, query, own):
    rows = [(f"run {k}", k, 5 + k * k % 7) for k in range(40)]
    body = header + "\n" + "".join(f"{name},{x},{y}\n" for name, x, y in rows)
    table = flat(client, f"{route}fitted=true&{query}", body)
    assert table.columns == ["x", *COLUMNS, *own]
    assert table.select(own[0], "x", own[-1]).rows() == rows


def test_the_summary_of_firms_has_their_names_and_the_callers_columns(cli):
    flags = (
        "--x-column",
        "staff,capital",
        "--y-column",
        "output",
        "--method",
        "monotone",
        "--fitted",
    )
    lines = [
        line.split() for line in cli("estimate", EXAMPLES / "firms.csv", *flags)[1].splitlines()
    ]
    header = lines.index(["firm", "staff", "capital", "output", *COLUMNS[1:]])
    assert lines[header + 1][:4] == ["F001", "42", "787", "817.06"]


def test_a_negative_output_spoils_the_ratio_and_says_so(client):
    losses = FIRMS.replace("817.06", "-817.06")
    warning = answer(client.post(f"{REGRESSION}?{FRONTIER}", content=losses))["warnings"][-1]
    assert warning["code"] == "negative_values"
    assert "row 1 (line 2). Their ratio" in warning["message"]
    without_ratios = client.post(
        f"{REGRESSION}?{FRONTIER}".replace("true", "false"), content=losses
    )
    assert "negative_values" not in codes(answer(without_ratios))


def test_years_of_one_firm_are_noticed_under_a_frontier(client):
    rows = pl.int_range(300)
    body = pl.read_csv(FIRMS.encode()).with_columns(firm=rows % 100, year=2020 + rows // 100)
    warning = answer(client.post(f"{REGRESSION}?{FRONTIER}", content=body.write_csv()))["warnings"][
        0
    ]
    assert (warning["code"], warning["remedy"]) == ("repeated_firms", {"group_by": "year"})


def test_a_dropped_row_keeps_its_place(client):
    route, body = f"{REGRESSION}?method=monotone&rate=1&fitted=true", "x,y\n3,5\n2,\n,9\n1,6\n4,7\n"
    assert answer(client.post(route, content=body))["fitted"] == [5, None, None, 5, 7]
    assert flat(client, route, body).select("x", "y", "gap", "on_edge").rows() == [
        (3, 5, 0, True),
        (2, None, None, None),
        (None, 9, None, None),
        (1, 6, 1, False),
        (4, 7, 0, True),
    ]


def test_groups_keep_the_files_order_and_a_failed_one_says_why(client):
    route = f"{REGRESSION}?method=monotone&rate=1&fitted=true&group_by=g"
    body = "g,x,y\nb,1,4\na,1,2\n,1,8\nc,1,\nb,2,\na,2,1\nb,3,3\n,2,9\n"
    groups = answer(client.post(route, content=body))["groups"]
    assert {g["group"]: g.get("result", {}).get("fitted") for g in groups} == {
        "a": [1, 1],
        "b": [3, None, 3],
        "c": None,
        None: [8, 9],
    }
    table = flat(client, route, body)
    assert table.columns == ["group", "x", *COLUMNS, "error", "g"]
    assert table["fitted"].to_list() == [3, 1, 8, None, None, 1, 3, 9]
    assert table.drop_nulls("error")["group"].to_list() == ["c"]
    failed = flat(client, route, "g,x,y\na,1,1\nb,1,2\n")
    assert (failed["fitted"].null_count(), failed["error"].null_count()) == (2, 0)


def test_the_command_writes_each_packets_delay_above_the_floor(tmp_path, capsys):
    path, output = EXAMPLES / "delays.csv", tmp_path / "rows.parquet"
    assert main(["estimate", str(path), "--group-by", "link", "--fitted", "-o", str(output)]) == 0
    assert "and 880 more rows" in capsys.readouterr().out
    sent, table = pl.read_csv(path, try_parse_dates=True), pl.read_parquet(output)
    assert table.select("x", "group", "y").rows() == sent.rows()
    oslo = table.filter(group="Oslo")
    seconds = (oslo["x"] - table["x"].min()).dt.total_milliseconds() / 1000
    floor = estimate_regression(oslo["y"], seconds, fitted=True).fitted
    assert oslo["gap"].to_list() == pytest.approx(oslo["y"].to_numpy() - floor, abs=1e-9)


@pytest.mark.parametrize(
    ("query", "body"),
    [
        ("x_column=staff,capital&y_column=energy,output", FIRMS),
        ("", json.dumps({"x": [[1, 2], [2, 1]], "y": [[1, 2], [3, 4]], "method": "convex"})),
    ],
    ids=["file", "json"],
)
def test_several_outputs_are_refused_as_such(client, query, body):
    assert (
        "several outputs" in problem(client.post(f"{REGRESSION}?{query}", content=body))["detail"]
    )


def test_too_many_inputs_are_refused_as_such(client):
    body = {"x": np.eye(11).tolist(), "y": list(range(11)), "method": "convex"}
    assert "up to 10" in problem(client.post(REGRESSION, json=body))["detail"]

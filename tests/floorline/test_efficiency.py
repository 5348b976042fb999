"""Efficiencies through the route, the command and the library."""

import io
import json

import numpy as np
import pandas as pd
import polars as pl
import pytest
from fastapi.testclient import TestClient

import floorline
from estimators import InvalidInputError, estimate_efficiency
from service.http.app import create_app
from service.settings import Settings
from tests.helpers import EXAMPLES, answer, codes, problem

ROUTE = "/v1/efficiency"
FIRMS = pl.read_csv(EXAMPLES / "firms.csv").head(90)
COLUMNS = {"inputs": "staff,capital", "outputs": "output,energy"}
EXPECTED = estimate_efficiency(
    FIRMS["staff", "capital"], FIRMS["output", "energy"], name=FIRMS["firm"]
)
SMALL = "firm,cost,sales\nA,2,1\nB,4,4\nC,8,6\nD,6,2\n"
ONE_EACH = {"inputs": "cost", "outputs": "sales"}
SCORES = ["efficiency", "rank", "peers", "peer_of", "warnings", "severity"]


def post(client, body, accept="application/json", **query):
    body = body.write_csv() if isinstance(body, pl.DataFrame) else body
    return client.post(ROUTE, params=query, content=body, headers={"Accept": accept})


def flat(client, body, **query):
    response = post(client, body, "text/csv", **query)
    assert response.status_code == 200, response.text
    return pl.read_csv(io.BytesIO(response.content))


def test_every_way_in_gives_the_librarys_answer(client, cli, tmp_path):
    FIRMS.write_csv(path := tmp_path / "firms.csv")
    from_file = answer(post(client, FIRMS, **COLUMNS))
    flags = "--inputs", "staff", "--inputs", "capital", "--outputs", "output,energy", "--json"
    assert json.loads(cli("efficiency", path, *flags)[1]) == from_file
    lists = {"inputs": ["staff", "capital"], "outputs": ["output", "energy"]}
    assert floorline.efficiency(path, **lists).to_dict() == from_file
    assert floorline.efficiency(FIRMS, **lists).firms == EXPECTED.firms
    request = {key: FIRMS[names].rows() for key, names in lists.items()}
    from_json = answer(client.post(ROUTE, json=request | {"name": FIRMS["firm"].to_list()}))
    assert from_json | {"source": from_file["source"]} == from_file
    assert from_file["source"]["used"] == COLUMNS | {"name": "firm"}
    assert from_file["estimate"] == EXPECTED.estimate
    as_columns = answer(client.post(ROUTE, params=COLUMNS, json=FIRMS.to_dict(as_series=False)))
    assert as_columns["firms"] == from_file["firms"]


def test_the_flat_table_has_the_callers_columns_and_each_firms_peers(client):
    table = flat(client, SMALL, **ONE_EACH)
    assert table.columns == ["firm", "cost", "sales", *SCORES]
    assert table["efficiency"].to_list() == pytest.approx([1, 1, 1, 4 / 9])
    assert table["firm", "cost", "rank", "peers", "peer_of"].rows() == [
        ("A", 2, 1, "A (1)", 1),
        ("B", 4, 1, "B (1)", 1),
        ("C", 8, 1, "C (1)", 0),
        ("D", 6, 4, "A (0.666667); B (0.333333)", 0),
    ]
    assert set(table["warnings", "severity"].rows()) == {("most_rows_on_edge", "warning")}


def test_without_a_mean_its_fields_are_null_and_the_rest_still_comes(client):
    request = {"inputs": [2, 4], "outputs": [[1, 2], [4, 1]]}
    document = answer(client.post(ROUTE, json=request))
    assert (document["estimate"], document["confidence_interval"]) == (None, None)
    assert document["firms"][1] == {
        "name": "2",
        "efficiency": 1,
        "peers": [{"name": "2", "weight": 1}],
    }
    assert flat(client, json.dumps(request)).columns == [
        "name",
        "input1",
        "output1",
        "output2",
        *SCORES,
    ]
    assert post(client, json.dumps(request), "image/png").content.startswith(b"\x89PNG")


def test_a_callers_column_keeps_clear_of_ours_and_of_formulas(client):
    body = SMALL.replace("firm,cost,sales", "rank,efficiency,=cmd()").replace("A,", "=A,")
    table = flat(client, body, inputs="efficiency", outputs="3")
    assert table.columns == ["rank_", "efficiency_", "'=cmd()", *SCORES]
    assert table.row(3)[:2] + table.row(3)[5:6] == ("D", 6, "'=A (0.666667); B (0.333333)")


def test_the_summary_ranks_the_firms(cli):
    flags = "--inputs", "staff,capital,energy", "--outputs", "output"
    code, out, _ = cli("efficiency", EXAMPLES / "firms.csv", *flags)
    result = floorline.efficiency(EXAMPLES / "firms.csv", inputs=flags[1], outputs="output")
    table, lines = result.to_polars(), out.splitlines()
    assert (code, out) == (0, f"{result}\n")
    assert lines[1].split()[:2] == ["1", table.sort("peer_of")["firm"][-1]]
    assert lines[41].split()[:2] == ["300", table.sort("efficiency")["firm"][0]]
    assert "260 more" in lines[21]
    assert f"mean efficiency {result.estimate:.4f}, 95% interval" in out


def test_a_row_without_a_value_or_with_a_mark_keeps_its_place_and_is_named(client):
    body = SMALL.replace("B,", "E,,9\nF,-99,9\n,5,1\nB,")
    document = answer(post(client, body, name="firm", **ONE_EACH))
    assert [(firm["name"], firm["efficiency"]) for firm in document["firms"]][:5] == [
        ("A", 1),
        ("E", None),
        ("F", None),
        ("4", pytest.approx(0.4)),
        ("B", 1),
    ]
    missing, marked, _ = (warning["message"] for warning in document["warnings"])
    assert "row 2 (line 3)" in missing
    assert "F in row 3 (line 4)" in marked
    assert "`marks=keep`" in marked


def test_a_negative_value_is_refused_by_its_cell_or_noted(client):
    body = SMALL.replace("C,8,6", "X,,\nC,8,-6.5")
    refusal = problem(post(client, body, orientation="output", **ONE_EACH))
    assert (refusal["row"], refusal["column"]) == (4, "sales")
    assert "negative. A score scales each output" in refusal["detail"]
    assert "negative_values" in codes(answer(post(client, body, **ONE_EACH)))


def test_each_group_has_its_own_frontier_and_the_table_keeps_the_files_order(client, cli, tmp_path):
    body = (
        "g,firm,cost,sales\nb,A,2,1\na,A,1,1\n,A,1,1\nc,A,-3,1\nb,B,4,1\na,B,,1\nd,A,,\na,C,5,1\n"
    )
    document = answer(post(client, body, group_by="g", **ONE_EACH))
    assert [(g["group"], g.get("error", {}).get("code")) for g in document["groups"]] == [
        ("a", None),
        ("b", None),
        ("c", "invalid_input"),
        ("d", "insufficient_data"),
        (None, None),
    ]
    table = flat(client, body, group_by="g", **ONE_EACH)
    assert table.columns == ["group", "firm", "g", "cost", "sales", *SCORES, "error"]
    assert table["efficiency"].to_list() == pytest.approx([1, 1, 1, None, 0.5, None, None, 0.2])
    assert "row 4 (line 5), column cost: is negative" in table["error"][3]
    (path := tmp_path / "firms.csv").write_text(body)
    flags = (
        "--inputs",
        "cost",
        "--outputs",
        "sales",
        "--group-by",
        "g",
        "--plot",
        tmp_path / "a.svg",
    )
    code, out, _ = cli("efficiency", path, *flags)
    assert (code, out.count("rank  firm")) == (6, 3)
    assert (tmp_path / "a.svg").read_text().count("mean efficiency cannot be estimated") == 3


def test_the_picture_names_a_few_firms_and_shows_the_mean_of_many():
    few = floorline.efficiency(FIRMS.head(12), **COLUMNS)
    ranking, by_size = few.plot().axes
    assert ranking.get_xticklabels()[-1].get_text() == few.to_polars().sort("efficiency")["firm"][0]
    assert by_size.get_xlabel() == "output"
    lines = {
        line.get_label(): line
        for line in floorline.efficiency(FIRMS, **COLUMNS).plot().axes[0].lines
    }
    assert lines["mean efficiency"].get_ydata()[0] == EXPECTED.estimate
    assert len(lines["efficient"].get_xdata()) == EXPECTED.edge_points


def test_the_picture_has_plain_numbers_for_sizes_far_apart_and_both_ends_of_a_long_name():
    firms = {"firm": [f"The General Hospital no. {k}" for k in (1, 2)], "a": [1, 2], "b": [9, 9000]}
    ranking, by_size = floorline.efficiency(firms, inputs="a", outputs="b").plot().axes
    assert ranking.get_xticklabels()[1].get_text() == "The Genera\u2026ital no. 2"
    assert {"10", "100", "1000"} <= {label.get_text() for label in by_size.get_xticklabels()}


@pytest.mark.parametrize("index_name", [None, "firm"])
def test_a_frames_index_names_the_firms(index_name):
    frame = FIRMS.to_pandas().set_index("firm").rename_axis(index_name)
    result = floorline.efficiency(frame, **COLUMNS)
    assert result.firms == EXPECTED.firms
    pd.testing.assert_index_equal(result.to_pandas().index, frame.index)


@pytest.mark.parametrize(
    ("more", "name", "found"),
    [
        ({"region": np.resize(["north", "south"], 90)}, "firm", []),
        ({"stamp": [f"2024-01-01 10:{k // 2:02}:{k % 2}0" for k in range(90)]}, "firm", []),
        ({"title": [f"Works {k}" for k in range(90)]}, "firm", ["name_guessed"]),
        ({"firm": np.arange(90)[::-1]}, "firm", []),
        ({"firm": [None] * 20 + FIRMS["firm"][20:].to_list()}, "firm", []),
        ({"firm": np.resize(FIRMS["firm"][:30], 90)}, "firm", ["repeated_firms"]),
        ({"firm": ["F" * 300, *FIRMS["firm"][1:]]}, None, ["name_guessed"]),
        ({"firm": ["F002", *FIRMS["firm"][1:]]}, "firm", ["repeated_firms"]),
    ],
    ids=["labels", "times", "two", "numbers", "gaps", "no period", "too long", "namesakes"],
)
def test_the_column_of_distinct_text_names_the_firms(client, more, name, found):
    firms = FIRMS.with_columns(pl.Series(key, values) for key, values in more.items())
    document = answer(post(client, firms, **COLUMNS))
    assert document["source"]["used"].get("name") == name
    assert codes(document) == found + [warning.code for warning in EXPECTED.warnings]


def panel(**columns):
    return FIRMS.drop("firm").with_columns(pl.Series(key, own) for key, own in columns.items())


ROWS = np.arange(90)


@pytest.mark.parametrize(
    ("firms", "period"),
    [
        (panel(firm=[f"F{k % 30}" for k in ROWS], when=2019 + ROWS // 30), "when"),
        (panel(id=ROWS // 5, Jahr=ROWS % 5), "Jahr"),
        (panel(bank=ROWS // 6, p=[f"FY{2010 + k % 11}" for k in ROWS]), "p"),
        (panel(id=ROWS % 3, wave=ROWS // 3).head(6), "wave"),
        (panel(plant=ROWS % 30, year=2019 + ROWS // 30)[[*range(90), 3]], "year"),
    ],
    ids=["stacked", "numbered", "unbalanced", "tiny", "a copied row"],
)
def test_years_of_one_firm_are_noticed_and_mended_by_the_remedy(client, firms, period):
    document = answer(post(client, firms, **COLUMNS))
    assert codes(document).count("repeated_firms") == 1
    assert document["warnings"][0]["remedy"] == {"group_by": period}
    assert document["firms"][0]["name"] == str(firms[0, 4])
    grouped = answer(post(client, firms, group_by=period, **COLUMNS))
    assert "repeated_firms" not in codes(grouped)
    assert flat(client, firms, **COLUMNS).columns[:2] == firms.columns[4:]
    assert grouped["source"]["used"].get("name") == document["source"]["used"]["name"]


@pytest.mark.parametrize(
    "firms",
    [
        panel(district=ROWS // 10, branch=ROWS % 10),
        panel(region=ROWS % 7, founded=np.random.default_rng(0).integers(1990, 2000, 90)),
    ],
    ids=["two keys", "unrelated"],
)
def test_other_labels_are_no_panel(client, firms):
    assert "repeated_firms" not in codes(answer(post(client, firms, **COLUMNS)))


def test_a_panel_in_other_groups_is_not_told_to_give_them_up(client):
    firms = panel(id=ROWS % 30, year=2019 + ROWS // 30, region=ROWS % 2)
    (warning,) = answer(post(client, firms, group_by="region", **COLUMNS))["warnings"]
    assert (warning["code"], warning["remedy"]) == ("repeated_firms", None)


def test_row_numbers_that_could_pass_for_keys_are_noted(client):
    document = answer(post(client, panel(nr=ROWS[::-1] + 1), **COLUMNS))
    assert "row's number. If nr names them" in document["warnings"][0]["message"]


def test_the_flag_for_a_file_is_told_from_that_for_the_outputs(cli):
    code, _, said = cli(
        "efficiency", EXAMPLES / "firms.csv", "--inputs", "staff", "--output", "output"
    )
    assert (code, "give --outputs" in said) == (2, True)


def test_columns_may_have_commas_in_their_names(client):
    firms = FIRMS.rename({"staff": "Staff, FTE", "energy": "staff,capital"})
    for inputs in ("Staff, FTE,capital", ["Staff, FTE", "capital"]):
        result = floorline.efficiency(firms, inputs=inputs, outputs=["output", "staff,capital"])
        assert result.firms == EXPECTED.firms
    apart = post(client, firms, inputs=["staff", "capital"], outputs="output")
    assert problem(apart)["field"] == "inputs"


@pytest.mark.parametrize(
    ("options", "field", "words"),
    [
        ({"outputs": None}, "outputs", "required.*staff, capital"),
        ({"inputs": "staff,capitol"}, "inputs", "no. 2"),
        ({"outputs": "output,Staff"}, "outputs", "staff is named twice"),
        ({"inputs": "firm"}, "data", "column firm"),
        ({"name": "title"}, "name", "no column"),
        ({"method": "monotone", "returns": "constant", "group_by": "firm"}, "returns", "variable"),
    ],
)
def test_options_that_do_not_fit_are_refused_by_name(options, field, words):
    with pytest.raises(InvalidInputError, match=words) as caught:
        floorline.efficiency(FIRMS, **COLUMNS | options)
    assert caught.value.field == field


def test_an_empty_column_is_named(client):
    assert problem(post(client, "cost,sales\n1,\n2,NA\n", **ONE_EACH))["column"] == "sales"


def test_too_many_firms_are_refused_with_the_limit():
    client = TestClient(create_app(Settings(max_firms=3)))
    as_json = client.post(ROUTE, json={"inputs": [1] * 4, "outputs": [1] * 4})
    for response in (post(client, SMALL, **ONE_EACH), as_json):
        assert "FLOORLINE_MAX_FIRMS" in problem(response, 413)["detail"]

"""Breaks, outliers, clusters and quantiles, through HTTP, the command and batches."""

import json
import re

import numpy as np
import polars as pl
import pytest

from estimators import estimate_regression
from tests.helpers import POINTS, REGRESSION, answer, codes, problem

RNG = np.random.default_rng(0)
FRAME = pl.DataFrame(
    {
        "x": np.arange(1200.0),
        "y": np.repeat([20, 35, 26], 400) + RNG.gamma(3, 0.5, 1200),
        "link": ["a", "b"] * 600,
    }
)
CSV = FRAME.drop("link").write_csv().encode()


@pytest.fixture
def path(tmp_path):
    FRAME.write_csv(tmp_path / "delays.csv")
    return tmp_path / "delays.csv"


def test_the_default_answer_has_segments_the_edge_and_a_quantile(client):
    document = answer(client.post(REGRESSION, content=CSV))
    assert [(s["start"], s["end"], s["n"]) for s in document["segments"]] == [
        (0, 399, 400),
        (400, 799, 400),
        (800, 1199, 400),
    ]
    assert document["edge_shape"]["kind"] == "soft"
    asked = answer(client.post(REGRESSION, content=CSV, params={"quantile": 0.05}))
    assert document["at_quantile"]["estimate"] == asked["estimate"]


@pytest.mark.parametrize(
    ("text", "starts"), [("400", [0, 400]), ("400,800", [0, 400, 800]), ("[]", [])]
)
def test_breaks_are_read_from_a_query(client, text, starts):
    document = answer(client.post(REGRESSION, content=CSV, params={"breaks": text}))
    assert [segment["start"] for segment in document.get("segments", [])] == starts


def test_points_have_no_quantile(client):
    assert (
        problem(client.post(POINTS, content=CSV, params={"quantile": 0.1}))["field"] == "quantile"
    )


def test_marks_are_named_by_their_row_in_the_file(client):
    lost = FRAME.drop("link").with_columns(y=pl.when(pl.col("x") % 10 == 3).then(-1).otherwise("y"))
    document = answer(client.post(REGRESSION, content=lost.write_csv().encode()))
    message = document["warnings"][codes(document).index("lost_value_marks")]["message"]
    assert message.startswith("120 row(s)")
    assert "row 4 (line 5)" in message


@pytest.mark.parametrize(
    ("query", "labels"),
    [({}, ["breaks", "envelope"]), ({"quantile": 0.1}, ["breaks", "quantile curve"])],
)
def test_the_picture_shows_the_breaks(client, query, labels):
    picture = client.post(
        REGRESSION, content=CSV, params=query, headers={"Accept": "image/svg+xml"}
    )
    assert all(label in picture.text for label in [*labels, "3 segments"])


def test_the_summary_shows_the_edge_the_quantile_and_the_segments(cli, path):
    code, out, _ = cli("estimate", path)
    assert code == 0
    assert all(f"\n{start}" in out for start in ("edge            soft", "quantile 0.05", "800 "))


def test_excursions_are_listed_drawn_and_summarised(client, cli, tmp_path):
    outage = pl.when(pl.col("x").is_between(100, 149)).then(5000.0).otherwise("y")
    FRAME.drop("link").with_columns(y=outage).write_csv(path := tmp_path / "outage.csv")
    body = path.read_bytes()
    document = answer(client.post(REGRESSION, content=body))
    assert document["excursions"] == [{"start": 100, "end": 149, "n": 50}]
    picture = client.post(REGRESSION, content=body, headers={"Accept": "image/svg+xml"})
    assert ">excursions<" in picture.text
    assert re.search(r"excursion from +to +n\n100 +149 +50\n", cli("estimate", path)[1])
    followed = json.loads(cli("estimate", path, "--json", "--excursions", "follow")[1])
    assert "excursions" not in followed
    assert followed["estimate"] > document["estimate"] + 100


@pytest.mark.usefixtures("in_threads")
def test_groups_and_batches_give_the_librarys_quantile(cli, path, tmp_path):
    wanted = [
        estimate_regression(part["y"], part["x"], quantile=0.2).estimate
        for part in FRAME.partition_by("link")
    ]
    options = ("--group-by", "link", "--quantile", 0.2)
    groups = json.loads(cli("estimate", path, "--json", *options)[1])["groups"]
    assert [group["result"]["estimate"] for group in groups] == pytest.approx(wanted)
    assert cli("batch", path, "--output", tmp_path / "out", "--processes", 1, *options)[0] == 0
    batch = pl.read_parquet(tmp_path / "out" / "results.parquet")
    assert batch["estimate"].to_list() == pytest.approx(wanted)

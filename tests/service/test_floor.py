"""The floor through the route, the command, the library and a batch."""

import io
import json
import sys
from dataclasses import asdict
from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import floorline
from estimators import estimate_floor
from tests.helpers import EXAMPLES, answer, problem
from tests.release.values import changes

FLOOR = "/v1/floor"
PING = EXAMPLES / "ping.csv"
START = datetime(2024, 1, 20, tzinfo=UTC)
# A row a minute. The floor rises by 20 at row 201, and falls by 8 at row 401.
X = 60.0 * np.arange(600)
LEVELS = np.repeat([50.0, 70.0, 62.0], 200)
Y = (LEVELS + np.random.default_rng(0).exponential(0.5, X.size)).round(4)
TRACE = pl.DataFrame({"time": [START + timedelta(seconds=x) for x in X], "rtt_ms": Y})
LINKS = pl.concat(
    (
        TRACE.with_columns(link=pl.lit("steps")),
        TRACE.with_columns(link=pl.lit("flat"), rtt_ms=Y - LEVELS + 5)[100:],
        TRACE.with_columns(link=pl.lit("short"))[:3],
    )
)


def flat(client, body, **options):
    response = client.post(FLOOR, content=body, params=options, headers={"Accept": "text/csv"})
    assert response.status_code == 200, response.text
    return pl.read_csv(response.content, try_parse_dates=True)


def test_a_request_gives_what_the_estimator_gives(client):
    options = {"quantile": 0.1, "confidence_level": 0.9, "curve_points": 7, "fitted": True}
    served = answer(client.post(FLOOR, json={"x": X.tolist(), "y": Y.tolist(), **options}))
    direct = {k: v for k, v in asdict(estimate_floor(Y, X, **options)).items() if v is not None}
    assert served.keys() == direct.keys()
    assert changes(served, direct) == []


def test_a_file_gives_the_true_levels(client):
    served = answer(client.post(FLOOR, content=TRACE.write_csv()))
    assert served["latest"]["estimate"] == pytest.approx(62, abs=0.2)
    assert served["latest"]["since"] == X[400]
    assert [change["at"] for change in served["changes"]] == [X[200], X[400]]
    assert [change["size"] for change in served["changes"]] == pytest.approx([20, -8], abs=0.3)
    assert served["source"]["units"] == {"y": "ms"}


def test_a_ceiling_is_the_mirror_image(client):
    floor = answer(client.post(FLOOR, json={"y": Y.tolist()}))
    ceiling = answer(client.post(FLOOR, json={"y": (-Y).tolist(), "side": "upper"}))
    assert ceiling["latest"]["estimate"] == pytest.approx(-floor["latest"]["estimate"])


def test_every_way_in_agrees(client, cli):
    served = answer(client.post(FLOOR, content=PING.read_bytes(), params={"quantile": 0.1}))
    assert json.loads(cli("floor", PING, "--quantile", 0.1, "--json")[1]) == served
    result = floorline.floor(PING, x="time", y="rtt_ms", quantile=0.1)
    assert result.to_dict() == served
    assert result.latest.estimate == served["latest"]["estimate"]
    assert f"{result}\n" == cli("floor", PING, "--quantile", 0.1)[1]
    assert "curve_points" in floorline.floor.__doc__


def test_ping_in_a_pipe_needs_no_option(cli, monkeypatch):
    lines = (f"64 bytes from a: icmp_seq={k} ttl=57 time={y} ms\n" for k, y in enumerate(Y, 1))
    text = "PING a (10.0.0.1) 56(84) bytes of data.\n" + "".join(lines)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    code, out, _ = cli("floor", "-")
    assert code == 0
    assert float(out.split()[3]) == pytest.approx(62, abs=0.2)
    assert " ms (" in out.splitlines()[0]
    assert "seq = 401" in out


@pytest.mark.parametrize("spelling", ["%d/%m/%Y %H:%M", "%Y-%m-%d %H:%M:%S"])
def test_a_labelled_trace_needs_no_option(cli, tmp_path, spelling):
    labelled = TRACE.select(
        epoch=pl.col("time").dt.strftime(spelling), rtt="rtt_ms", cp=1 * (X % 12_000 == 0)
    )
    labelled.write_csv(tmp_path / "trace.csv", separator=";", line_terminator="\r\n")
    assert "20 January 2024, 06:40 UTC" in cli("floor", tmp_path / "trace.csv")[1]


def test_the_flat_table_has_a_row_for_each_group(client):
    table = flat(client, LINKS.write_csv(), group_by="link")
    level, short, steps = table.to_dicts()
    own = estimate_floor(Y, X)
    assert steps["group"] == "steps"
    assert (steps["changes"], steps["since"], steps["provisional"]) == (2, X[400], False)
    assert steps["since_time"] == START + timedelta(minutes=400)
    for name, value, holder in (
        ("latest", own.latest.estimate, own.latest),
        ("last_change", own.changes[-1].size, own.changes[-1]),
        ("drift", own.drift.estimate, own.drift),
    ):
        limits = holder.confidence_interval
        found = [steps[name], steps[f"{name}_low"], steps[f"{name}_high"]]
        assert found == pytest.approx([value, limits.low, limits.high])
    assert (steps["estimate"], steps["n"]) == (pytest.approx(own.estimate), own.n)
    assert (level["changes"], level["last_change"], level["since"]) == (0, None, X[100])
    assert level["latest"] == pytest.approx(5, abs=0.2)
    assert short["latest"] is None
    assert "rows" in short["error"]
    alone = flat(client, TRACE.write_csv())
    assert alone["latest"].to_list() == [steps["latest"]]
    assert alone.columns == table.drop("group", "error").columns


def test_the_flat_table_can_list_the_changes(client):
    table = flat(client, LINKS.write_csv(), group_by="link", list_changes="true")
    assert table["group"].to_list() == ["flat", "short", "steps", "steps"]
    assert table["at_time"].to_list()[2:] == [START + timedelta(minutes=k) for k in (200, 400)]
    assert table["size"].to_list()[2:] == pytest.approx([20, -8], abs=0.3)
    assert (table["low"] < table["size"]).all()
    assert (table["size"] < table["high"]).all()
    unchanged = floorline.floor(TRACE[:150], list_changes=True).to_polars()
    assert unchanged.select("at", "warnings").rows() == [(None, "few_edge_points")]


@pytest.mark.parametrize(
    "columns",
    [["time", "rtt_ms"], ["rtt_ms"], [pl.when(pl.col("rtt_ms") > 0).then("time"), "rtt_ms"]],
)
def test_an_outage_at_the_end_is_warned_of(columns):
    is_kept = (pl.col("time") < TRACE["time"][550]) | (pl.col("link") == "flat")
    links = LINKS.with_columns(rtt_ms=pl.when(is_kept).then("rtt_ms"))
    alone = floorline.floor(links[:600].select(columns))
    assert "when last seen" in str(alone)
    assert "latest_unseen: The last 50 rows have no value" in str(alone)
    table = floorline.floor(links.select(*columns, "link"), group_by="link").to_polars()
    assert table.filter(pl.col("warnings").str.contains("latest_unseen"))["group"].to_list() == [
        "steps"
    ]


def test_fitted_has_a_row_for_each_observation():
    gappy = LINKS.with_columns(rtt_ms=pl.when(pl.int_range(pl.len()) != 7).then("rtt_ms"))
    alone = floorline.floor(gappy[:600].drop("link"), fitted=True)
    assert alone.fitted[7] is None
    assert np.delete(alone.to_polars()["fitted"], 7) == pytest.approx(np.delete(LEVELS, 7), abs=0.3)
    table = floorline.floor(gappy, group_by="link", fitted=True).to_polars()
    assert table["fitted"][:600].to_list() == list(alone.fitted)
    assert table["error"].count() == 3


def test_a_group_that_fails_leaves_the_others(client, cli, tmp_path):
    groups = answer(client.post(FLOOR, content=LINKS.write_csv(), params={"group_by": "link"}))
    level, short, steps = groups["groups"]
    alone = answer(client.post(FLOOR, content=TRACE.write_csv()))
    assert steps["result"] | {"source": alone["source"]} == alone
    assert (level["result"]["changes"], short["error"]["code"]) == ([], "insufficient_data")
    LINKS.write_csv(tmp_path / "links.csv")
    code, out, _ = cli("floor", tmp_path / "links.csv", "--group-by", "link")
    assert (
        code == cli("estimate", tmp_path / "links.csv", "--group-by", "link", "--quantile", 0.1)[0]
    )
    assert "short has no answer" in out
    assert "2024-01-20 06:40" in next(line for line in out.splitlines() if line.startswith("steps"))


@pytest.mark.parametrize(
    ("request_", "field"),
    [
        ({"method": "holder"}, "method"),
        ({"quantile": 0.95}, "quantile"),
        ({"curve_points": 1}, "curve_points"),
        ({"fitted": True, "list_changes": True}, "list_changes"),
        ({"x": [[1, 2]] * 600}, "x[0]"),
        ({"x": [1, 2]}, "x"),
    ],
)
def test_a_bad_request_names_its_field(client, request_, field):
    assert problem(client.post(FLOOR, json={"y": Y.tolist(), **request_}))["field"] == field


def test_limits_hold(client_with):
    client = client_with(max_rows=2000, max_groups=3)
    assert (
        "FLOORLINE_MAX_ROWS" in problem(client.post(FLOOR, json={"y": [1] * 2001}), 413)["detail"]
    )
    many = {"group_by": "link", "curve_points": 1000}
    assert (
        "curve points"
        in problem(client.post(FLOOR, content=LINKS.write_csv(), params=many), 413)["detail"]
    )


def test_the_metrics_count_floors(client_with):
    client = client_with()
    answer(client.post(FLOOR, json={"y": Y.tolist()}))
    assert '{method="floor",route="/v1/floor"} 1' in client.get("/metrics").text


@pytest.mark.usefixtures("in_threads")
@pytest.mark.parametrize("options", [{}, {"list_changes": True}])
@pytest.mark.parametrize("as_epochs", [False, True])
def test_a_batch_joins_its_files_and_dates_the_changes(cli, tmp_path, options, as_epochs):
    links = LINKS.filter(pl.col("link") != "short").sort("time")
    links = links.with_columns(pl.col("time").dt.epoch("ns")) if as_epochs else links
    (tmp_path / "in").mkdir()
    links[500:].write_csv(tmp_path / "in/a.csv")  # the later rows come first
    links[:500].write_parquet(tmp_path / "in/b.parquet")
    flags = ["--model", "floor", "--group-by", "link", *["--list-changes"] * len(options)]
    assert cli("batch", tmp_path / "in", *flags, "--output", tmp_path / "out")[0] == 0
    table = pl.read_parquet(tmp_path / "out/results.parquet")
    assert_frame_equal(table, floorline.floor(links, group_by="link", **options).to_polars())
    assert table["at_time" if options else "since_time"][-1] == START + timedelta(minutes=400)
    code, _, error = cli("batch", tmp_path / "in", *flags[2:4], "--output", tmp_path / "out")
    assert (code, "other options" in error) == (2, True)

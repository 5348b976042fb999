"""Severities, remedies and the spelling of options, through each way in."""

import json
import pickle

import numpy as np
import polars as pl
import pytest

import floorline
from estimators import estimate_order_book, simulate_quotes
from service.cli import main
from tests.helpers import ORDER_BOOK, REGRESSION, answer

DELAYS = 20 + np.random.default_rng(0).exponential(size=400)
WITH_LOSS = np.where(np.arange(400) % 50 == 7, -1, DELAYS)
SOFT = np.random.default_rng(0).normal(size=1000)


def grouped(**groups):
    return pl.concat(pl.DataFrame({"y": y}).with_columns(link=pl.lit(n)) for n, y in groups.items())


@pytest.mark.parametrize(
    ("y", "in_python", "in_command", "over_http"),
    [
        (-DELAYS, '`side="upper"`', "`--side upper`", "`side=upper`"),
        (SOFT, "`quantile=0.05`", "`--quantile 0.05`", "`quantile=0.05`"),
        (
            SOFT,
            "`floorline.floor` or `estimators.estimate_floor`",
            "`floorline floor`",
            "`/v1/floor`",
        ),
    ],
)
def test_a_message_spells_its_advice_for_the_way_in(
    client, tmp_path, capfd, y, in_python, in_command, over_http
):
    pl.DataFrame({"y": y}).write_csv(path := tmp_path / "y.csv")
    assert in_python in floorline.estimate(path).warnings[0].message
    main(["estimate", str(path)])
    assert in_command in capfd.readouterr().out
    response = answer(client.post(REGRESSION, content=path.read_bytes()))
    assert over_http in response["warnings"][0]["message"]


def test_a_label_in_backticks_is_not_respelt(client):
    table = grouped(**{'`side="upper"`': DELAYS}).write_csv()
    response = answer(client.post(REGRESSION, params={"group_by": "link"}, content=table))
    assert response["groups"][0]["group"] == '`side="upper"`'


@pytest.mark.parametrize("route", [REGRESSION, "/v1/regression/series", "/v1/floor"])
def test_a_remedy_can_be_merged_into_the_json_that_drew_it(client, route):
    request = {"y": DELAYS.tolist(), "side": "upper"}
    before = answer(client.post(route, json=request))
    assert before["severity"] == "warning"
    for warning in before["warnings"]:
        request |= warning["remedy"] or {}
    assert request["side"] == "lower"
    assert answer(client.post(route, json=request))["severity"] == "none"


def test_a_null_in_a_remedy_is_taken_as_leaving_the_option_out(client):
    request = {"y": DELAYS.tolist(), "rate": 5}
    (warning,) = answer(client.post(REGRESSION, json=request))["warnings"]
    assert warning["remedy"] == {"rate": None}
    assert answer(client.post(REGRESSION, json=request | warning["remedy"]))["warnings"] == []


@pytest.mark.parametrize("run", [floorline.estimate, floorline.floor])
def test_the_warnings_of_groups_are_gathered_at_the_top(run):
    turned = {f"up{k:02}": -DELAYS for k in range(25)}
    result = run(grouped(clean=DELAYS, lossy=WITH_LOSS, **turned), group_by="link")
    assert (result.severity, result.warnings) == ("warning", ())
    found = {own.code: own for own in result.group_warnings}
    side, marks = found["wrong_side"], found["lost_value_marks"]
    assert (side.count, side.groups, side.remedy) == (25, tuple(turned)[:20], {"side": "upper"})
    assert (marks.severity, marks.groups) == ("note", ("lossy",))
    assert result.to_dict()["group_warnings"][0]["groups"][0] == "up00"
    assert result.to_polars()["severity"].to_list()[:3] == ["none", "note", "warning"]
    assert "lost_value_marks" not in next(s for s in str(result).split("\n") if "lossy" in s)


def test_notes_alone_pass_the_gate_and_a_failed_group_does_not():
    assert floorline.floor(grouped(a=DELAYS, b=WITH_LOSS), group_by="link").severity == "note"
    result = floorline.floor(grouped(a=DELAYS, b=np.ones(9)), group_by="link")
    assert [(own.code, own.groups) for own in result.group_warnings] == [
        ("insufficient_data", ("b",))
    ]
    assert result.severity == result.to_polars()["severity"][1] == "warning"


def test_the_warnings_of_windows_are_gathered_at_the_top(client):
    quotes = simulate_quotes(windows=3, window=60, seed=0)
    request = {
        "time": quotes.time.tolist(),
        "bid": quotes.bid.tolist(),
        "symbol": "A",
        "window": 60,
    }
    result = pickle.loads(pickle.dumps(estimate_order_book(**request)))
    assert (result.severity, result.warnings) == ("warning", ())
    response = answer(client.post(ORDER_BOOK, json=request))
    first = response["window_warnings"][0]
    assert (response["severity"], first["code"], first["count"]) == ("warning", "one_side_only", 3)
    assert first["windows"] == [{"symbol": "A", "start": w.start} for w in result.windows]


def test_a_batch_has_a_severity_for_each_row_and_for_the_whole(tmp_path):
    grouped(a=DELAYS, b=WITH_LOSS, c=-DELAYS).write_csv(tmp_path / "in.csv")
    output = tmp_path / "out"
    flags = ["--output", str(output), "--group-by=link", "--processes=1", "--partitions=1"]

    def run():
        assert main(["batch", str(tmp_path / "in.csv"), *flags]) == 0
        report = json.loads((output / "report.json").read_text())
        return report, pl.read_parquet(output / "results.parquet")["severity"].to_list()

    report, severities = run()
    assert (report["severity"], severities) == ("warning", ["none", "note", "warning"])
    assert "`--marks keep`" in report["warnings"][0]["message"]
    # A part that an older version wrote has no severities.
    (part,) = output.glob("parts/*")
    pl.read_parquet(part).drop("severity").write_parquet(part)
    assert run()[1] == ["none", "warning", "warning"]

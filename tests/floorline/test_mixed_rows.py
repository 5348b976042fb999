"""Files that are not one series of measurements, and `where`."""

import io
import json

import numpy as np
import polars as pl
import pytest

import floorline
from estimators import InvalidInputError
from tests.estimators.helpers import assert_at_least, codes, holds
from tests.floorline.reading import observed
from tests.helpers import EXAMPLES, ORDER_BOOK, REGRESSION, answer

ROWS = np.arange(300)
DELAYS = 20 + np.random.default_rng(0).exponential(size=300)
SURE = {"confidence_level": 0.999}


def remedy(result, code):
    return next(warning.remedy for warning in result.warnings if warning.code == code)


@pytest.mark.parametrize("hosts", [("a", "b"), ("web1", "web2"), (1001, 1002)])
@pytest.mark.parametrize(
    ("x", "is_second"),
    [
        (ROWS // 2, ROWS % 2),
        (ROWS % 150, ROWS // 150),
        (None, ROWS // 150),
        (ROWS, ROWS // 5 % 2),
    ],
    ids=["in turns", "stacked", "stacked without x", "in bursts"],
)
def test_two_hosts_are_warned_of_and_parted_by_the_remedy(hosts, x, is_second):
    data = {"host": np.array(hosts)[is_second], "y": DELAYS + 4 * is_second}
    columns = {"x": ""} if x is None else {"x": "t"}
    data |= {} if x is None else {"t": x}
    result = floorline.estimate(data, **columns)
    assert "axes_swapped" not in codes(result)
    groups = floorline.estimate(data, **columns, **remedy(result, "several_series"), **SURE).groups
    assert [holds(g.result, floor) for g, floor in zip(groups, (20, 24), strict=True)] == [True] * 2


def test_labels_that_say_nothing_of_the_level_are_not_warned_of():
    rng, warned = np.random.default_rng(0), []
    for _ in range(100):
        y = 20 + 9 * (ROWS >= 150) + ROWS / 30 + rng.exponential(size=300)
        labels = {
            "thread": rng.choice(list("abcd"), 300),
            "route": np.where(ROWS < 150, "old", "new"),
            "rounded": (y / 5).round().astype(int),
        }
        text = pl.DataFrame({"x": ROWS, "y": y} | labels).write_csv()
        warned.append(bool(observed(text).warnings))
    assert_at_least(1 - np.mean(warned), 0.999, 100)


@pytest.mark.parametrize(
    ("name", "good", "bad", "where"),
    [
        ("success", True, False, "success=true"),
        ("Is Error", 0, 1, "Is Error=0"),
        ("status", "OK", "refused", "status=OK"),
        ("status", 200.0, 0.0, "status=200.0"),
        ("exception", "", "ConnectionError", "exception="),
        ("http_status", np.resize([200, 304], 300), 503, "http_status=200,http_status=304"),
    ],
)
def test_failed_requests_are_warned_of_and_left_out_by_the_remedy(name, good, bad, where):
    failed = ROWS % 7 == 3
    data = {
        "x": ROWS,
        "y": np.where(failed, DELAYS - 18, DELAYS),
        name: np.where(failed, bad, good),
    }
    assert remedy(floorline.floor(data), "failed_rows") == {"where": where}
    mended, twin = floorline.floor(data, where=where), {"x": ROWS[~failed], "y": DELAYS[~failed]}
    assert (mended.estimate, mended.severity) == (floorline.floor(twin).estimate, "none")


@pytest.mark.parametrize(
    ("runs", "summaries", "where"),
    [
        ("sort", ["sort_mean", "sort_stddev", "sort_cv"], "name=sort"),
        (None, ["Mean", "SD"], "name="),
    ],
)
def test_rows_of_means_and_deviations_are_warned_of(runs, summaries, where):
    data = {
        "name": [*summaries, *[runs] * 60],
        "y": np.append([21, 1, 0.05][: len(summaries)], DELAYS[:60]),
    }
    assert remedy(floorline.estimate(data, x=""), "summary_rows") == {"where": where}
    mended = floorline.estimate(data, x="", where=where)
    assert mended.estimate == floorline.estimate({"y": DELAYS[:60]}).estimate


def test_a_remedy_keeps_the_callers_own_conditions():
    data = {"x": ROWS, "y": DELAYS, "dc": ROWS % 2, "status": np.where(ROWS % 7, 200, 503)}
    result = floorline.floor(data, where="dc=1,status=200,status=503")
    assert remedy(result, "failed_rows") == {"where": "dc=1,status=200"}


def test_a_column_of_standard_errors_tells_of_no_failure():
    data = {"x": ROWS, "y": DELAYS, "error": ROWS % 5 / 4}
    assert "failed_rows" not in codes(floorline.floor(data))


def test_requests_that_all_failed_are_warned_of():
    assert "failed_rows" in codes(floorline.floor({"y": DELAYS, "success": [False] * 300}, x=""))


def test_two_series_within_each_group_are_warned_of():
    data = {"dc": ROWS // 150, "port": np.where(ROWS % 6, 443, 80), "x": ROWS % 150}
    result = floorline.estimate(data | {"y": DELAYS + 5 * (ROWS % 6 > 0)}, group_by="dc")
    assert remedy(result, "several_series") is None


@pytest.mark.parametrize("labels", [["SD", "CA"], ["low", "average", "high"]])
def test_a_label_that_only_looks_like_a_summary_is_none(labels):
    assert not observed(
        pl.DataFrame({"y": DELAYS, "state": np.resize(labels, 300)}).write_csv()
    ).warnings


@pytest.mark.parametrize("run", [floorline.estimate, floorline.floor])
@pytest.mark.parametrize(
    "data",
    [
        {"y": np.sort(DELAYS).round(1)},
        {"y": np.sort(DELAYS)[::-1]},
        {"x": np.arange(5, 100, 2), "y": np.percentile(DELAYS, np.arange(5, 100, 2))},
    ],
    ids=["sorted", "descending", "percentiles"],
)
def test_sorted_timings_are_warned_of(run, data):
    assert "sorted_values" in codes(run(data))


TABLE = pl.DataFrame(
    {
        "x": ROWS,
        "y": DELAYS,
        "city": np.resize(["Paris, TX", "Rome", "Oslo"], 300),
        "size": np.resize([64.0, 1500.0], 300),
    }
)


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ("city=rome", ROWS % 3 == 1),
        (["city=Rome", "city=Oslo", "size=64"], (ROWS % 3 > 0) & (ROWS % 2 == 0)),
        ({"city": "Paris, TX", "size": [64, 1500]}, ROWS % 3 == 0),
    ],
)
def test_where_keeps_the_rows_that_match_each_column(where, rows):
    frame = TABLE.to_pandas()
    table = floorline.estimate(frame, where=where, fitted=True).to_pandas()
    assert table["x"].to_list() == table.index.to_list() == ROWS[rows].tolist()


def test_where_may_be_given_several_times_on_every_way_in(client, cli, tmp_path, in_threads):
    TABLE.write_csv(path := tmp_path / "rows.csv")
    expected = floorline.estimate(TABLE.filter(city="Rome", size=64)).estimate
    flags = "--where", "city=Rome", "--where", "size=64"
    assert json.loads(cli("estimate", path, *flags, "--json")[1])["estimate"] == expected
    response = client.post(REGRESSION, params={"where": flags[1::2]}, content=path.read_bytes())
    assert answer(response)["estimate"] == expected
    assert cli("batch", path, *flags, "--output", tmp_path / "out")[0] == 0
    (results,) = (tmp_path / "out").glob("*.parquet")
    assert pl.read_parquet(results)["estimate"].to_list() == [expected]


def test_a_batch_names_a_kept_row_by_its_place_in_the_file(cli, tmp_path, in_threads):
    TABLE.with_columns(y=np.where(ROWS == 151, -30, DELAYS)).write_csv(path := tmp_path / "a.csv")
    assert cli("batch", path, "--where", "city=Rome", "--output", tmp_path / "out")[0] == 0
    assert any("row 152 of" in own.read_text() for own in (tmp_path / "out").rglob("*.json"))


def test_where_works_for_firms_and_quotes(client, cli, monkeypatch):
    firms = {"year": [1, 2, 2], "cost": ["n.a. 1", "2", "4"], "sales": [1, 1, 1]}
    result = floorline.efficiency(firms, inputs="cost", outputs="sales", where="year=2")
    assert [(firm.name, firm.efficiency) for firm in result.firms] == [("2", 1), ("3", 0.5)]
    quotes = pl.read_csv(EXAMPLES / "quotes.csv").head(900).with_columns(feed=pl.int_range(900) % 2)
    some, twin = (own.write_csv() for own in (quotes, quotes.filter(feed=1)))
    kept = answer(client.post(f"{ORDER_BOOK}?where=feed=1", content=some))
    assert kept["windows"] == answer(client.post(ORDER_BOOK, content=twin))["windows"]
    printed = []
    for text, flags in ((some, ("--where", "feed=1")), (twin, ())):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        printed.append(cli("price", "-", "--every", "1min", *flags)[1])
    assert printed[0] == printed[1] != ""


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ("city", "a column, = and a value"),
        ("size>=64", "a column, = and a value"),
        ("town=Rome", "no column"),
        ("city=Bern", "no row has this value"),
        ("city=Rome,x=0", "no row matches all"),
    ],
)
def test_a_condition_that_cannot_hold_is_refused(where, words):
    with pytest.raises(InvalidInputError, match=words) as caught:
        floorline.estimate(TABLE, where=where)
    assert caught.value.field == "where"

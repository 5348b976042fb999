import io
import json
import pickle
import pydoc
import re
from datetime import timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pytest

import floorline
from floorline.schemas.boundary import PointsOptions, RegressionOptions
from floorline.schemas.order_book import OrderBookOptions, PriceOptions
from tests.floorline.quotes import ROWS
from tests.floorline.test_importing import run
from tests.helpers import EXAMPLES, SAMPLE, answer

FIRMS = {"x_column": "staff,capital,energy", "y_column": "output", "side": "upper"}
# The file, the function, the route, and the options.
CASES = [
    ("sine.csv", "estimate", "regression/estimate", {}),
    ("ping.csv", "estimate", "regression/estimate", {}),
    ("points.csv", "estimate", "points/estimate", {"model": "points"}),
    ("delays.csv", "estimate", "regression/estimate", {"group_by": "link", "quantile": 0.1}),
    ("firms.csv", "estimate", "regression/estimate", FIRMS | {"method": "convex"}),
    ("quotes.csv", "order_book", "order-book/estimate", {"window": "5min"}),
    ("quotes.csv", "price", "order-book/price", {"every": 60}),
]
TIMES = pd.date_range("2026-03-28 12:00", periods=SAMPLE.height, freq="15min", tz="Europe/Oslo")
Y = SAMPLE["y"].to_numpy()


def numbers(document):
    return {name: value for name, value in document.items() if not name.startswith("source")}


def without_lines(document):
    """A message names a file's line beside the row."""
    return re.sub(r" \(line \d+\)", "", json.dumps(numbers(document)))


def test_every_example_file_has_a_case():
    assert {case[0] for case in CASES} == {path.name for path in EXAMPLES.glob("*.csv")}


@pytest.mark.parametrize(("name", "function", "route", "options"), CASES)
def test_every_way_in_gives_the_same_answer(cli, client, name, function, route, options):
    path, call = EXAMPLES / name, getattr(floorline, function)
    query = {key: value for key, value in options.items() if key != "model"}
    served = answer(client.post(f"/v1/{route}", params=query, content=path.read_bytes()))
    flags = [
        part for key, value in options.items() for part in (f"--{key}".replace("_", "-"), value)
    ]
    command = (function.replace("_", "-"), path, *flags)
    result = call(path, **options)
    assert result.to_dict() == served == json.loads(cli(*command, "--json")[1])
    assert f"{result}\n" == cli(*command)[1]

    dates = {"parse_dates": ["time"]} if name in ("delays.csv", "ping.csv") else {}
    frames = [pd.read_csv(path), pd.read_csv(path, **dates), pl.read_csv(path)]
    frames += [pl.scan_csv(path, try_parse_dates=True), pl.read_csv(path).to_dict(as_series=False)]
    for frame in frames:
        assert without_lines(call(frame, **options).to_dict()) == without_lines(served)

    headers = {"Accept": "application/vnd.apache.parquet"}
    table = client.post(f"/v1/{route}", params=query, content=path.read_bytes(), headers=headers)
    assert result.to_polars().equals(pl.read_parquet(table.content))
    assert result.to_pandas().equals(pd.read_parquet(io.BytesIO(table.content)))


@pytest.mark.parametrize(
    "data",
    [
        pd.DataFrame({"when": TIMES, "rtt": Y}),
        pd.DataFrame({"rtt": Y}, index=TIMES),
        pd.Series(Y, TIMES.rename("when")),
        pd.Series(Y, TIMES.tz_convert("UTC").tz_localize(None).to_period("min")),
        pd.DataFrame({"since": TIMES - TIMES[0], "rtt": Y}),
        pd.DataFrame({"when": TIMES, "rtt": Y}, index=np.arange(Y.size) * 3 + 5_000),
        pd.DataFrame({0: TIMES, 1: Y}),
        pl.DataFrame({"when": TIMES.to_pydatetime().tolist(), "rtt": Y}),
        {"when": TIMES.to_pydatetime().tolist(), "rtt": Y.tolist()},
        {"when": np.datetime64("2026-01-01T00:00") + 15 * np.arange(Y.size), "rtt": Y},
        {"when": list(TIMES), "rtt": list(Y)},
        {"when": [time.isoformat() for time in TIMES], "rtt": Y},
    ],
    ids=[
        "zoned",
        "index",
        "series",
        "periods",
        "durations",
        "filtered",
        "numbered columns",
        "polars",
        "Python",
        "numpy",
        "scalars",
        "text",
    ],
)
def test_times_count_in_seconds_across_a_change_of_clocks(data):
    expected = floorline.estimate({"x": 900 * np.arange(Y.size), "y": Y})
    result = floorline.estimate(data)
    assert (result.estimate, result.block_size) == (expected.estimate, expected.block_size)


def test_a_duration_as_y_is_in_seconds():
    result = floorline.estimate({"y": pd.to_timedelta(Y, "ms")})
    assert result.estimate == pytest.approx(floorline.estimate({"y": Y}).estimate / 1e3, rel=1e-5)


@pytest.mark.parametrize(
    "y",
    [
        np.insert(Y, 3, np.nan),
        [*Y[:3], None, *Y[3:]],
        [*Y[:3], "N/A", *Y[3:]],
        pd.array([*Y[:3], None, *Y[3:]], "Float64"),
        np.ma.masked_less(np.insert(Y, 3, -1), 0),
    ],
    ids=["NaN", "None", "text", "NA", "masked"],
)
def test_a_missing_value_drops_its_row_with_a_warning(y):
    result = floorline.estimate({"y": y}, fitted=True)
    assert result.estimate == floorline.estimate({"y": Y}).estimate
    assert "the first is row 4" in result.warnings[0].message
    assert result.to_pandas()["fitted"].isna().tolist() == [row == 3 for row in range(Y.size + 1)]


def test_options_may_be_pythons_own_values():
    result = floorline.estimate(
        SAMPLE, breaks=np.array([0.5]), domain=(0, 1), radius=np.float32(8), homogeneous=np.True_
    )
    assert [result.parameters[name].value for name in ("breaks", "radius")] == [(0.5,), 8]
    quotes = pl.read_csv(EXAMPLES / "quotes.csv").with_columns(pl.col("time") + 1.8e9)
    for zone in ZoneInfo("Asia/Tokyo"), timezone(timedelta(hours=9)):
        book = floorline.order_book(quotes, window=pd.Timedelta("10min"), time_zone=zone)
        assert [window.start for window in book.windows] == [
            "2027-01-15T17:00:00+09:00",
            "2027-01-15T17:10:00+09:00",
        ]


def test_a_vendors_layout_is_recognised_in_a_frame():
    quotes = pl.read_csv(EXAMPLES / "quotes.csv").with_columns(pl.col("time") + 1.8e9)
    vendors = quotes.to_pandas().rename(columns={"bid": "bid_px_00", "ask": "ask_px_00"})
    vendors.index = pd.to_datetime(vendors.pop("time"), unit="s", utc=True).rename("ts_recv")
    result = floorline.order_book(vendors)
    assert result.sources[0].layout == "databento"
    assert result.windows[0].estimate == pytest.approx(
        floorline.order_book(quotes).windows[0].estimate
    )


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (SAMPLE, {"y": "delay"}, "^y: no column has this name; use one of x, y"),
        (SAMPLE, {"y": Y}, "^y: must be a name"),
        (SAMPLE, {"x": np.array([1, 2])}, "^x: must be a name"),
        (SAMPLE, {"y": "y", "y_column": "x"}, "^y: is the same as y_column"),
        (SAMPLE, {"quantil": 0.1}, "did you mean quantile"),
        (SAMPLE, {"breaks": [TIMES[3]]}, "^breaks: .*seconds from the earliest"),
        (SAMPLE, {"domain": ("2026-01-01", "2026-02-01")}, "seconds from the earliest"),
        (SAMPLE, {"quantile": 0.95, "side": "upper"}, "beyond the curve, on either side"),
        (SAMPLE, {"x": pd.Index(["x", "z"])}, "^x: no column has the list's name no. 2"),
        (SAMPLE, {"group_by": ["x", "y"]}, "^group_by: takes one column"),
        (EXAMPLES / "quotes.csv", {}, "use order_book"),
        (SAMPLE, {"model": "frontier"}, "^model: must be one of"),
        (SAMPLE.clear(), {}, "no data rows.$"),
        ({"x": [1, 2], "y": [1]}, {}, "column y has 1 rows and x has 2"),
        ({"y": [1.5, 2.5, "3,5,", 4.0]}, {}, "row 3, column y: is not a number"),
        ({"y": [1.5, 2.5, True, 4.0]}, {}, "row 3, column y: is not a number"),
        ({"y": np.ones((3, 2))}, {}, "flat list"),
        (Y, {}, "^data: must be a path"),
    ],
)
def test_a_fault_is_a_value_error_that_names_it(data, options, message):
    with pytest.raises(floorline.InvalidInputError, match=message):
        floorline.estimate(data, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"bid": "bid"}, "did you mean bid_column"), ({"trading_hours": (9, 16)}, '"09:30-16:00"')],
)
def test_a_fault_in_the_options_for_quotes_shows_the_right_form(options, message):
    with pytest.raises(floorline.InvalidInputError, match=message):
        floorline.order_book(EXAMPLES / "quotes.csv", **options)


def test_too_little_data_and_a_lost_file_have_their_own_errors(tmp_path):
    with pytest.raises(floorline.InsufficientDataError):
        floorline.estimate({"y": [1, 1, 1]})
    with pytest.raises(FileNotFoundError):
        floorline.estimate(tmp_path / "lost.csv")


def test_a_result_is_read_only_and_survives_pickling():
    result = floorline.estimate(EXAMPLES / "delays.csv", group_by="link")
    assert pickle.loads(pickle.dumps(result)).groups == result.groups
    assert {"groups", "plot"} <= set(dir(result))
    with pytest.raises(AttributeError, match="it has groups, warnings, source"):
        _ = result.estimate
    with pytest.raises(AttributeError):
        result.groups = ()


def test_a_long_result_is_cut_at_a_prompt_but_keeps_its_end():
    result = floorline.price(EXAMPLES / "quotes.csv", every=1)
    shown, printed = repr(result).split("\n"), str(result).split("\n")
    assert (len(shown), shown[-1], len(printed) > 1000) == (61, printed[-1], True)


def test_the_picture_is_the_commands(cli, tmp_path):
    path = EXAMPLES / "delays.csv"
    cli("estimate", path, "--group-by", "link", "--plot", tmp_path / "fit.png")
    assert (
        floorline.estimate(path, group_by="link").plot()._repr_png_()
        == (tmp_path / "fit.png").read_bytes()
    )


def test_one_of_many_groups_is_drawn_as_it_was_when_estimated(tmp_path):
    frame = pd.read_csv(EXAMPLES / "sine.csv").assign(link=np.arange(1000) % 20)
    result = floorline.estimate(frame, group_by="link")
    frame["y"] *= 100
    with pytest.raises(floorline.InvalidInputError, match="name one as only"):
        result.plot()
    (axes,) = result.plot(tmp_path / "fit.svg", only=7).axes
    assert axes.get_title("left").startswith("7: ")
    assert axes.get_ylim()[1] < 20
    assert "<svg" in (tmp_path / "fit.svg").read_text()


@pytest.mark.parametrize(
    ("function", "model"),
    [
        ("estimate", RegressionOptions),
        ("estimate", PointsOptions),
        ("order_book", OrderBookOptions),
        ("price", PriceOptions),
    ],
)
def test_help_lists_each_option_with_its_meaning(function, model):
    text = " ".join(pydoc.plain(pydoc.render_doc(getattr(floorline, function))).split())
    for name, field in model.model_fields.items():
        assert re.search(rf"{name}(: .*?)? {re.escape(field.description)}", text)


def test_it_works_without_pandas_and_beside_a_callers_service_module(tmp_path):
    (tmp_path / "service.py").write_text("raise SystemExit('service.py was imported')")
    script = (
        "import sys; sys.modules['pandas'] = None\n"
        "import floorline\n"
        "result = floorline.estimate({'y': [3, 1, 4, 1, 5, 9, 2, 6]}, radius=1, rate=1)\n"
        "print(result.to_polars().height, len(result.plot().axes))\n"
        "try: result.to_pandas()\n"
        "except ImportError as error: print(error)"
    )
    assert run(script, tmp_path).split(b"\n")[:2] == [
        b"1 1",
        b"to_pandas needs pandas; install it, or use to_polars",
    ]


def test_any_column_can_make_groups():
    frame = SAMPLE.to_pandas().assign(half=lambda own: pd.cut(own["x"], [0, 0.5, 1]))
    groups = floorline.estimate(frame, group_by="half").groups
    assert [(own.group, own.result.n) for own in groups] == [("(0.0, 0.5]", 63), ("(0.5, 1.0]", 62)]


@pytest.mark.parametrize("options", [{}, {"quantile": 0.2}, {"group_by": "link"}], ids=str)
@pytest.mark.parametrize(
    ("side", "line"), [(None, "lower: the data lie above"), ("upper", "upper: the data lie below")]
)
def test_the_summary_says_which_side_was_taken(options, side, line):
    path = EXAMPLES / ("delays.csv" if "group_by" in options else "sine.csv")
    assert str(floorline.estimate(path, side=side, **options)).count(line) == 1


@pytest.mark.parametrize("options", [{}, {"group_by": "size"}], ids=str)
def test_fitted_rows_line_up_with_a_filtered_pandas_frame(options):
    firms = pd.read_csv(EXAMPLES / "firms.csv").query("staff > 30").iloc[::-1]
    firms = firms.assign(size=firms["staff"] > 60)
    firms = firms.reindex([*firms.index[:5], -1, *firms.index[5:]])  # an empty row
    table = floorline.estimate(firms, **FIRMS, **options, method="convex", fitted=True).to_pandas()
    assert table["y"].equals(firms["output"].astype(float))


def test_a_streams_wrapper_comes_off_a_frame_as_off_a_file(tmp_path):
    messages = (
        {"T": t, "s": "A", "b": str(b), "B": "1", "a": str(a), "A": "2"} for t, b, a in ROWS
    )
    path = tmp_path / "stream.jsonl"
    path.write_text("\n".join(json.dumps({"stream": "a@bookTicker", "data": m}) for m in messages))
    for frame in pl.read_ndjson(path), pd.read_json(path, lines=True):
        assert floorline.order_book(frame).windows == floorline.order_book(path).windows

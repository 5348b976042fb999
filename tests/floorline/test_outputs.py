import io
from xml.etree import ElementTree

import numpy as np
import polars as pl
import pytest
from PIL import Image

import floorline
from estimators import simulate
from floorline.output import formats
from tests.helpers import EXAMPLES, ORDER_BOOK, REGRESSION, SAMPLE, answer, written

DELAYS = (EXAMPLES / "delays.csv").read_text()


def fetch(client, route, body, form):
    response = client.post(route, content=body, headers={"Accept": form.media_type})
    assert response.status_code == 200, response.text
    assert response.headers["content-type"].startswith(form.media_type)
    return response.content


def svg_text(content):
    return " ".join(ElementTree.fromstring(content).itertext())


@pytest.mark.parametrize(
    ("form", "read"),
    [
        (formats.CSV, pl.read_csv),
        (formats.PARQUET, pl.read_parquet),
        (formats.ARROW, pl.read_ipc),
        (formats.ARROW_STREAM, pl.read_ipc_stream),
    ],
)
def test_flat_tables_hold_the_jsons_numbers(client, form, read):
    route = f"{REGRESSION}?group_by=link"
    groups = answer(client.post(route, content=DELAYS))["groups"]
    table = read(io.BytesIO(fetch(client, route, DELAYS, form)))
    assert table.select("group", "estimate", "high").rows() == [
        (g["group"], g["result"]["estimate"], g["result"]["confidence_interval"]["high"])
        for g in groups
    ]
    route, quotes = f"{ORDER_BOOK}?window=5min", (EXAMPLES / "quotes.csv").read_bytes()
    windows = answer(client.post(route, content=quotes))["windows"]
    table = read(io.BytesIO(fetch(client, route, quotes, form)))
    assert table.select("start", "estimate", "ask_estimate").rows() == [
        (w["start"], w["estimate"], w["ask"]["estimate"]) for w in windows
    ]


@pytest.mark.parametrize(
    ("route", "file", "words"),
    [
        (REGRESSION, "sine.csv", ["envelope", "edge points", "95% interval", "lower side"]),
        (f"{REGRESSION}?method=lepski", "sine.csv", ["ladder", "selected"]),
        (f"{REGRESSION}?group_by=link", "delays.csv", ["Oslo", "Riga", "time (UTC)"]),
        ("/v1/points/estimate?x_column=x,y&y_column=y", "points.csv", ["first dimension"]),
        (
            f"{REGRESSION}?x_column=staff,capital&y_column=output&side=upper&method=convex",
            "firms.csv",
            ["the frontier at the row's staff,capital", "edge points", "upper side"],
        ),
        ("/v1/points/series", "points.csv", ["cosine terms"]),
        (f"{ORDER_BOOK}?window=5min", "quotes.csv", ["efficient price", "bid", "ask"]),
        (f"{ORDER_BOOK}?window=0.5", "quotes.csv", ["2,400 window(s)"]),
    ],
)
def test_pictures_name_what_they_show(client, route, file, words):
    text = svg_text(fetch(client, route, (EXAMPLES / file).read_bytes(), formats.SVG))
    assert [word for word in words if word not in text] == []


def test_a_picture_of_many_points_is_small_and_the_same_each_time(client):
    sample = simulate(n=300_000)
    body = written(pl.DataFrame({"x": sample.x, "y": sample.y}).write_ipc)
    first = fetch(client, REGRESSION, body, formats.SVG)
    assert len(first) < 600_000
    assert first == fetch(client, REGRESSION, body, formats.SVG)
    colours = Image.open(io.BytesIO(fetch(client, REGRESSION, body, formats.PNG))).getcolors(2**20)
    assert any(green > 150 and red < 10 and blue < 130 for _, (red, green, blue, _) in colours)


def test_a_callers_text_stays_text(client):
    name = "<script>$\\bad{$ \x1b 日本</script>"
    content = fetch(
        client, REGRESSION, written(SAMPLE.rename({"y": name}).write_parquet), formats.SVG
    )
    assert b"<script" not in content
    assert name.replace("\x1b", "?") in svg_text(content)
    hostile = DELAYS.replace("Oslo", "=cmd|' /C calc'!A0").replace("Riga", "@SUM(A1)")
    table = pl.read_csv(fetch(client, f"{REGRESSION}?group_by=link", hostile, formats.CSV))
    assert table["group"].to_list() == ["'=cmd|' /C calc'!A0", "'@SUM(A1)", "Porto"]


def test_no_price_is_drawn_between_a_close_and_the_next_opening():
    day = pl.read_csv(EXAMPLES / "quotes.csv")
    quotes = pl.concat([day, day.with_columns(pl.col("time") + 86_400)])
    result = floorline.order_book(quotes, window=300, trading_hours="00:00-00:20")
    x, y = result.plot().axes[0].lines[0].get_data()
    assert np.diff(x)[np.isfinite(np.diff(y))].max() == 300


def test_dates_are_shown_as_dates_and_durations_as_seconds():
    pings = pl.read_csv(EXAMPLES / "ping.csv", try_parse_dates=True)
    result = floorline.estimate(pings)
    figure = result.plot()
    figure.draw_without_rendering()
    (dated,) = figure.axes[0].child_axes
    assert {"08:00", "12:00"} <= {label.get_text() for label in dated.get_xticklabels()}
    assert "2026-03-16 08:00:00" in str(result)
    since = floorline.estimate(pings.with_columns(pl.col("time") - pings["time"][0]))
    assert "seconds" in since.plot().axes[0].get_xlabel()
    assert "UTC" not in str(since)

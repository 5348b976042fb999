"""The page in Chromium, served under a prefix through nginx."""

import json
import shutil

import numpy as np
import polars as pl
import pytest
from playwright.sync_api import expect, sync_playwright

import floorline
from benchmarks import processes
from tests.helpers import EXAMPLES, SAMPLE

HOSTILE = "<img src=x onerror=alert(1)>"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
KEY, PREFIX = "sesame", "/tools/floorline"
DELAYS = pl.read_csv(EXAMPLES / "delays.csv")


@pytest.fixture(scope="module")
def window_and_url(need, tmp_path_factory):
    chromium = need(shutil.which("chromium") or shutil.which("chromium-browser"), "Chromium")
    need(processes.NGINX, "nginx")
    expect.set_options(timeout=60_000)
    with (
        processes.floorline(api_key=KEY, root_path=PREFIX) as server,
        processes.nginx([server], tmp_path_factory.mktemp("nginx")) as front,
        sync_playwright() as playwright,
    ):
        # The page stores nothing in the browser, so the tests can be tabs of one window.
        window = playwright.chromium.launch(executable_path=chromium, args=QUIET).new_context()
        window.new_page()  # keeps it open
        yield window, front.url + PREFIX


@pytest.fixture
def page(window_and_url):
    window, url = window_and_url
    page, requested, faults = window.new_page(), [], []
    page.on("request", lambda request: requested.append(request.url))
    page.on("pageerror", lambda error: faults.append(error))
    page.goto(f"{url}/")
    enter_key(page, KEY)
    yield page
    page.close()
    assert faults == []
    assert [own for own in requested if not own.startswith((url, "data:", "blob:"))] == []


def enter_key(page, key):
    page.fill("#key", key)
    page.locator("#key").blur()


def upload(page, frame, name="data.csv"):
    file = {"name": name, "mimeType": "text/csv", "buffer": frame.write_csv().encode()}
    page.set_input_files("#file", file)


def expect_picture(page):
    expect(page.locator("#plot")).to_be_visible()
    expect(page.locator("#plot")).not_to_have_js_property("naturalWidth", 0)


def downloaded(page, text):
    with page.expect_download() as download:
        page.get_by_role("button", name=text).click()
    return download.value.path().read_bytes()


def test_from_upload_to_plot(page):
    enter_key(page, "")
    upload(page, SAMPLE.with_row_index("id").rename({"x": "when", "y": HOSTILE}), "it's.csv")
    expect(page.locator("#error")).to_contain_text("key")
    enter_key(page, KEY)
    expect(page.locator("#error")).to_contain_text("3 columns could be y")
    page.select_option("[name=y_column]", HOSTILE)
    page.select_option("[name=x_column]", "when")
    expect(page.locator("#answer")).to_contain_text(f"{floorline.estimate(SAMPLE).estimate:.4f}")
    expect(page.locator("#answer")).to_contain_text(HOSTILE)
    expect_picture(page)
    expect(page.locator("#curl")).to_contain_text("-F 'file=@it'\\''s.csv'")
    assert page.locator("img").count() == 1

    page.select_option("#example", "points")
    expect(page.locator("#curl")).to_contain_text("/v1/points/estimate")
    page.get_by_role("link", name="API reference").click()
    expect(page.get_by_role("button", name="Authorize")).to_be_visible()


def test_more_groups_than_a_picture_holds_each_get_a_row_and_a_picture(page):
    y = np.random.default_rng(0).exponential(size=6_000)
    frame = pl.DataFrame({"link": [f"L{k // 10:03}" for k in range(6_000)], "y": y})
    frame = pl.concat([frame, pl.DataFrame({"link": [HOSTILE], "y": [1.0]})])
    upload(page, frame)
    expect(page.locator("[name=group_by] option")).to_have_count(3)
    page.select_option("[name=group_by]", "link")
    rows = page.locator("#groups tbody tr")
    expect(rows.nth(1)).to_contain_text("few_observations")
    page.get_by_role("button", name="Show more of the 601").click()
    expect(rows).to_have_count(601)

    expected = floorline.estimate(frame, group_by="link")
    page.select_option("#shown", label="L599")
    expect(page.locator("#answer")).to_contain_text(rows.last.locator("td").nth(2).inner_text())
    expect_picture(page)
    assert downloaded(page, "Picture") == expected.plot(only="L599")._repr_png_()
    rows.first.click()
    expect(page.locator("#warnings")).to_contain_text("does not vary")
    expect(page.locator("#plot")).to_be_hidden()
    assert pl.read_csv(downloaded(page, "Table"))["estimate"].equals(
        expected.to_polars()["estimate"]
    )


def test_segments_are_listed_and_the_result_can_be_downloaded(page):
    page.set_input_files("#file", EXAMPLES / "ping.csv")
    expect(page.locator("#parts tbody tr")).to_have_count(5)
    expect(page.locator("#parts tbody tr").first).to_contain_text("2026-03-16T08:00:00Z")
    assert (
        json.loads(downloaded(page, "Everything"))
        == floorline.estimate(EXAMPLES / "ping.csv").to_dict()
    )
    assert pl.read_csv(downloaded(page, "Each row")).height == 1440


def test_a_file_of_quotes_opens_the_order_book_and_the_next_file_leaves_it(page):
    quotes = pl.read_csv(EXAMPLES / "quotes.csv")
    both = pl.concat(
        [quotes.with_columns(symbol=pl.lit("A")), (quotes + 600).with_columns(symbol=pl.lit("B"))]
    )
    upload(page, both)
    expect(page.locator("#model")).to_have_value("windows")
    expect(page.locator("#parts tbody tr")).to_have_count(4)
    page.select_option("#shown", label="B")
    first = floorline.order_book(both, window="5min").windows[4]
    expect(page.locator("#parts tbody tr").first).to_contain_text(f"{first.estimate:.5f}")
    expect_picture(page)
    page.select_option("#model", "prices")
    expect(page.locator("#parts")).to_contain_text("19 price(s)")

    histdata = b"".join(b"20240102 1700%02d000,1.1%03d,1.2,0\n" % (k, k) for k in range(60))
    page.set_input_files("#file", {"name": "a.csv", "mimeType": "text/csv", "buffer": histdata})
    expect(page.locator("#answer")).to_contain_text("histdata")
    upload(page, DELAYS)
    expect(page.locator("#answer")).to_contain_text("y = delay_ms")


def test_the_quantile_is_one_click_from_the_warning_that_advises_it(page):
    frame = pl.DataFrame({"y": np.random.default_rng(0).gamma(3, size=3_000)})
    upload(page, frame)
    expect(page.locator("#answer")).to_contain_text("At quantile 0.05")
    page.select_option("[name=method]", "holder")
    expect(page.locator("#warnings")).to_contain_text("in place of the method")
    page.get_by_role("button", name="Use quantile 0.05").click()
    expected = floorline.estimate(frame, quantile=0.05).estimate
    expect(page.locator("#answer")).to_contain_text(f"Mean of the 0.05 quantile{expected:.4f}")
    expect(page.locator("#warnings li")).to_have_count(0)


def test_advice_of_two_options_is_one_click_and_excursions_can_be_followed(page):
    y = 180 + np.random.default_rng(0).exponential(size=1000)
    y[50::100], y[333], y[600:630] = -1, 170, 5000
    upload(page, pl.DataFrame({"y": y}))
    expect(page.locator("#answer")).to_contain_text("1 passed under, with 30 rows")
    page.get_by_role("button", name="Use outliers keep and marks set_aside").click()
    expect(page.locator("#curl")).to_contain_text("outliers=keep&marks=set_aside")
    page.get_by_role("button", name="Use excursions follow").click()
    expect(page.locator("#answer")).not_to_contain_text("passed under")


def test_a_frontier_on_the_wrong_side_is_mended_by_a_click(page):
    page.set_input_files("#file", EXAMPLES / "firms.csv")
    expect(page.locator("#error")).to_contain_text("could be y")
    page.select_option("[name=y_column]", "output")
    page.select_option("[name=x_column]", "staff")
    expect(page.locator("#side")).to_contain_text("below the data")
    page.get_by_text("Further inputs").click()
    for name in ("capital", "energy"):
        page.get_by_role("checkbox", name=name).check()
    page.select_option("[name=method]", "convex")
    page.get_by_role("button", name="Put it above").click()
    expect(page.locator("#answer")).to_contain_text("1574.0")
    expect(page.locator("#side")).to_contain_text("above the data")

    page.select_option("#example", "frontier")
    expect(page.locator("#curl")).to_contain_text("curve=sqrt")
    page.get_by_role("button", name="Put it below").click()
    page.get_by_role("button", name="Use side upper").click()
    expect(page.locator("#side")).to_contain_text("above the data")
    expect(page.locator("#warnings li")).to_have_count(0)


def test_on_a_phone_the_answer_comes_into_view_and_nothing_is_too_wide(page):
    page.set_viewport_size({"width": 375, "height": 667})
    page.set_input_files("#file", EXAMPLES / "ping.csv")
    expect_picture(page)
    expect(page.locator("#answer")).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollWidth") == 375

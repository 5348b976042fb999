import shutil

from playwright.sync_api import expect, sync_playwright

from benchmarks import processes
from estimators import estimate_regression
from tests.helpers import SAMPLE

HOSTILE = "<img src=x onerror=alert(1)>"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def test_from_upload_to_plot(need):
    chromium = need(shutil.which("chromium") or shutil.which("chromium-browser"), "Chromium")
    table = SAMPLE.with_row_index("id").rename({"x": "when", "y": HOSTILE}).write_csv().encode()
    expect.set_options(timeout=60_000)
    with processes.floorline(api_key="sesame") as server, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page()
        requested, faults = [], []
        page.on("request", lambda request: requested.append(request.url))
        page.on("pageerror", lambda error: faults.append(error))
        page.goto(server.url)

        page.set_input_files("#file", {"name": "it's.csv", "mimeType": "text/csv", "buffer": table})
        expect(page.locator("#error")).to_contain_text("key")
        page.fill("#key", "sesame")
        page.locator("#key").blur()
        expect(page.locator("#error")).to_contain_text("3 columns could be y")
        page.select_option("[name=y_column]", HOSTILE)
        page.select_option("[name=x_column]", "when")
        expected = estimate_regression(SAMPLE["y"], SAMPLE["x"]).estimate
        expect(page.locator("#answer")).to_contain_text(f"{expected:.4f}")
        expect(page.locator("#answer")).to_contain_text(HOSTILE)
        expect(page.locator("#plot")).not_to_have_js_property("naturalWidth", 0)
        expect(page.locator("#curl")).to_contain_text("--data-binary '@it'\\''s.csv'")
        assert page.locator("img").count() == 1

        page.select_option("#example", "delays")
        expect(page.locator("#curl")).to_contain_text("curve=sine")
        page.select_option("[name=side]", "upper")
        expect(page.locator("#warnings")).to_contain_text("no_sharp_edge")
        expect(page.locator("#answer")).to_contain_text("At quantile 0.05")
        page.select_option("#example", "points")
        expect(page.locator("#curl")).to_contain_text("/v1/points/estimate")

        page.goto(f"{server.url}/docs")
        expect(page.get_by_role("button", name="Authorize")).to_be_visible()
    assert faults == []
    assert [url for url in requested if server.url not in url and not url.startswith("data:")] == []

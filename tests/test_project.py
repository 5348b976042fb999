import json
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from itertools import chain

import pytest
import yaml
from packaging.version import Version

import floorline
from benchmarks.manual import PAGES, blocks_in
from examples.make_examples import example_tables
from service.settings import Settings
from tests.helpers import EXAMPLES, REGRESSION, ROOT, answer

PACKAGES = ("estimators", "floorline", "service")
DOCS = {path.name: path.read_text() for path in PAGES}


def test_the_example_files_are_current():
    for name, table in example_tables().items():
        assert (EXAMPLES / name).read_text() == table.write_csv(), "run scripts/generate"


def test_the_api_page_shows_the_real_output(client):
    shown = json.loads(re.search(r"```json\n(.*?)```", DOCS["api.md"], re.DOTALL)[1])
    real = answer(client.post(REGRESSION, content=(EXAMPLES / "sine.csv").read_bytes()))

    def rounded(document):
        return json.loads(json.dumps(document), parse_float=lambda text: f"{float(text):.9g}")

    assert rounded(shown) == rounded(real)


def test_the_readmes_first_call_gives_what_it_says():
    result = floorline.estimate(EXAMPLES / "ping.csv")
    low, high = result.confidence_interval.low, result.confidence_interval.high
    assert f"# {result.estimate:.3f} ms, 95% interval {low:.3f} to {high:.3f}" in DOCS["README.md"]


def test_the_readmes_floor_gives_what_it_says():
    quoted = re.search(r"# (The floor is .*)", DOCS["README.md"])[1]
    printed = str(floorline.floor(EXAMPLES / "ping.csv"))
    assert [part for part in quoted.split("...") if part.strip() not in printed] == []


@pytest.mark.parametrize("block", blocks_in("python"), ids=lambda block: block.place)
def test_the_python_in_the_docs_runs(block, tmp_path, monkeypatch, capsys):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    exec(block.text, {})
    assert capsys.readouterr().out


def test_every_link_in_the_docs_leads_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings}

    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            assert not anchor or anchor in anchors(target), (page.name, name, anchor)


def test_the_docs_name_every_setting_option_and_warning(client):
    sources = "".join(p.read_text() for top in PACKAGES for p in (ROOT / top).rglob("*.py"))
    names = {f"FLOORLINE_{name.upper()}" for name in Settings.model_fields}
    names |= set(re.findall(r'Caveat\(\s*"(\w+)"', sources))
    for item in client.get("/openapi.json").json()["paths"].values():
        names |= {parameter["name"] for parameter in item.get("post", {}).get("parameters", ())}
    assert {name for name in names if f"`{name}`" not in "".join(DOCS.values())} == set()


def test_the_image_is_given_every_package():
    for package in PACKAGES:
        assert f"COPY {package} {package}" in (ROOT / "Dockerfile").read_text()
        assert f"!{package}" in (ROOT / ".dockerignore").read_text().split()


def test_the_lowest_pins_are_the_declared_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = " ".join(chain(project["dependencies"], *project["optional-dependencies"].values()))
    bounds = dict(re.findall(r"([\w-]+)>=([\d.]+)", declared))
    pins = dict(line.split("==") for line in (ROOT / "requirements/lowest.txt").read_text().split())
    assert "numpy" in bounds
    assert [n for n in bounds if Version(pins[n]) != Version(bounds[n])] == [], "run scripts/pin"


def test_the_readme_names_the_pythons_that_are_tested():
    tested = re.findall(r"Python :: (3\.\d+)", (ROOT / "pyproject.toml").read_text())
    assert f"With Python {', '.join(tested[:-1])} or {tested[-1]}," in DOCS["README.md"]


def test_compose_runs_one_read_only_container_by_default():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    assert [name for name, service in services.items() if "profiles" not in service] == [
        "floorline"
    ]
    assert all(service["read_only"] for service in services.values())


@pytest.mark.parametrize("package", PACKAGES)
def test_the_wheel_holds_every_file(package, tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        packed = set(wheel.namelist())
    files = (p for p in (ROOT / package).rglob("*") if p.is_file() and "__pycache__" not in p.parts)
    assert {path.relative_to(ROOT).as_posix() for path in files} <= packed

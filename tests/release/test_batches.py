import json
import shutil

import polars as pl
import pytest

from tests.release.observe.batches import HERE, run_batch
from tests.release.observe.exchanges import column_types
from tests.release.releases import RECORDS, each_entry
from tests.release.values import changes

pytestmark = [
    pytest.mark.skipif(not HERE.exists(), reason=f"the folders name inputs by {HERE}"),
    pytest.mark.usefixtures("in_threads"),
]


@pytest.fixture
def released(release, name):
    return RECORDS / release / "batches" / name


@pytest.fixture
def copy(released, tmp_path):
    return shutil.copytree(released, tmp_path / "batch")


def report(folder):
    return json.loads((folder / "output" / "report.json").read_text())


def results(folder):
    return pl.read_parquet(folder / "output" / "results.parquet")


def steps(folder):
    """With the time of change, since a step that is redone could write the same bytes."""
    paths = (*folder.glob("output/work/*"), *folder.glob("output/parts/*"))
    return {path.name: (path.read_bytes(), path.stat().st_mtime_ns) for path in paths}


def result_changes(old, new, columns):
    found = changes(column_types(old), column_types(new), "columns")
    return found or changes(old[columns].to_dicts(), new.to_dicts(), "rows")


@each_entry("batches")
def test_a_released_folder_is_resumed_whole(released, copy, release, name, entry):
    before = steps(copy)
    for gathered in ("results.parquet", "report.json"):
        (copy / "output" / gathered).unlink()
    assert run_batch(copy, entry["flags"]) == 0
    expected = report(released) | {"reused_parts": report(released)["parts"]}
    del expected["warnings"]
    assert changes(expected, report(copy), "report") == []
    assert before.items() <= steps(copy).items()
    assert result_changes(results(released), results(copy), results(released).columns) == []


@each_entry("batches")
def test_a_part_made_today_joins_the_released_ones(released, copy, release, name, entry):
    min(copy.glob("output/parts/*")).unlink()
    assert run_batch(copy, entry["flags"]) == 0
    assert report(copy)["reused_parts"] == report(released)["parts"] - 1
    assert result_changes(results(released), results(copy), entry["fixed_columns"]) == []


@each_entry("batches")
def test_a_new_batch_gives_the_released_rows(released, copy, release, name, entry):
    shutil.rmtree(copy / "output")
    assert run_batch(copy, entry["flags"]) == 0
    assert set(report(released)) <= set(report(copy))
    assert result_changes(results(released), results(copy), entry["fixed_columns"]) == []

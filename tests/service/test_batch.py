import json
import shutil
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from benchmarks.processes import SCRIPTS, free_port, running
from estimators import simulate_quotes
from service.batch import tasks
from tests.helpers import EXAMPLES
from tests.release.observe.batches import HERE, run_batch
from tests.release.releases import RECORDS, each_entry

DELAYS = pl.read_csv(EXAMPLES / "delays.csv")


@pytest.fixture
def to_the_last_digit(monkeypatch):
    """Plain Python and compiled code may differ there, so other processes compile as this one."""
    monkeypatch.setenv("FLOORLINE_COMPILE", "always")


@pytest.fixture
def archive(tmp_path):
    """Every group spans all three files."""
    folder = tmp_path / "archive"
    folder.mkdir()
    DELAYS[:300].write_csv(folder / "a.csv")
    DELAYS[300:600].write_parquet(folder / "b.parquet")
    DELAYS[600:].write_ndjson(folder / "c.jsonl")
    return folder


def one_process(cli, tmp_path, *arguments):
    assert cli(*arguments, "--output", tmp_path / "whole.parquet")[0] == 0
    return pl.read_parquet(tmp_path / "whole.parquet")


def report(folder):
    return json.loads((folder / "report.json").read_text())


@pytest.mark.usefixtures("to_the_last_digit")
def test_groups_that_span_files_are_estimated_whole_on_local_processes(cli, archive, tmp_path):
    options = ("--group-by", "link", "--weight", '{"type": "window", "low": 600, "high": 3000}')
    assert cli("batch", archive, *options, "--output", tmp_path / "out")[0] == 0
    expected = one_process(cli, tmp_path, "estimate", EXAMPLES / "delays.csv", *options)
    assert_frame_equal(
        pl.read_parquet(tmp_path / "out/results.parquet"), expected, check_exact=True
    )


@pytest.mark.usefixtures("in_threads")
@pytest.mark.parametrize("window", ["6h", "day --time-zone Asia/Tokyo"])
def test_windows_that_span_files_of_a_partitioned_data_set(cli, tmp_path, window):
    flags = ("--window", *window.split())
    frames = []
    for seed, symbol in enumerate(["A B", "C"]):
        q = simulate_quotes(windows=12, window=21_600, quotes_per_window=300, seed=seed)
        time = (q.time * 1000).astype(np.int64) + 1_704_153_600_000
        time[500], time[1500] = 0, time[1500] + 86_400_000
        frames.append(pl.DataFrame({"time": time, "bid": q.bid, "ask": q.ask, "symbol": symbol}))
        folder = tmp_path / "quotes" / f"symbol={symbol.replace(' ', '%20')}"
        folder.mkdir(parents=True)
        for k, piece in enumerate(frames[-1].drop("symbol").iter_slices(1000)):
            piece.write_parquet(folder / f"{k}.parquet")
    (tmp_path / "quotes/_SUCCESS").touch()
    pl.concat(frames).write_csv(tmp_path / "all.csv")
    assert cli("batch", tmp_path / "quotes", *flags, "--output", tmp_path / "out")[0] == 0
    expected = one_process(cli, tmp_path, "order-book", tmp_path / "all.csv", *flags)
    found = pl.read_parquet(tmp_path / "out/results.parquet")
    notes = ("warnings", "severity")  # a batch gives those about its files in its report
    assert_frame_equal(found.drop(notes), expected.drop(notes), check_exact=True)
    assert {w["code"] for w in report(tmp_path / "out")["warnings"]} == {"stray_times"}
    assert report(tmp_path / "out")["cleaning"]["rows"] == 7200
    assert report(tmp_path / "out")["cleaning"]["stray"] == 4


@pytest.mark.usefixtures("in_threads")
def test_a_bad_file_is_reported_and_a_second_run_redoes_only_what_changed(cli, archive, tmp_path):
    out = tmp_path / "out"
    command = ("batch", archive, "--group-by", "link", "--output", out)
    (archive / "d.csv").write_text(
        "time,link,delay_ms\n2026-03-16T08:30:00,Oslo,25\n2026-03-16T08:30:01,Oslo,slow\n"
    )
    code, _, errors = cli(*command)
    assert (code, "d.csv: row 2 (line 3)" in errors) == (6, True)
    assert pl.read_parquet(out / "results.parquet")["n"].to_list() == [300, 300, 300]

    before = {path: path.stat().st_mtime_ns for path in out.glob("parts/*")}
    (archive / "d.csv").write_text("time,link,delay_ms\n2026-03-16T08:30:00,Oslo,25\n")
    assert cli(*command)[0] == 0
    after = {path: path.stat().st_mtime_ns for path in out.glob("parts/*")}
    assert (len(after), len(before.items() & after.items()), report(out)["reused_parts"]) == (
        3,
        2,
        2,
    )
    assert pl.read_parquet(out / "results.parquet")["n"].to_list() == [301, 300, 300]


@pytest.mark.usefixtures("in_threads")
def test_the_output_must_be_empty_or_the_same_batchs(cli, archive, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    (out / "thesis.tex").touch()
    assert "not empty" in cli("batch", archive, "--group-by", "link", "--output", out)[2]
    # A folder as format 1 starts it.
    shutil.copy(Path(__file__).with_name("batch_manifest_1.json"), out / "manifest.json")
    assert cli("batch", archive, "--group-by", "link", "--output", out)[0] == 0
    assert (
        "other options"
        in cli("batch", archive, "--group-by", "link", "--rate", 1, "--output", out)[2]
    )


def warns_of_versions(folder):
    return "other_version" in [warning["code"] for warning in report(folder)["warnings"]]


@pytest.mark.skipif(not HERE.exists(), reason=f"the folders name inputs by {HERE}")
@pytest.mark.usefixtures("in_threads")
@each_entry("batches")
def test_resuming_a_released_folder_says_that_versions_mix(tmp_path, capsys, release, name, entry):
    folder = shutil.copytree(RECORDS / release / "batches" / name, tmp_path / "batch")
    min(folder.glob("output/parts/*")).unlink()
    for _ in range(2):
        assert run_batch(folder, entry["flags"]) == 0
        assert "mix two versions" in capsys.readouterr().err
        assert warns_of_versions(folder / "output")
    shutil.rmtree(folder / "output/work")
    for _ in range(2):
        assert run_batch(folder, entry["flags"]) == 0
        assert not warns_of_versions(folder / "output")


@pytest.mark.usefixtures("in_threads")
def test_a_worker_with_other_code_is_named_as_a_cause(cli, archive, tmp_path, monkeypatch):
    monkeypatch.setattr(tasks, "code_digest", lambda: "other")
    code, _, errors = cli("batch", archive, "--group-by", "link", "--output", tmp_path / "out")
    assert (code, "6 of 6 steps" in errors, warns_of_versions(tmp_path / "out")) == (0, True, True)


@pytest.mark.usefixtures("to_the_last_digit")
def test_a_dask_cluster_gives_the_same_result_though_a_worker_is_killed(cli, tmp_path):
    from distributed import Client

    rng, folder, out = np.random.default_rng(0), tmp_path / "archive", tmp_path / "out"
    frame = pl.DataFrame(
        {
            "g": rng.integers(120, size=30_000),
            "x": rng.random(30_000),
            "y": rng.exponential(size=30_000),
        }
    )
    folder.mkdir()
    for k, piece in enumerate(frame.iter_slices(5_000)):
        piece.write_parquet(folder / f"{k}.parquet")
    frame.write_parquet(tmp_path / "all.parquet")
    port = free_port()
    address, quiet = (
        f"tcp://127.0.0.1:{port}",
        ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"),
    )
    with ExitStack() as stack:
        stack.enter_context(running([SCRIPTS / "dask", "scheduler", "--port", port, *quiet]))
        worker = [SCRIPTS / "dask", "worker", address, "--nthreads", 1, "--no-nanny", *quiet]
        victim, _ = (stack.enter_context(running(worker)) for _ in range(2))
        with Client(address, timeout=120) as cluster:
            cluster.wait_for_workers(2, timeout=120)
        command = [SCRIPTS / "floorline", "batch", folder, "--group-by", "g", "--output", out]
        batch = stack.enter_context(running([*command, "--scheduler", address, "--partitions", 64]))
        while batch.poll() is None and len(list(out.glob("parts/*.parquet"))) < 5:
            time.sleep(0.005)
        victim.kill()
        done_at_the_kill = len(list(out.glob("parts/*.parquet")))
        assert batch.wait(180) == 0
    assert done_at_the_kill < report(out)["parts"]
    expected = one_process(cli, tmp_path, "estimate", tmp_path / "all.parquet", "--group-by", "g")
    assert_frame_equal(pl.read_parquet(out / "results.parquet"), expected, check_exact=True)


@pytest.mark.usefixtures("in_threads")
def test_an_odd_file_fails_alone_and_the_output_is_never_an_input(cli, archive):
    (archive / "odd.csv").write_text("time,link,delay_ms\n1,Oslo,2\n")
    for _ in range(2):
        code, _, errors = cli(
            "batch", archive, "--group-by", "link", "--output", archive / "../archive/out"
        )
        assert (code, "odd.csv" in errors, report(archive / "out")["inputs"]) == (6, True, 4)
    assert pl.read_parquet(archive / "out/results.parquet")["n"].to_list() == [300, 300, 300]

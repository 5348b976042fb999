import csv
import io
import json
import re
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest

from benchmarks.books import Flickering
from benchmarks.processes import SCRIPTS
from tests.estimators.test_forecast import queues
from tests.helpers import EXAMPLES, ORDER_BOOK, answer, codes, problem, written

PRICE, STREAM = "/v1/order-book/price", "/v1/order-book/stream"


def two_symbols():
    books = (Flickering().draw(np.random.default_rng(seed))[0] for seed in (0, 1))
    frames = (
        pl.DataFrame(book._asdict()).head(150).with_columns(symbol=pl.lit(name))
        for name, book in zip("BA", books, strict=True)
    )
    return pl.concat(frames).sort("time", maintain_order=True)


PLAIN = two_symbols()
EPOCH = PLAIN.with_columns(time=(1_700_000_000_000 + 1000 * pl.col("time")).cast(pl.Int64))
DATED = EPOCH.with_columns(pl.from_epoch("time", "ms").dt.strftime("%Y-%m-%dT%H:%M:%S-05:00"))
CLOCKS = {"seconds": PLAIN, "epoch": EPOCH, "dates": DATED}
FILES = {name: frame.write_csv().encode() for name, frame in CLOCKS.items()} | {
    "json lines": EPOCH.write_ndjson().encode(),
    "one json": EPOCH.write_json().encode(),
    "parquet": written(EPOCH.write_parquet),
    "no header": PLAIN.filter(symbol="A").drop("symbol").write_csv(include_header=False).encode(),
    "commas": b"# title\r\n"
    + PLAIN.write_csv(separator=";", decimal_comma=True, line_terminator="\r\n").encode(),
}


def by_symbol(prices):
    return sorted(prices, key=lambda snapshot: snapshot["symbol"] or "")


@pytest.fixture
def pipe(cli, monkeypatch):
    def run(data, size, *flags):
        source = io.BytesIO(data)
        stdin = SimpleNamespace(read1=lambda _: source.read(size))
        monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=stdin))
        return cli("price", "-", "--every", "30s", *flags)

    return run


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("size", [211, 10**6])
def test_the_pipe_gives_the_routes_snapshots(client, pipe, name, size):
    wanted = answer(client.post(f"{PRICE}?every=30s", content=FILES[name]))["prices"]
    code, out, _ = pipe(FILES[name], size, "--json")
    assert (code, by_symbol(map(json.loads, out.splitlines()))) == (0, wanted)
    assert len(wanted) > 30


@pytest.mark.parametrize("name", CLOCKS)
@pytest.mark.parametrize("rows", [1, 7, 1000])
def test_the_stream_gives_the_routes_snapshots(client, name, rows):
    wanted, found = answer(client.post(f"{PRICE}?every=30s", content=FILES[name])), []
    parts = CLOCKS[name].iter_slices(rows)
    messages = [p.row(0, named=True) if rows == 1 else p.to_dict(as_series=False) for p in parts]
    with client.websocket_connect(f"{STREAM}?every=30s") as socket:
        for message in [*messages, {"flush": True}]:
            socket.send_json(message)
            found += (reply := socket.receive_json())["prices"]
    assert (by_symbol(found), reply["cleaning"]) == (wanted["prices"], wanted["cleaning"])


def test_a_json_request_a_file_and_the_command_agree(client, cli, tmp_path):
    request = PLAIN.to_dict(as_series=False) | {"every": 30}
    wanted = answer(client.post(PRICE, json=request))["prices"]
    (file := tmp_path / "quotes.csv").write_bytes(FILES["seconds"])
    flags = ("--json", "--output", tmp_path / "out.csv", "--plot", tmp_path / "out.png")
    assert json.loads(cli("price", file, "--every", "30", *flags)[1])["prices"] == wanted
    assert pl.read_csv(tmp_path / "out.csv").drop("warnings", "severity").to_dicts() == wanted
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
    assert len(cli("price", file, "--every", "30")[1].splitlines()) == len(wanted) + 2


@pytest.mark.parametrize("kind", [pl.Boolean, pl.Int8])
def test_halts_come_from_a_request_a_file_and_the_stream(client, kind):
    frame = PLAIN.with_columns(halted=pl.col("time").is_between(300, 600))
    request = frame.to_dict(as_series=False)
    wanted = answer(client.post(f"{PRICE}?every=30", json=request))["prices"]
    assert {s["status"] for s in wanted if 400 < s["time"] < 600} == {"halted"}
    file = frame.cast({"halted": kind}).rename(str.upper).write_csv()
    assert answer(client.post(f"{PRICE}?every=30", content=file))["prices"] == wanted
    with client.websocket_connect(f"{STREAM}?every=30") as socket:
        socket.send_json(request)
        socket.send_json({"flush": True})
        assert (
            by_symbol(socket.receive_json()["prices"] + socket.receive_json()["prices"]) == wanted
        )


def test_the_file_the_pipe_and_the_stream_forecast_alike(client, pipe):
    frame = pl.DataFrame(queues(rows=600))
    file, query = frame.write_csv().encode(), "every=30&horizon=1s"
    wanted = answer(client.post(f"{PRICE}?{query}", content=file))["prices"]
    assert any(s["forecast"] != s["price"] for s in wanted)
    assert (
        list(map(json.loads, pipe(file, 999, "--horizon", 1, "--json")[1].splitlines())) == wanted
    )
    with client.websocket_connect(f"{STREAM}?{query}") as socket:
        found = []
        for message in [*frame.to_dicts(), {"flush": True}]:
            socket.send_json(message)
            found += socket.receive_json()["prices"]
    assert found == wanted


def test_a_horizon_without_sizes_is_noted(client):
    found = answer(client.post(f"{PRICE}?every=30&horizon=5", content=FILES["seconds"]))
    assert codes(found) == ["no_sizes"]
    assert all(s["forecast"] == (s["bid"] + s["ask"]) / 2 for s in found["prices"])


def test_a_live_pipe_prints_a_snapshot_before_its_input_ends():
    command = [SCRIPTS / "floorline", "price", "-", "--every", "10", "--json"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as run:
        run.stdin.write(b"time,bid,ask\n1,9.5,10.5\n")
        for time in (10, 20):
            run.stdin.write(b"%d,9.5,10.5\n" % (time + 1))
            assert json.loads(run.stdout.readline())["time"] == time
    assert run.returncode == 0


def test_a_trailer_that_dates_the_rows_leaves_the_pipe_on_its_clock(pipe):
    rows = (f"1000{second:02}000000000|N|AAA|9.99|10.01|R\n" for second in range(60))
    text = "Time|Exchange|Symbol|Bid_Price|Offer_Price|Quote_Condition\n" + "".join(rows)
    code, out, errors = pipe(
        (text + "100100000000000|N|AAA|9.99|10.01|R\nEND|20240305|61\n").encode(), 900, "--json"
    )
    assert (code, [json.loads(line)["time"] for line in out.splitlines()]) == (
        0,
        [36_000, 36_030, 36_060],
    ), errors


@pytest.mark.parametrize(
    "symbol", ["=A1", "@A1", '"=A1"', "a;=1+1", 'a; "+1"', "a,=1+1", "a\t=1", "a\n\n=1"]
)
def test_no_spreadsheet_finds_a_formula_in_a_symbol(client, pipe, symbol):
    def formulas(text, separator):
        rows = csv.reader(io.StringIO(text), delimiter=separator)
        return [cell for row in rows for cell in row if re.match(r'[\s"]*[=+@]', cell)]

    body = PLAIN.filter(symbol="A").with_columns(symbol=pl.lit(symbol)).write_ndjson().encode()
    table = client.post(f"{PRICE}?every=30s", content=body, headers={"Accept": "text/csv"}).text
    for text in (table, pipe(body, 10**6)[1]):
        assert len(text.splitlines()) > 10
        assert [cell for separator in ",;\t" for cell in formulas(text, separator)] == []
    assert json.loads(pipe(body, 10**6, "--json")[1].splitlines()[0])["symbol"] == symbol


@pytest.mark.parametrize(("name", "shown"), [("no header", "-"), ("seconds", "A")])
def test_the_pipe_leaves_a_plain_or_missing_symbol_as_it_is(pipe, name, shown):
    assert f"\n{shown}\t" in pipe(FILES[name], 10**6)[1]


def test_the_pipe_warns_of_late_rows(pipe):
    lines = FILES["seconds"].splitlines(keepends=True)
    code, out, errors = pipe(b"".join([*lines, lines[1]]), 500)
    assert (code, "late_rows" in errors, "1 late" in errors) == (0, True, True)
    assert out.startswith("symbol\ttime\tprice")


BAD_LINES = {
    "epoch": [
        b"[INFO] reconnecting",
        b"2025-01-01 12:00:00, WARN lost, retrying",
        b"1700000100000,149.1700000101000,149.98,150.01,A",
        b"1700000100000,oops,1,A",
        b'he said "stop',
        b"\x1b[32mINFO\x1b[0m connected",
        b"1700000100000,149.98,15",
    ],
    "json lines": [b"[INFO] reconnecting", b'{"time": 17000', b"17000", b"time,bid,ask"],
}


@pytest.mark.parametrize(("name", "bad"), [(n, bad) for n in BAD_LINES for bad in BAD_LINES[n]])
@pytest.mark.parametrize("size", [300, 10**6])
def test_a_bad_line_is_named_and_the_pipe_goes_on(pipe, name, bad, size):
    lines, numbers = FILES[name].splitlines(keepends=True)[:160], [1 + (name == "epoch"), 20, 151]
    wanted = pipe(b"".join(lines), size)[1]
    for number in numbers:
        lines.insert(number - 1, bad + b"\n")
    code, out, errors = pipe(b"".join(lines), size)
    assert (code, "3 bad line" in errors) == (0, True), errors
    assert sorted(out.splitlines()) == sorted(wanted.splitlines())
    assert list(map(int, re.findall(r"line (\d+)", errors))) == numbers


@pytest.mark.parametrize(
    "bad", [b"1700000100000,14", b"17000", b"\xff\x00\x01", b"9" * 25 + b",1,2,A"]
)
def test_a_torn_or_garbled_line_is_no_quote(pipe, bad):
    lines = FILES["epoch"].splitlines(keepends=True)
    code, out, errors = pipe(b"".join([*lines[:250], bad + b"\n", *lines[250:]]), 500)
    assert (code, "line 251:" in errors) == (0, True), errors
    assert sorted(out.splitlines()) == sorted(pipe(FILES["epoch"], 500)[1].splitlines())


def test_nuls_among_the_first_lines_do_not_make_the_pipe_binary(pipe):
    lines = FILES["epoch"].splitlines(keepends=True)
    code, _, errors = pipe(b"".join([*lines[:20], bytes(30) + b"\n", *lines[20:]]), 10**6)
    assert (code, "line 21:" in errors) == (0, True), errors


def test_the_pipe_keeps_the_clock_of_its_first_lines(client, pipe):
    """Behind the first lines, some later lots look like HHMMSS."""
    file = "time,bid,ask\n" + "".join(f"{34_200 + k / 2},9.9{k % 3},10\n" for k in range(700))
    code, out, errors = pipe(file.encode(), 400, "--json")
    wanted = answer(client.post(f"{PRICE}?every=30s", content=file))["prices"]
    assert (code, list(map(json.loads, out.splitlines())), "warning" in errors) == (
        0,
        wanted,
        False,
    )


def test_the_pipe_warns_if_its_times_turn_out_to_be_digits(pipe):
    times = (93_000 + k // 600 * 100 + k % 600 / 10 for k in range(1_300))
    file = "time,bid,ask\n" + "".join(f"{time:.1f},9.9,10\n" for time in times)
    code, _, errors = pipe(file.encode(), 10**6)
    assert (code, "HHMMSS" in errors, "late" in errors.splitlines()[-1]) == (0, True, False)


@pytest.mark.parametrize("size", [1, 10**6])
def test_a_first_time_of_zero_does_not_end_the_pipe(pipe, size):
    header, *rows = FILES["epoch"].splitlines(keepends=True)[:30]
    code, out, errors = pipe(b"".join([header, b"0,150,151,B\n", *rows]), size)
    assert (code, out, "1 stray" in errors) == (0, pipe(b"".join([header, *rows]), size)[1], True)


@pytest.mark.parametrize("flags", [("--bid-column", "symbol"), ("--time-column", "when")])
def test_a_pipe_of_which_no_line_can_be_read_is_refused(pipe, flags):
    code, out, _ = pipe(FILES["epoch"], 500, *flags)
    assert (code in (2, 3), out) == (True, "")


@pytest.mark.parametrize(
    ("query", "status", "words"),
    [
        ("", 422, "every: is required"),
        ("every=soon", 422, "every: must be"),
        ("every=5&window=5", 422, "window"),
        ("every=1ms", 413, "FLOORLINE_MAX_PRICES"),
    ],
)
def test_refusals(client, query, status, words):
    assert (
        words
        in problem(client.post(f"{PRICE}?{query}", content=FILES["seconds"]), status)["detail"]
    )


def test_no_snapshot_at_all_is_warned_of(client):
    assert codes(answer(client.post(f"{PRICE}?every=1d", content=FILES["epoch"]))) == [
        "no_snapshots"
    ]


def test_one_side_alone_is_warned_of(client):
    file = PLAIN.drop("ask").write_csv()
    assert codes(answer(client.post(f"{PRICE}?every=60", content=file))) == ["one_side_only"]


def test_a_flat_window_has_its_volatility_and_its_last_quotes(client):
    file = (EXAMPLES / "quotes.csv").read_bytes()
    window = answer(client.post(ORDER_BOOK, content=file))["windows"][0]
    flat = client.post(ORDER_BOOK, content=file, headers={"Accept": "text/csv"})
    row = pl.read_csv(flat.content).row(0, named=True)
    assert [row[f"last_{name}"] for name in window["last"]] == list(window["last"].values())
    assert [row[f"volatility{end}"] for end in ("", "_low", "_high")] == list(
        window["volatility"].values()
    )

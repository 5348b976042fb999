"""Two small batches. In each, a group or a window spans both files."""

from estimators import simulate, simulate_quotes
from tests.release.observe.batches import run_batch
from tests.release.record.exchange_cases import csv

_GROUP_NUMBERS = "estimate variance standard_error low high plug_in block_size n edge_points"


def write_batches(folder):
    sample = simulate(n=120, seed=2)
    links = ["north", "south", "east", "west"] * 30
    quotes = simulate_quotes(windows=2, window=60, quotes_per_window=120, volatility=4, seed=2)
    times = (quotes.time * 1000).astype(int) + 1_704_205_800_000
    tables = {
        "groups": csv("link,x,y", links, sample.x.round(4), sample.y.round(4)),
        "order-book": csv(
            "symbol,time,bid,ask", ["AAA", "DDD"] * 120, times, quotes.bid, quotes.ask
        ),
    }
    batches = {
        "groups": {
            "flags": ["--group-by=link", "--radius=8", "--rate=1", "--partitions=2"],
            "fixed_columns": ["group", "method", "guarantee", "error", *_GROUP_NUMBERS.split()],
        },
        "order-book": {
            "flags": ["--window=1min", "--partitions=3"],
            "fixed_columns": ["symbol", "start", "end"],
        },
    }
    for name, batch in batches.items():
        header, *rows = tables[name].splitlines(keepends=True)
        inputs = folder / name / "inputs"
        inputs.mkdir(parents=True)
        (inputs / "first.csv").write_text("".join([header, *rows[:70]]))
        (inputs / "second.csv").write_text("".join([header, *rows[70:]]))
        assert run_batch(folder / name, batch["flags"]) == 0
        parts = list((folder / name / "output" / "parts").iterdir())
        assert len(parts) > 1, "the tests keep one part and redo another"
    return batches

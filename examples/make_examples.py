"""Write the example files. All are simulated, so their true values are known."""

from pathlib import Path

import numpy as np
import polars as pl

from estimators import simulate, simulate_quotes


def firms() -> pl.DataFrame:
    """A Cobb-Douglas frontier, which each firm misses by a share with a mean of about 0.2."""
    rng, n = np.random.default_rng(1), 300
    size = rng.normal(0, 0.6, n)
    staff = np.ceil(40 * np.exp(size + rng.normal(0, 0.3, n))).astype(int)
    capital = (900 * np.exp(size + rng.normal(0, 0.4, n))).round()
    energy = (120 * np.exp(size + rng.normal(0, 0.4, n))).round(1)
    frontier = 25 * staff**0.45 * capital**0.25 * energy**0.15
    return pl.DataFrame(
        {
            "firm": [f"F{k + 1:03}" for k in range(n)],
            "staff": staff,
            "capital": capital.astype(int),
            "energy": energy,
            "output": (frontier * np.exp(-rng.exponential(0.25, n))).round(2),
        }
    )


def ping() -> pl.DataFrame:
    """A ping every ten seconds over a route that changes four times. One in a hundred is lost."""
    rng, lengths = np.random.default_rng(1), [380, 260, 140, 420, 240]
    floor = np.repeat([21.0, 26.5, 33.0, 23.5, 21.0], lengths)
    queueing = rng.exponential(1.5, floor.size) * np.where(rng.random(floor.size) < 0.05, 4, 1)
    rtt = np.where(rng.random(floor.size) < 0.01, np.nan, (floor + queueing).round(3))
    time = np.datetime64("2026-03-16T08:00:00", "ms") + 10_000 * np.arange(floor.size)
    return pl.DataFrame({"time": time, "rtt_ms": pl.Series(rtt, nan_to_null=True)})


def example_tables() -> dict[str, pl.DataFrame]:
    sine = simulate(curve="sine", n=1000, seed=1)
    points = simulate(model="points", curve="sqrt", n=500, seed=1)
    quotes = simulate_quotes(windows=4, seed=1)
    start, links = np.datetime64("2026-03-16T08:00:00", "ms"), []
    for seed, (link, floor) in enumerate({"Oslo": 20, "Porto": 35, "Riga": 28}.items()):
        delays = simulate(curve="kink", n=300, design="irregular", rate=0.5, seed=seed)
        time = start + (delays.x * 3_600_000).astype("timedelta64[ms]")
        links.append(
            pl.DataFrame({"time": time, "link": link, "delay_ms": (floor + delays.y).round(3)})
        )
    return {
        "sine.csv": pl.DataFrame({"x": sine.x, "y": sine.y.round(6)}),
        "ping.csv": ping(),
        "points.csv": pl.DataFrame({"x": points.x.round(6), "y": points.y.round(6)}),
        "delays.csv": pl.concat(links).sort("time", "link"),
        "firms.csv": firms(),
        "quotes.csv": pl.DataFrame(
            {"time": quotes.time.round(3), "bid": quotes.bid, "ask": quotes.ask}
        ),
    }


if __name__ == "__main__":
    for name, table in example_tables().items():
        table.write_csv(Path(__file__).parent / name)

"""The default answer on real timing data: python -m benchmarks.real_floors FOLDER

The folder holds latency/atlas/*.csv.gz, latency/*.csv.gz and frontier/network_delay.csv.
docs/accuracy.md says where they come from.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import polars as pl
import ruptures
from scipy import ndimage

from benchmarks.harness import estimate_regression, print_table
from estimators import Estimate
from estimators.common.arrays import Floats, Indices

_MATCHED_WITHIN = 2
_ROLLING_ROWS = 51
_GRID = 100_000
_SLOT_SECONDS = 15
_ROWS_BESIDE_STEP = 10
HALVES = {"Tuned on": slice(0, None, 2), "Held out": slice(1, None, 2), "All": slice(None)}


@dataclass(frozen=True)
class Trace:
    x: Floats
    y: Floats
    """Less the lost pings."""
    labelled: Indices
    """The first row of each segment but the first, as the data set's makers marked them."""
    as_published: tuple[Floats, Floats]


@dataclass(frozen=True)
class Outcome:
    distance: float
    """The mean distance of a floor from the 1% reference curve."""
    found: Indices | None = None
    quantile_error: float = np.nan
    """In the mean of the 5% reference curve."""
    excursion_ends: Indices = field(default_factory=lambda: np.empty(0, np.intp))


def read_trace(path: Path) -> Trace:
    frame = pl.read_csv(path, separator=";", schema_overrides={"rtt": pl.Float64})
    spelling = "%d/%m/%Y %H:%M" if "/" in frame[0, 0] else "%Y-%m-%d %H:%M:%S"
    seconds = frame[:, 0].str.to_datetime(spelling).dt.epoch("s").to_numpy().astype(float)
    x, y = seconds - seconds[0], frame["rtt"].to_numpy()
    labelled = np.unique(np.searchsorted(np.flatnonzero(y > 0), np.flatnonzero(frame["cp"])))
    return Trace(x[y > 0], y[y > 0], labelled, (x, y))


def stepped_quantile(y: Floats, starts: Indices, share: float) -> Floats:
    parts = (part for part in np.split(y, starts) if part.size)
    return np.concatenate([np.full(part.size, np.quantile(part, share)) for part in parts])


def matches(found: Indices, labelled: Indices) -> int:
    """Each label is matched once at most."""
    free = labelled.tolist()
    for row in found.tolist():
        nearest = min(free, key=lambda label: abs(label - row), default=None)
        if nearest is not None and abs(nearest - row) <= _MATCHED_WITHIN:
            free.remove(nearest)
    return labelled.size - len(free)


def steps_of_floor(trace: Trace) -> Indices:
    """The labels at which the 10% quantile moves by twice the median step between neighbours.
    The others mark a change of spread, or a stretch of a few rows."""
    parts, least = np.split(trace.y, trace.labelled), 2 * np.median(np.abs(np.diff(trace.y)))
    is_step = [
        min(before.size, after.size) >= _ROWS_BESIDE_STEP
        and abs(np.quantile(after, 0.1) - np.quantile(before, 0.1)) >= least
        for before, after in pairwise(parts)
    ]
    return trace.labelled[is_step]


def atlas_traces(folder: Path) -> list[Trace]:
    return [read_trace(path) for path in sorted(folder.glob("latency/atlas/*.csv.gz"))]


def breaks_by_ruptures(y: Floats) -> Indices:
    logs = np.log(y - y.min() + 1)
    search = ruptures.KernelCPD(kernel="linear", min_size=3).fit(logs / logs.std())
    return np.array(search.predict(pen=9)[:-1], np.intp)


def _floor(result: Estimate, x: Floats) -> Floats:
    return np.interp(x, result.envelope.x, result.envelope.y)


def _break_rows(result: Estimate, x: Floats) -> Indices:
    return np.searchsorted(x, [segment.start for segment in (result.segments or ())[1:]])


def _outcome(
    trace: Trace, floor: Floats, found: Indices | None = None, mean: float = np.nan
) -> Outcome:
    lowest, low = (stepped_quantile(trace.y, trace.labelled, share) for share in (0.01, 0.05))
    return Outcome(float(np.abs(floor - lowest).mean()), found, abs(mean - low.mean()))


def outcome_of_default(trace: Trace, as_published: bool = False) -> Outcome:
    x, (sent_x, sent_y) = trace.x, trace.as_published if as_published else (trace.x, trace.y)
    result = estimate_regression(x=sent_x, y=sent_y, envelope_points=_GRID)
    mean = estimate_regression(x=sent_x, y=sent_y, quantile=0.05).estimate
    spans = [(own.start, own.end) for own in getattr(result, "excursions", None) or ()]
    ends = np.searchsorted(x, np.reshape(spans, (-1, 2))) + np.arange(2)
    found = _outcome(trace, _floor(result, x), _break_rows(result, x), mean)
    return replace(found, excursion_ends=ends.ravel())


def outcomes(trace: Trace) -> dict[str, Outcome]:
    y, theirs = trace.y, breaks_by_ruptures(trace.y)
    their_mean = stepped_quantile(y, theirs, 0.05).mean()
    rolling = ndimage.minimum_filter1d(y, _ROLLING_ROWS)
    return {
        "Floorline": outcome_of_default(trace),
        "Floorline, lost pings left in": outcome_of_default(trace, as_published=True),
        "ruptures": _outcome(trace, stepped_quantile(y, theirs, 0.01), theirs, their_mean),
        f"Rolling minimum of {_ROLLING_ROWS}": _outcome(trace, rolling),
    }


def _atlas_rows(traces: list[Trace]) -> Iterator[list[str]]:
    results = [outcomes(trace) for trace in traces]
    for part, chosen in HALVES.items():
        for method in results[0]:
            own = [result[method] for result in results[chosen]]
            figures = ["-"] * 5
            if own[0].found is not None:
                pairs = [(o.found, t.labelled) for o, t in zip(own, traces[chosen], strict=True)]
                f1 = (
                    2
                    * sum(matches(*pair) for pair in pairs)
                    / sum(a.size + b.size for a, b in pairs)
                )
                errors = np.quantile([o.quantile_error for o in own], [0.5, 0.9])
                steps = [steps_of_floor(trace) for trace in traces[chosen]]
                recalls = [
                    sum(map(matches, found, steps)) / sum(map(len, steps))
                    for found in (
                        [o.found for o in own],
                        [np.append(o.found, o.excursion_ends) for o in own],
                    )
                ]
                figures = [f"{value:.2f}" for value in (f1, *recalls, *errors)]
            yield [part, method, f"{np.median([o.distance for o in own]):.2f}", *figures]


def _overlaps(x: Floats, y: Floats, **options: float) -> str:
    whole = estimate_regression(x=x, y=y, **options).confidence_interval
    thinned = [
        estimate_regression(x=x[first::every], y=y[first::every], **options).confidence_interval
        for every in (2, 4)
        for first in range(every)
    ]
    count = sum(part.low <= whole.high and whole.low <= part.high for part in thinned)
    return f"{whole.low:.2f} to {whole.high:.2f}; {count} of {len(thinned)}"


def _on_schedule(x: Floats, y: Floats) -> str:
    """The schedule's phase is taken as the one that the most breaks agree with."""
    rows = _break_rows(estimate_regression(x=x, y=y), x)
    phases = np.arange(0, _SLOT_SECONDS, 0.1)[:, None]
    # A break lies somewhere between two rows, which an outage can set far apart.
    next_handover = x[rows - 1] - 1 + (phases - (x[rows - 1] - 1)) % _SLOT_SECONDS
    shares = (next_handover <= x[rows] + 1).mean(axis=1)
    return (
        f"Starlink: {shares.max():.0%} of {rows.size} breaks lie within 1 s of a {_SLOT_SECONDS} s "
        f"schedule. A phase at random would have {shares.mean():.0%}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    folder = parser.parse_args().folder
    if folder is None or not (folder / "latency").is_dir():
        print("Skipped: name the folder of real data.")
        return
    traces = atlas_traces(folder)
    header = ["Traces", "Method", "Distance from the 1% curve, ms", "F1 of the breaks"]
    header += [
        "Steps found as breaks",
        "Or as ends of excursions",
        "Error at 5%: median",
        "90th percentile",
    ]
    print_table(header, _atlas_rows(traces))

    paths = [*sorted(folder.glob("latency/*.csv.gz")), folder / "frontier/network_delay.csv"]
    files = {
        path.name.partition(".")[0]: pl.read_csv(path, infer_schema_length=None)[:, -2:]
        .to_numpy()
        .T
        for path in paths
    }
    rows = [
        [name, f"{y.size:,}", _overlaps(x, y), _overlaps(x, y, quantile=0.05)]
        for name, (x, y) in files.items()
    ]
    print_table(["File", "Rows", "Boundary, ms; overlaps", "Quantile 0.05, ms; overlaps"], rows)
    print(_on_schedule(*files["starlink_seattle"]))


if __name__ == "__main__":
    main()

"""Whether answers are the same, compiled and not: python -m benchmarks.compiled_and_plain [FOLDER]

Two processes answer the seeded requests, and those for the real files in FOLDER.
"""

import argparse
import io
import json
import math
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import polars as pl

from benchmarks.against_release import Reply, replies_from
from benchmarks.harness import ROOT, print_table
from benchmarks.seeded_requests import BOOK, PRICE, REGRESSION, TABLES, Request, seeded_requests

TOLERANCE = 1e-9
# A zero that came out as rounding error has no digits to compare.
_ROUNDING_ERROR = 1e-14
_READERS = dict(
    zip(TABLES, (pl.read_csv, pl.read_parquet, pl.read_ipc, pl.read_ipc_stream), strict=True)
)


class Difference(NamedTuple):
    """The largest in one answer, as a share of the number."""

    size: float
    place: str
    status: int


def differences(compiled: Sequence[Reply], plain: Sequence[Reply]) -> list[Difference]:
    return [
        Difference(*_largest(_parsed(a), _parsed(b), ""), status=a[0])
        for a, b in zip(compiled, plain, strict=True)
    ]


def _parsed(reply: Reply) -> object:
    """A picture is drawn from the same numbers, so its status is enough."""
    status, kind, body = reply[0], reply[1].partition(";")[0], reply[2]
    if kind in _READERS:
        return {"status": status, "rows": _READERS[kind](io.BytesIO(body)).to_dicts()}
    return {"status": status, "body": json.loads(body) if kind.endswith("json") else kind}


def _largest(a: object, b: object, place: str) -> tuple[float, str]:
    if isinstance(a, list) and isinstance(b, list):
        a, b = dict(enumerate(a)), dict(enumerate(b))
    if isinstance(a, dict) and isinstance(b, dict) and a.keys() == b.keys():
        return max((_largest(a[k], b[k], f"{place}.{k}") for k in a), default=(0.0, ""))
    if type(a) is type(b) and a == b:
        return 0.0, ""
    where = f"{place} is {a!r:.80} and {b!r:.80}"
    if isinstance(a, float) and isinstance(b, float):
        size = max(abs(a), abs(b))
        return abs(a - b) / size if size > _ROUNDING_ERROR else 0.0, where
    return math.inf, where


def real_requests(folder: Path) -> Iterator[tuple[str, Request]]:
    for path in sorted((*folder.glob("timings/*"), *folder.glob("latency/atlas/*"))):
        query = {"x_column": "epoch", "y_column": "rtt"} if path.parent.name == "atlas" else {}
        for name, more in ("boundary", {}), ("quantile", {"quantile": 0.05}):
            request = Request(f"{path.name} {name}", REGRESSION, path.read_bytes(), query | more)
            yield "real delays", request
    for path in sorted((*folder.glob("markets/*"), *folder.glob("quotes/*.gz"))):
        yield "real quotes", Request(path.name, BOOK, path.read_bytes(), {"window": "30min"})
        yield "real quotes", Request(path.name, PRICE, path.read_bytes(), {"every": "1min"})


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="real data")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    requests = seeded_requests(arguments.seed)
    if arguments.folder and arguments.folder.is_dir():
        requests += real_requests(arguments.folder)
    else:
        print("Real data were skipped: no folder was found.")
    with tempfile.TemporaryDirectory() as scratch:
        trees = [(ROOT, "always"), (ROOT, "never")]
        found = differences(*replies_from(trees, [own for _, own in requests], Path(scratch)))
    by_kind = defaultdict(list)
    for (kind, request), difference in zip(requests, found, strict=True):
        by_kind[kind].append(difference)
        if difference.size > TOLERANCE:
            print(f"{kind}: {request.name}: {difference.place}")
    # Refusals are counted, since two equal ones say little.
    rows = (
        (kind, len(own), sum(d.status != 200 for d in own), f"{max(own).size:.1g}")
        for kind, own in by_kind.items()
    )
    print_table(["Kind", "Requests", "Refused", "Largest difference"], rows)
    return int(max(found).size > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())

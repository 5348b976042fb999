"""Post quotes one window at a time, as a pipeline would, and wait when the service is busy.

python examples/post_windows.py examples/quotes.csv --url http://127.0.0.1:8000
"""

import argparse
import csv
import os
import random
import time
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import httpx

ATTEMPTS = 8


def windows(path: Path, seconds: float) -> Iterator[dict[str, Any]]:
    """`path` has the columns time, bid and ask, in order of time."""
    with path.open(newline="") as file:
        for _, group in groupby(csv.DictReader(file), lambda row: float(row["time"]) // seconds):
            rows = list(group)
            columns = {name: [float(row[name]) for row in rows] for name in ("time", "bid", "ask")}
            yield {"window": seconds, **columns}


def post(client: httpx.Client, request: dict[str, Any]) -> dict[str, Any]:
    for attempt in range(1, ATTEMPTS + 1):
        response = client.post("/v1/order-book/estimate", json=request)
        if response.status_code != httpx.codes.TOO_MANY_REQUESTS or attempt == ATTEMPTS:
            break
        # The jitter keeps clients that were refused together from coming back together.
        time.sleep(float(response.headers["Retry-After"]) * attempt * random.uniform(1, 1.5))
    if response.is_error:
        raise SystemExit(f"The service answered {response.status_code}: {response.text}")
    return response.json()["windows"][0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--url", default="http://127.0.0.1:8000")
    parser.add_argument("--window", type=float, default=300, help="seconds")
    arguments = parser.parse_args()
    key = os.environ.get("FLOORLINE_API_KEY")
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    with httpx.Client(base_url=arguments.url, headers=headers, timeout=60) as client:
        for request in windows(arguments.file, arguments.window):
            window = post(client, request)
            codes = [warning["code"] for warning in window["warnings"]]
            print(window["start"], window["estimate"], window["standard_error"], *codes)


if __name__ == "__main__":
    main()

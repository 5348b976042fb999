"""Overload, and the loss of a replica, on loopback: python -m benchmarks.load"""

import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx

from benchmarks.harness import print_table
from benchmarks.http_speed import json_body, memory
from benchmarks.processes import NGINX, Server, floorline, nginx
from benchmarks.timed_calls import sine_sample
from estimators import estimate_regression

ROUTE = "/v1/regression/estimate"
JSON = {"Content-Type": "application/json"}
GIVEN = {"radius": 7.15, "rate": 1}


def storm(
    server: Server,
    clients: int,
    requests: int,
    points: int,
    midway: Callable[[], None] = lambda: None,
    options: Mapping[str, float] = GIVEN,
) -> tuple[Counter[str], float]:
    """How the requests ended, and the slowest answer of /livez meanwhile."""
    body, (x, y) = json_body(points), sine_sample(points)
    expected = estimate_regression(x=x, y=y, **options).estimate
    done, slowest = threading.Event(), [0.0]

    def probe() -> None:
        with server.client() as prober:
            while not done.wait(0.02):
                start = time.perf_counter()
                # As Kubernetes does. A kept connection would skip the queue of new ones.
                prober.get("/livez", headers={"Connection": "close"}).raise_for_status()
                slowest.append(time.perf_counter() - start)

    def send(index: int) -> str:
        if index == requests // 2:
            midway()
        try:
            response = client.post(ROUTE, params=options, content=body, headers=JSON)
        except httpx.TransportError:
            return "lost"
        if response.status_code == 429 and "Retry-After" in response.headers:
            return "429"
        return "right" if response.json().get("estimate") == expected else "wrong"

    with (
        server.client() as client,
        ThreadPoolExecutor(1) as side,
        ThreadPoolExecutor(clients) as pool,
    ):
        probing = side.submit(probe)
        try:
            outcomes = Counter(pool.map(send, range(requests)))
        finally:
            done.set()
        probing.result()
    return outcomes, max(slowest)


def main() -> None:
    def row(name: str, outcomes: Counter[str], slowest: float, resident: object) -> list[object]:
        return [
            name,
            outcomes["right"],
            outcomes["429"],
            outcomes["wrong"] + outcomes["lost"],
            f"{slowest:.2f}",
            resident,
        ]

    rows = []
    for name, options in (("smoothness and rate given", GIVEN), ("nothing given", {})):
        with floorline() as server:
            idle = memory(server.process.pid, "VmRSS")
            outcome = storm(server, clients=64, requests=1_200, points=200_000, options=options)
            time.sleep(2)
            resident = memory(server.process.pid, "VmRSS") / idle
            rows.append(row(f"64 clients, {name}", *outcome, f"{resident:.2f}"))
    if NGINX is None:
        print("Skipped the replicas: nginx is not installed.")
    else:
        with (
            floorline() as a,
            floorline() as b,
            tempfile.TemporaryDirectory() as folder,
            nginx([a, b], Path(folder)) as front,
        ):
            outcome = storm(front, clients=24, requests=200, points=200_000, midway=a.process.kill)
            rows.append(row("24 clients, one of two replicas killed", *outcome, "-"))
    header = [
        "Run",
        "Right",
        "429",
        "Wrong or lost",
        "Slowest `/livez`, s",
        "Memory after, over idle",
    ]
    print_table(header, rows)


if __name__ == "__main__":
    main()

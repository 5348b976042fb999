"""Stream quotes and print each price when it is due. If the connection is lost, resume.

python examples/stream_quotes.py examples/quotes.csv --url ws://127.0.0.1:8000
"""

import argparse
import csv
import json
import os
import random
import time
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from websockets.exceptions import ConnectionClosed, InvalidMessage, InvalidStatus
from websockets.sync.client import connect

ATTEMPTS = 8
BUSY = (429, 502, 503, 504)
REPLY_SECONDS = 60
# The service keeps nothing for a stream that broke, so the next one starts with these again.
REPLAYED_QUOTES = 2_000


def quotes(path: Path) -> Iterator[dict[str, Any]]:
    """`path` has the columns time, bid and ask, in order of time."""
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            yield {name: float(row[name]) for name in ("time", "bid", "ask")}


def prices(url: str, messages: Iterable[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """One symbol's snapshots, each once."""
    key = os.environ.get("FLOORLINE_API_KEY")
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    unsent, latest, failures = chain(messages, [{"flush": True}]), float("-inf"), 0
    recent: deque[dict[str, Any]] = deque(maxlen=REPLAYED_QUOTES)

    def remembered() -> Iterator[dict[str, Any]]:
        for message in unsent:
            recent.append(message)
            yield message

    while True:
        try:
            # A reply can be many MiB, and a pong can be late. A missing reply shows a dead service.
            with connect(
                url, additional_headers=headers, max_size=None, ping_timeout=None, proxy=None
            ) as socket:
                for message in chain(list(recent), remembered()):
                    socket.send(json.dumps(message))
                    reply, failures = json.loads(socket.recv(REPLY_SECONDS)), 0
                    if "error" in reply:
                        print("refused:", reply["error"]["detail"])
                    for snapshot in reply.get("prices", ()):
                        if snapshot["time"] > latest:
                            latest = snapshot["time"]
                            yield snapshot
            return
        except (ConnectionClosed, InvalidMessage, InvalidStatus, OSError) as error:
            failures += 1
            is_final = isinstance(error, InvalidStatus) and error.response.status_code not in BUSY
            if is_final or failures == ATTEMPTS:
                body = error.response.body.decode() if isinstance(error, InvalidStatus) else ""
                raise SystemExit(f"{error} {body}") from None
            time.sleep(failures * random.uniform(0.2, 0.4))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--url", default="ws://127.0.0.1:8000")
    parser.add_argument("--every", default="5s")
    arguments = parser.parse_args()
    url = f"{arguments.url}/v1/order-book/stream?every={arguments.every}"
    for snapshot in prices(url, quotes(arguments.file)):
        print(*(snapshot[name] for name in ("time", "price", "low", "high")))


if __name__ == "__main__":
    main()

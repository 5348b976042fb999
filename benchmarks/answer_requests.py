"""One tree's answers to pickled requests: answer_requests.py TREE REQUESTS REPLIES

It runs with only that tree on its path, so it may import nothing of benchmarks/.
"""

import pickle
import sys
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from fastapi.testclient import TestClient

from service.http.app import create_app


def reply_to(request: Any, client: TestClient) -> tuple[int, str, bytes]:
    response = client.post(
        request.path,
        content=request.body,
        params=request.query,
        files=request.files,
        headers={"Accept": request.accept},
    )
    return response.status_code, response.headers["content-type"], response.content


def answer_requests(tree: Path, requests_file: Path, replies_file: Path) -> None:
    client = TestClient(create_app(), raise_server_exceptions=False)
    requests = pickle.loads(requests_file.read_bytes())
    replies = [reply_to(SimpleNamespace(**fields), client) for fields in requests]
    # An installed Floorline could stand in for a missing package, and then agree with itself.
    for package in {"estimators", "service", "floorline"} & sys.modules.keys():
        if Path(sys.modules[package].__path__[0]).parent != tree:
            sys.exit(f"{package} was not imported from {tree}")
    replies_file.write_bytes(pickle.dumps(replies))


if __name__ == "__main__":
    answer_requests(*map(Path, sys.argv[1:]))

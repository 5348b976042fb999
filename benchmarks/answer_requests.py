"""One tree's answers to pickled requests: answer_requests.py TREE REQUESTS REPLIES

It runs with only that tree on its path, so it may import nothing of benchmarks/.
"""

import pickle
import sys
from pathlib import Path
from types import SimpleNamespace

from fastapi.testclient import TestClient

from service.http.app import create_app


def answer_requests(tree: Path, requests_file: Path, replies_file: Path) -> None:
    client, replies = TestClient(create_app(), raise_server_exceptions=False), []
    for fields in pickle.loads(requests_file.read_bytes()):
        request = SimpleNamespace(**fields)
        response = client.post(
            request.path,
            content=request.body,
            params=request.query,
            files=request.files,
            headers={"Accept": request.accept},
        )
        replies.append((response.status_code, response.headers["content-type"], response.content))
    # An installed Floorline could stand in for a missing package, and then agree with itself.
    for package in {"estimators", "service", "floorline"} & sys.modules.keys():
        if Path(sys.modules[package].__path__[0]).parent != tree:
            sys.exit(f"{package} was not imported from {tree}")
    replies_file.write_bytes(pickle.dumps(replies))


if __name__ == "__main__":
    answer_requests(*map(Path, sys.argv[1:]))

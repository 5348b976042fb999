import os
from unittest.mock import Mock

import pytest
import uvicorn
from fastapi.testclient import TestClient

from benchmarks import processes
from service.http.app import create_app
from service.http.server import serve
from service.settings import Settings


@pytest.fixture
def client_with():
    return lambda **settings: TestClient(create_app(Settings(**settings)))


@pytest.fixture
def uvicorn_config(monkeypatch):
    """What `serve` would run, without its logging and the warm-up."""
    monkeypatch.setattr(uvicorn, "run", run := Mock())

    def config(**changes):
        serve(settings := Settings(drain_seconds=0, **changes))
        quiet = {"factory": False, "log_config": None, "lifespan": "off"}
        return uvicorn.Config(create_app(settings), **run.call_args.kwargs | quiet)

    return config


@pytest.fixture(scope="session")
def server():
    with processes.floorline() as running:
        yield running


@pytest.fixture(scope="session")
def need():
    def check(program, name):
        if program is None:
            assert not os.environ.get("CI"), f"CI has to install {name}"
            pytest.skip(f"{name} is not installed")
        return program

    return check

import os

import pytest
from fastapi.testclient import TestClient

from benchmarks import processes
from service.http.app import create_app
from service.settings import Settings


@pytest.fixture
def client_with():
    return lambda **settings: TestClient(create_app(Settings(**settings)))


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

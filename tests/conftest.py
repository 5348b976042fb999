import gc
from concurrent.futures import ThreadPoolExecutor

import polars as pl
import pytest
from fastapi.testclient import TestClient
from hypothesis import HealthCheck, settings

from service.batch import driver
from service.cli import main
from service.http.app import create_app

# The same examples at every run. Kernels compile on first use, so there is no deadline.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """The modules and the tests stay to the end, so the garbage collector need not visit them."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.fixture(scope="session", autouse=True)
def _other_processes_run_as_usual():
    """Small work in a command or a worker then does not pay for starting numba."""
    pl.thread_pool_size()  # fixes this process's pool
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FLOORLINE_COMPILE", "auto")
        patch.delenv("POLARS_MAX_THREADS")
        yield


@pytest.fixture(scope="session")
def client():
    return TestClient(create_app())


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def in_threads(monkeypatch):
    """Spares the tests that are not about processes the time to start some."""
    monkeypatch.setattr(driver, "ProcessPoolExecutor", lambda count, _: ThreadPoolExecutor(count))

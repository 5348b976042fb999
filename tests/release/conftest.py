import pytest

from tests.release.observe.settings import default_environment


@pytest.fixture(autouse=True)
def _default_settings():
    with default_environment():
        yield

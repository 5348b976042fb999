"""The settings, with their ranges and defaults."""

import os
from contextlib import contextmanager
from unittest import mock

from service.settings import Settings
from tests.release.observe.schema_form import plain


@contextmanager
def default_environment():
    kept = {name: v for name, v in os.environ.items() if not name.upper().startswith("FLOORLINE_")}
    with mock.patch.dict(os.environ, kept, clear=True):
        yield


def describe_settings():
    """A default that is computed, like the number of cores, is not in the schema."""
    return plain(Settings.model_json_schema())["properties"]

"""Reading the records. Every folder in records/ is a release, and every release is tested."""

import functools
import json
from pathlib import Path

import pytest

RECORDS = Path(__file__).parent / "records"
RELEASES = sorted(folder.name for folder in RECORDS.glob("*/"))


@functools.cache
def recorded(release, topic):
    return json.loads((RECORDS / release / f"{topic}.json").read_text(encoding="utf-8"))


def each_entry(topic, section=None):
    """Parametrize a test by `release`, and by the `name` and `entry` of each item of a record."""
    cases = []
    for release in RELEASES:
        entries = recorded(release, topic)[section] if section else recorded(release, topic)
        cases += [pytest.param(release, *e, id=f"{release}-{e[0]}") for e in entries.items()]
    return pytest.mark.parametrize(("release", "name", "entry"), cases)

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
    cases = [pytest.param(*e, id=f"{e[0]}-{e[1]}") for e in entries(topic, section)]
    assert cases, f"no release has {topic} {section}"
    return pytest.mark.parametrize(("release", "name", "entry"), cases)


def entries(topic, section=None):
    """A release has no record of what it did not yet offer."""
    for release in RELEASES:
        if (RECORDS / release / f"{topic}.json").exists():
            record = recorded(release, topic)
            items = record.get(section, {}) if section else record
            yield from ((release, *item) for item in items.items())

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import pytest

from estimators.common.records import cached_property, changed


@dataclass(frozen=True)
class Record:
    meeting: threading.Barrier | None = None
    size: int = 1

    @cached_property
    def place(self):
        return self.meeting.wait(20)


def test_two_records_compute_a_property_at_once_and_only_once():
    meeting = threading.Barrier(2)
    records = [Record(meeting), Record(meeting)]
    with ThreadPoolExecutor() as threads:
        places = list(threads.map(lambda record: record.place, records))
    assert (sorted(places), [record.place for record in records]) == ([0, 1], places)


def test_a_change_leaves_the_original_and_takes_no_unknown_field():
    record = Record()
    assert (changed(record, size=2), record) == (Record(size=2), Record(size=1))
    with pytest.raises(TypeError, match="no field length"):
        changed(record, length=2)

"""Other programs' spellings of a time, and their zones."""

from datetime import datetime, timedelta

import pytest

from tests.floorline.reading import observed, refusal, warned

TIMES = [datetime(2024, 1, 31, 9, 58) + timedelta(seconds=7.125 * k) for k in range(40)]


def times_in(cells, header="time"):
    rows = "".join(f'"{cell}",{k % 5}.5\n' for k, cell in enumerate(cells))
    return observed(f"{header},y\n{rows}").frame["x0"].to_list()


@pytest.mark.parametrize(
    ("layout", "cut", "hours"),
    [
        ("%Y.%m.%dD%H:%M:%S.%f000", 0, 0),
        ("%Y%m%d %H%M%S%f", 3, 0),
        ("%Y%m%d%H%M%S%f", 3, 0),
        ("%Y%m%d-%H:%M:%S.%f", 3, 0),
        ("%d%b%Y:%H:%M:%S.%f", 0, 0),
        ("%d/%b/%Y:%H:%M:%S.%f +0100", 0, 1),
        ("%Y-%m-%d %H:%M:%S.%f EST", 0, -5),
        ("%Y-%m-%d %I:%M:%S.%f %p PDT", 0, -7),
        ("%d.%m.%Y %H:%M:%S.%f MESZ", 0, 2),
        ("%d.%m.%Y %H:%M:%S.%f GMT+0200", 0, 2),
        ("%Y-%m-%d %H:%M:%S.%f ACST", 0, 9.5),
        ("%Y-%m-%d %H:%M:%S.%f -0600 CST", 0, -6),
        ("%Y-%m-%dT%H:%M:%S.%f+01:00[Europe/Oslo]", 0, 1),
    ],
)
def test_each_spelling_gives_the_time_in_utc(layout, cut, hours):
    cells = [(time + timedelta(hours=hours)).strftime(layout) for time in TIMES]
    assert times_in(cell[: len(cell) - cut] for cell in cells) == TIMES


def test_abbreviations_may_change_with_the_clocks():
    first, second = times_in(["2024-11-03 01:30:00 EDT", "2024-11-03 01:10:00 EST"])
    assert second - first == timedelta(minutes=40)


@pytest.mark.parametrize("zone", ["CST", "IST", "BST", "XYZ"])
def test_an_abbreviation_of_several_zones_is_refused(zone):
    assert "no single time zone" in refusal(times_in, [f"{time} {zone}" for time in TIMES])


@pytest.mark.parametrize("layout", ["0D%H:%M:%S.%f", "0 days %H:%M:%S.%f", "%H%M%S%f", "%H%M%S.%f"])
def test_times_of_day(layout):
    cells = [time.strftime(layout) for time in TIMES]
    assert [time.time() for time in times_in(cells)] == [time.time() for time in TIMES]


def test_numbers_are_a_clock_only_where_they_skip_as_one_does():
    clock = [f"{time:%H%M%S}".lstrip("0") for time in TIMES]
    body = "time,y\n" + "".join(f"{cell},1.5\n" for cell in clock)
    assert "HHMMSS" in warned(observed(body))["clock_guessed"]
    assert times_in(clock, "x") == list(map(int, clock))
    with_outage = [*range(50), *range(100, 150)]
    for counts in (range(50), with_outage, range(0, 4000, 100), range(93_000, 93_400, 7)):
        assert times_in(counts) == list(counts)

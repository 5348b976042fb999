"""A floor's sentences and its picture. The floors are written out, so the words can be exact."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import floorline
from estimators.floor.results import Change, Drift, Latest
from estimators.results import ConfidenceInterval, Excursion, Parameter, Segment
from floorline.output.floor_sentences import rounded
from floorline.output.summary import summarise
from floorline.output.x_scale import XScale
from floorline.schemas.floor import Extent, FloorResponse
from floorline.schemas.responses import Source

DAY = 86_400


def limits(low, high):
    return ConfidenceInterval(low, high, 0.95, "finite_sample")


def change(at, size, provisional=False):
    return Change(at, size, limits(size - 0.21, size + 0.21), provisional)


def source(x="time", **more):
    used = {"x": x, "y": "rtt"}
    return Source(format="csv", columns=(x, "rtt"), used=used, rows=1, skipped_lines=0, **more)


DATED = {"x_origin": "2016-10-14T21:17:00Z", "x_unit": "seconds"}
TRACE = FloorResponse(
    latest=Latest(177.712, limits(177.59, 177.83), 24 * DAY),
    changes=(change(DAY, 11.04), change(24 * DAY, -0.912)),
    drift=Drift(0.001 / DAY, limits(-0.0021 / DAY, 0.0042 / DAY)),
    estimate=181.6112,
    variance=1e-4,
    standard_error=0.01,
    confidence_interval=limits(181.601, 181.655),
    block_size=DAY,
    n=9962,
    parameters={"quantile": Parameter(0.05, "default")},
    warnings=(),
    extent=Extent(0, 28 * DAY, 9962),
    source=source(**DATED, units={"y": "ms"}),
    side="lower",
)


def said(**changed):
    return " ".join(summarise(replace(TRACE, **changed)).split())


def test_the_sentences():
    assert summarise(TRACE).splitlines()[:5] == [
        "The floor is 177.7 ms (177.6 to 177.8), since 7 November 2016, 21:17 UTC.",
        "It changed twice, last by -0.9 ms (-1.1 to -0.7).",
        "Between changes it does not drift, though -0.002 to +0.004 ms a day is still possible.",
        "Its mean over 9,962 rows is 181.61 ms (181.60 to 181.66).",
        "The floor is the curve with 5% of the rows below it. Ranges are 95% intervals.",
    ]


def test_a_floor_that_has_moved_since_its_last_change_has_not_held_its_level():
    def segments(mean):
        earlier = Segment(0, 23.9 * DAY, 9000, 181.7, limits(181.6, 181.8))
        return earlier, Segment(24 * DAY, 28 * DAY, 962, mean, limits(mean - 0.1, mean + 0.1))

    text = said(drift=Drift(0.5 / DAY, limits(0.38 / DAY, 0.62 / DAY)), segments=segments(176.7))
    assert "177.7 ms (177.6 to 177.8) at the last row." in text
    assert "(-1.1 to -0.7), on 7 November 2016, 21:17 UTC." in text
    assert "it drifts by +0.5 ms a day (+0.4 to +0.6)." in text
    slight = said(
        drift=Drift(0.005 / DAY, limits(0.0038 / DAY, 0.0062 / DAY)), segments=segments(177.7)
    )
    assert "(177.6 to 177.8), since 7 November" in slight
    assert "it drifts by +0.005 ms a day" in slight


def test_the_other_cases_are_worded():
    assert "provisional" not in said()
    assert "once, by +3.0 ms (+2.8 to +3.2). That change is provisional" in said(
        changes=(change(24 * DAY, 3, provisional=True),)
    )
    level = said(changes=(), latest=replace(TRACE.latest, since=0))
    assert "No change of level was found since 14 October 2016, 21:17 UTC. It does not" in level
    assert "drift cannot be told" in said(drift=None)
    ceiling = said(side="upper", parameters={"quantile": Parameter(0.1, "given")})
    assert "The ceiling is the curve with 10% of the rows above it" in ceiling
    assert "floor" not in ceiling
    assert "is 177.7 (177.6 to 177.8), since x = 2073600." in said(source=None)


def test_long_lists_are_cut_to_the_largest_and_the_latest():
    sizes = [1000 + k if k % 20 == 0 else k + 1 for k in range(145)]
    many = {
        "changes": tuple(change(k, size) for k, size in enumerate(sizes)),
        "excursions": tuple(Excursion(k, k, 900 - k) for k in range(40)),
        "source": None,
    }

    def listed(word, **more):
        lines = summarise(replace(TRACE, **many, **more)).split(word)[1].split("\n\n")[0]
        return [int(line.split()[0]) for line in lines.splitlines()[2:]]

    assert listed("Its largest and latest") == [40, 60, 80, 100, 120, *range(140, 145)]
    assert listed("Its changes", lists_changes=True) == list(range(145))
    assert listed("40 excursions") == [0, 1, 2, 37, 38, 39]


@pytest.mark.parametrize(
    ("numbers", "texts"),
    [
        ((214_956_123, 214_100_000, 215_900_000), ("215,000,000", "214,100,000", "215,900,000")),
        ((0.00123456, 0.00123, 0.00124), ("0.001235", "0.001230", "0.001240")),
        ((-0.004, -0.5, 0.5), ("0.0", "-0.5", "0.5")),
        ((5, 0.03, 10, True), ("+5.00", "+0.03", "+10.00")),
        ((247.2, 228.9, 268.1), ("247", "229", "268")),
        ((0, 0, 0), ("0", "0", "0")),
        ((21.5, 21.5, 21.5), ("21.50", "21.50", "21.50")),
        ((2e-20, 1e-20, 4e-20), ("2e-20", "1e-20", "4e-20")),
    ],
)
def test_digits_suit_the_interval(numbers, texts):
    assert rounded(*numbers) == texts


EPOCH_MS = {"units": {"x": "ms"}, "x_is_epoch": True}
EPOCH_NS = {"units": {"x": "ns"}, "x_is_epoch": True, "x_origin": str(17 * 10**17)}
CLOCK = {"x_origin": "1970-01-01T09:30:00Z", "x_unit": "seconds"}


@pytest.mark.parametrize(
    ("read", "extent", "words", "period"),
    [
        (source(**DATED), (0, 300, 300), "14 October 2016, 21:22:00 UTC", (60, "a minute")),
        (source(**DATED), (0, 3500, 20), "14 October 2016, 22:15 UTC", (3600, "an hour")),
        (
            source(x_origin="2020-01-01T00:00:00Z", x_unit="seconds"),
            (0, 366 * DAY, 367),
            "1 January 2021",
            (365.25 * DAY, "a year"),
        ),
        (
            source(**EPOCH_MS),
            (17e11 - 1e3 * DAY, 17e11, 100),
            "14 November 2023, 22:13 UTC",
            (1e3 * DAY, "a day"),
        ),
        (
            source(**EPOCH_NS),
            (0, 25e8, 99),
            "14 November 2023, 22:13:22.500 UTC",
            (1e9, "a second"),
        ),
        (source(**CLOCK), (0, DAY, 100), "1d 09:30:00", (DAY, "a day")),
        (source("t", units={"x": "min"}), (0, 90, 100), "t = 90", (60, "an hour")),
        (source("t", units={"x": "km"}), (0, 250, 100), "t = 250", (100, "per 100 km")),
        (source(x_origin=str(2**62)), (0, 5, 6), f"time = {2**62 + 5}", (1, "per unit of time")),
        (source("seq"), (1, 3000, 3000), "seq = 3000", (1000, "per 1,000 of seq")),
        (None, (1 / 200, 1, 200, np.arange(11, 211)), "row 210", (0.5, "per 100 rows")),
    ],
)
def test_x_is_put_as_the_file_had_it(read, extent, words, period):
    scale = XScale.of(read, Extent(*extent))
    assert scale.words(extent[1]) == words
    assert scale.period() == (pytest.approx(period[0]), period[1])


ERRORS = np.random.default_rng(0).exponential(0.5, 600)
STEP = np.repeat([20.0, 30.0], 300) + ERRORS


def test_rows_are_numbered_as_in_the_file():
    y = [None] * 5 + STEP.tolist()
    assert "row 306" in str(floorline.floor({"y": y}))
    both = {"y": np.repeat(STEP, 2), "link": ["a", "b"] * 600}
    a, b = str(floorline.floor(both, group_by="link")).splitlines()[1:3]
    assert (" 601 " in a, " 602 " in b) == (True, True)


def test_a_known_drift_is_given_by_the_hour():
    seconds = 12 * np.arange(600)
    text = str(floorline.floor({"t (s)": seconds, "heap_MB": 50 + 8 * seconds / 3600 + ERRORS}))
    slope, rest = text.split("drifts by ")[1].split(" ", 1)
    assert float(slope) == pytest.approx(8, abs=0.2)
    assert rest.startswith("MB an hour")


def drawn(figure):
    return {line.get_label(): line for line in figure.axes[0].lines}


@pytest.mark.parametrize("sign", [1, -1])
def test_spikes_do_not_press_the_floor_flat(sign):
    y = sign * np.where(np.arange(600) % 15 == 7, 5000 * ERRORS + 100, STEP)
    figure = floorline.floor({"rtt_ms": y}, side="lower" if sign > 0 else "upper").plot()
    low, high = sorted(sign * np.array(figure.axes[0].get_ylim()))
    assert 10 < low < 20 < 30 < high < 45
    lines = drawn(figure)
    assert len(lines["rows out of view"].get_xdata()) == 40
    assert lines["rise" if sign > 0 else "fall"].get_xdata() == pytest.approx([301])
    assert (figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()) == ("row", "rtt_ms")


@pytest.mark.parametrize(
    ("x", "label"),
    [
        (np.timedelta64(9, "h") + np.arange(600).astype("m8[s]"), "09:05:00"),
        (np.datetime64("2024-03-01T00") + np.arange(600), "09 Mar"),
        (1_709_251_200 + 3600 * np.arange(600), "09 Mar"),
    ],
)
def test_the_axis_shows_times(x, label):
    figure = floorline.floor({"time": x, "y": STEP}).plot()
    figure.draw_without_rendering()
    assert label in [tick.get_text() for tick in figure.axes[0].get_xticklabels()]


def test_a_provisional_change_is_drawn_apart():
    days = pl.date_range(pl.date(2024, 1, 1), pl.date(2025, 8, 22), eager=True)
    y = STEP - 20 * (np.arange(600) >= 588)
    figure = floorline.floor({"day": days, "y": y}).plot()
    lines = drawn(figure)
    assert "fall" not in lines
    first = days.to_physical()[0]
    assert lines["rise"].get_xdata() - first == pytest.approx([300])
    assert lines["provisional fall"].get_xdata() - first == pytest.approx([588])
    assert figure.axes[0].get_xlabel() == "day (UTC)"

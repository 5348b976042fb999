"""What a pandas frame holds in its index."""

import numpy as np
import pandas as pd
import pytest

import floorline
from tests.estimators.helpers import codes
from tests.helpers import EXAMPLES

DAYS = pd.date_range("2024-01-01", periods=200)
Y = 20 + np.arange(200) / 4 + np.random.default_rng(0).exponential(size=200)
SHUFFLED = np.random.default_rng(1).permutation(200)
EXPECTED = floorline.estimate({"y": Y}).estimate


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(DAYS.date),
        DAYS.strftime("%Y-%m-%d"),
        DAYS.strftime("%d.%m.%Y"),
        pd.Index(1_700_000_000 + 60 * np.arange(200)),
        pd.Index(1800 + np.arange(200)),
        DAYS.rename("rtt"),
    ],
    ids=["objects", "text", "German", "epochs", "years", "named as the series"],
)
@pytest.mark.parametrize("beside", [{}, {"site": "Oslo"}])
def test_an_index_puts_unsorted_rows_in_order(index, beside):
    frame = pd.Series(Y, index, name="rtt").iloc[SHUFFLED].to_frame().assign(**beside)
    assert floorline.estimate(frame).estimate == pytest.approx(EXPECTED, abs=0.01)


def test_shuffled_row_numbers_leave_the_order_as_sent_and_are_warned_of():
    shuffled = floorline.estimate(pd.Series(Y).iloc[SHUFFLED])
    assert shuffled.estimate == floorline.estimate({"y": Y[SHUFFLED]}).estimate
    mended = floorline.estimate(pd.Series(Y).iloc[SHUFFLED], **shuffled.warnings[0].remedy)
    assert mended.estimate == pytest.approx(EXPECTED, abs=0.01)
    joined = floorline.estimate(pd.concat([pd.Series(Y[:100]), pd.Series(Y[100:])]))
    assert (joined.estimate, joined.severity) == (EXPECTED, "none")


def test_an_index_of_dates_is_x_beside_other_numbers_unless_none_is_wanted():
    frame = pd.DataFrame({"rtt": Y, "size": SHUFFLED}, DAYS.date)
    assert floorline.estimate(frame, y="rtt").source.used["x"] == "index[0]"
    assert floorline.estimate(frame["rtt"], x="").estimate == EXPECTED


@pytest.mark.parametrize("keys", [("web1", "web2"), (1, 2)])
@pytest.mark.parametrize("index", [None, DAYS])
def test_the_keys_of_a_concatenation_can_be_the_groups(keys, index):
    both = pd.concat([pd.Series(Y, index), pd.Series(Y + 30, index)], keys=keys)
    (warning,) = (own for own in floorline.estimate(both).warnings if own.code == "several_series")
    groups = floorline.estimate(both, **warning.remedy).groups
    assert [g.group for g in groups] == list(map(str, keys))
    assert [g.result.estimate for g in groups] == pytest.approx([EXPECTED, EXPECTED + 30], abs=0.01)


def test_an_index_beside_another_x_is_noted_and_changes_no_column():
    frame = pd.DataFrame({"t": DAYS.astype(str), "rtt": Y})
    for index in (DAYS.date, [f"run {k}" for k in range(200)]):
        result = floorline.estimate(frame.set_axis(index))
        assert result.source.used == {"x": "t", "y": "rtt"}
        assert "index_unused" in codes(result)
    for plain in (
        frame[::2],
        frame.assign(t=DAYS).iloc[SHUFFLED],
        frame.set_index("t", drop=False),
    ):
        assert floorline.estimate(plain).source.columns == ("t", "rtt")


def test_quotes_take_their_times_from_an_index_of_text():
    quotes = pd.read_csv(EXAMPLES / "quotes.csv").head(900)
    quotes["time"] = (DAYS[0] + pd.to_timedelta(quotes["time"], "s")).astype(str)
    indexed = quotes.set_index("time").rename_axis(None)
    assert floorline.order_book(indexed).windows == floorline.order_book(quotes).windows

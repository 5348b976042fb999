"""Which column plays which part, and at what scale."""

import polars as pl
import pytest

from floorline.reading.roles.observations import read_observations
from floorline.reading.table import Table
from floorline.schemas.files import TableOptions
from tests.floorline.reading import observed, refusal, warned


def test_observations_know_their_places_in_the_table():
    table = Table(pl.DataFrame({"x": [3, 2, None, 0], "y": [1.0, None, 2.0, 3.0]}), "parquet")
    data = read_observations(table, TableOptions(), needs_x=False)
    assert (data.frame["row"].to_list(), data.all_rows.height) == ([0, 3], 4)


Y = [20 + k * k % 7 / 4 for k in range(100)]


def rows(header, row):
    return header + "\n" + "".join(row(k, y) + "\n" for k, y in enumerate(Y))


@pytest.mark.parametrize("unit", [1, 10**3, 10**6, 10**9])
def test_an_epoch_column_is_not_y(unit):
    body = rows("", lambda k, y: f"{y},{(1_700_000_000 + 60 * k) * unit}")
    assert observed("delay,stamp" + body).roles.used() == {"x": "stamp", "y": "delay"}
    assert "epoch times" in refusal(observed, body)
    arrivals = rows("frame,time", lambda k, _: f"{k},{(1_700_000_000 + k) * unit}")
    assert "epoch times" in refusal(observed, arrivals)
    assert observed(arrivals, y_column="time").roles.x == ["frame"]


def test_large_sums_are_no_epochs():
    body = rows("year,revenue", lambda k, _: f"{1920 + k},{10**9 + 10**7 * k}")
    assert observed(body).roles.y == "revenue"


def test_epochs_that_change_their_unit_are_refused():
    body = rows("t,delay", lambda k, y: f"{(1_700_000_000 + k) * (1 if k < 70 else 1000)},{y}")
    assert "row 71 (line 72), column t: changes the unit" in refusal(observed, body)
    growing = rows("size,cost", lambda k, y: f"{10**9 * 1.1**k},{y}")
    assert observed(growing).frame.height == 100


@pytest.mark.parametrize(
    ("delimiter", "mark", "other"), [(";", ",", "point"), ("\t", ".", "comma")]
)
def test_a_convention_that_decides_a_thousandfold_question_says_so(delimiter, mark, other):
    body = rows(f"x{delimiter}y", lambda k, y: f"{k}{delimiter}{y:.3f}".replace(".", mark))
    data = observed(body)
    assert data.frame["y"].to_list() == Y
    assert f'decimal="{other}"' in warned(data)["decimal_guessed"]
    settled = observed(body, decimal=other)
    assert (settled.frame["y"][0], settled.warnings) == (20_000, ())
    assert observed(f"{body}100{delimiter}0{mark}5\n").warnings == ()


def test_a_last_row_that_sums_the_others_is_warned_of():
    body = rows("y", lambda _, y: str(y)) + str(sum(Y))
    assert "row 101" in warned(observed(body))["total_among_rows"]


def test_messages_name_the_real_cause():
    unknown_time = rows("x,y", lambda k, y: f"2024-W01-2 09:{k % 60:02}h,{y}")
    assert "a spelling that is not known" in refusal(observed, unknown_time)
    assert "decimal" not in refusal(observed, unknown_time)
    assert "decimal" not in refusal(observed, "x,y\n1,2.5\n2,slow 3\n")
    assert "infinite" in refusal(observed, "x,y\n1,2.5\n2,+Inf\n")
    assert "control character on line 3" in refusal(observed, "x,y\n1,2.5\n2,\0\n")
    for header in ("time,bid,ask", "ts_recv,bid_px_00,ask_px_00"):
        quotes = rows(header, lambda k, y: f"{k},{y},{y + 1}")
        assert "use order-book" in refusal(observed, quotes)
        assert observed(quotes, x_column="1", y_column="2").frame["y"].to_list() == Y
    for header in ("bid,ask", "price,side", "b,a,s,T"):
        assert "use order-book" in refusal(observed, rows(header, lambda _, y: f"{y},{y + 1}"))


def test_a_date_and_a_clock_under_other_names_are_one_x():
    data = observed(rows("Datum,Uhrzeit,rtt", lambda k, y: f"2024-01-02,9:{k % 60:02},{y}"))
    assert str(data.frame["x0"][5]) == "2024-01-02 09:05:00"


def test_three_decimals_between_blanks_raise_no_question():
    data = observed(rows("x y", lambda k, y: f"{k} {y:.3f}"))
    assert (data.frame["y"].to_list(), data.warnings) == (Y, ())


def test_an_output_among_the_inputs_is_warned_of():
    text = "area,labour,crop\n1,2,3\n4,5,7"
    assert set(warned(observed(text, x_column="area,3", y_column="crop"))) == {"y_among_x"}
    assert not warned(observed(text, x_column="area,2", y_column="crop"))


@pytest.mark.parametrize("date", ["14/10/2016 21:{:02}", "2016-10-14 21:{:02}:00", "14764799{:02}"])
@pytest.mark.parametrize("header", ["when;rtt;lost", "lost;when;rtt", "rtt;lost;when"])
@pytest.mark.parametrize("marks", [("0", "1"), ("0", "0"), ("0.0", "1.0"), ("false", "true")])
def test_dates_are_x_and_flags_are_not_y(date, header, marks):
    def row(k, y):
        cells = {"when": date.format(k * 6 // 10), "rtt": str(y), "lost": marks[k % 9 == 4]}
        return ";".join(cells[name] for name in header.split(";"))

    data = observed(rows(header, row))
    assert data.roles.used() == {"x": "when", "y": "rtt"}
    assert data.frame["y"].to_list() == Y


def test_flags_are_passed_over_only_for_something_measured():
    assert observed(rows("rtt,lost", lambda k, y: f"{y},{k % 2}")).roles.used() == {"y": "rtt"}
    assert observed(rows("seq,lost", lambda k, _: f"{k},{k % 2}")).roles.y == "lost"
    assert observed(rows("arm,rtt", lambda k, y: f"{k % 2},{y}")).roles.x == ["arm"]
    three = rows("seq,rtt,lost", lambda k, y: f"{k},{y},{k % 2}")
    assert observed(three).roles.used() == {"x": "seq", "y": "rtt"}
    assert observed(three, y_column="lost", x_column="seq").frame["y"].sum() == 50
    counted = rows("day,seq,lost", lambda k, _: f"2024-01-{k // 4 + 1:02},{k},{k % 2}")
    assert "give one of seq, lost" in refusal(observed, counted)


def test_a_delay_that_starts_with_zeros_and_ones_is_no_flag():
    body = "size,rtt\n" + "".join(
        f"{k * k % 7},{k % (2 if k < 1500 else 5)}\n" for k in range(2000)
    )
    assert observed(body).roles.used() == {"x": "size", "y": "rtt"}


def test_the_one_column_of_dates_is_x_among_many():
    body = rows("ttl,day,rtt,size", lambda k, y: f"{50 + k % 3},2024-01-{k // 4 + 1:02},{y},{k}")
    assert observed(body, y_column="rtt").roles.x == ["day"]
    assert "give one of ttl, rtt, size" in refusal(observed, body)
    two = rows("sent,back,rtt", lambda k, y: f"2024-01-{k // 4 + 1:02},2024-02-01,{y}")
    assert "give one of sent, back" in refusal(observed, two, y_column="rtt")


COMMAS = 'Staff,"Staff, FTE","Cost, net, $",b,"b,Staff",y\n1,2,3,4,5,6\n2,3,4,5,6,7\n'


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Staff, FTE", ["Staff, FTE"]),
        ("staff, fte,Cost, net, $,Staff", ["Staff, FTE", "Cost, net, $", "Staff"]),
        ('"Staff, FTE", b', ["Staff, FTE", "b"]),
        ("b,Staff", ["b,Staff"]),
        ('"b","Staff"', ["b", "Staff"]),
    ],
)
def test_a_name_in_a_list_may_hold_commas(text, names):
    assert observed(COMMAS, x_column=text).roles.x == names


def test_a_list_with_a_name_that_no_column_has_says_which():
    assert "no. 2" in refusal(observed, COMMAS, x_column="Staff, FTE,Cost, net")

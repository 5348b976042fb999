"""Comments, banners, units and totals, by the fast path and the thorough one."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from floorline.problems import ProblemError
from floorline.reading.text import delimited
from tests.floorline.reading import observed, refusal, table_of, warned

Y = [20 + k % 7 / 4 for k in range(300)]
RULE = "=" * 30


def text(header, row, every=300, foot=""):
    """The header comes again after every so many rows."""
    lines = ((header + "\n") * (k % every == 0) + row(k, y) + "\n" for k, y in enumerate(Y))
    return "".join(lines) + foot


def stamp(k):
    return f"2024-01-02 09:{k // 60:02}:{k % 60:02}"


def pair(k, y):
    return f"{k},{y}"


FORMS = {
    "files end to end": text("seq,rtt", pair, every=200),
    "files with titles end to end": text("Delays of one link\nseq,rtt\n,ms", pair, every=150),
    "a ruled header": text(f"{RULE}\n seq  rtt\n{RULE}", lambda k, y: f"{k:4} {y:6}", every=32),
    "a banner of loose words": text(
        f"{RULE}\n Date (UTC) Time  Peer del.\n{RULE}", lambda k, y: f"{stamp(k)}  {y}", every=32
    ),
    "a log that starts between banners": text(
        f"{RULE}\n Seq no.  Peer del.\n{RULE}", lambda k, y: f"{k} {y}", every=32
    ).split("\n", 3)[3],
    "an underlined header": text("seq | rtt\n----+----", lambda k, y: f"{k} | {y}", foot="-----\n"),
    "date and time named apart": text("date time rtt", lambda k, y: f"{stamp(k)} {y}"),
    "a row of units": text("seq,rtt\ns,ms", pair),
    "a row of units in brackets": text("seq;rtt\n[-];[furlongs]", lambda k, y: f"{k};{y}"),
    "a unit after each value": text("seq,rtt", lambda k, y: f"{k}s,{y} ms"),
    "an unusual unit": text("seq,rtt", lambda k, y: f"{k},{y} jiffies"),
    "units without a header": text("", lambda k, y: f"{k},{y} \u00b5s"),
    "units in a single column": text("rtt", lambda _, y: f"{y} ms"),
    "units between blanks": text("seq rtt", lambda k, y: f"{k} {y} ms"),
    "units after decimal commas": text("seq;rtt", lambda k, y: f"{k};{y} ms".replace(".", ",")),
}


@pytest.mark.parametrize("name", FORMS)
def test_only_the_data_are_read(name):
    data = observed(FORMS[name])
    assert (data.frame["y"].to_list(), data.warnings) == (Y, ())


def test_names_that_look_like_quantities_stay_names():
    body = text("year,100m,200m", lambda k, y: f"{k},{y},{2 * y}")
    assert observed(body, x_column="year", y_column="100m").frame["y"].to_list() == Y


def test_units_of_time_are_converted_and_others_refused():
    data = observed("x,y\n1,850\u00b5s\n2,1.5ms\n3,2ms\n4,1.25s\n5,0\n6,\n")
    assert data.frame["y"].to_list() == pytest.approx([0.85, 1.5, 2, 1250, 0])
    assert "converted to ms" in warned(data)["units_converted"]
    assert "row 3 (line 4), column y: is in g" in refusal(observed, "x,y\n1,2 kg\n2,3 kg\n3,4 g\n")
    assert "has no unit" in refusal(observed, "x,y\n1,2 ms\n2,3 ms\n3,4\n")


@pytest.mark.parametrize(
    "body",
    [
        text("seq,rtt", pair, foot="Total,6225\nAverage:,20.75\n"),
        text("firm,x,y", lambda k, y: f"F{k},{k},{y}", foot="\nGrand total,44850,6225\n"),
    ],
    ids=["in x", "among labels"],
)
def test_totals_are_left_out_with_a_warning(body):
    data = observed(body)
    assert data.frame["y"].to_list() == Y
    assert "from row 301" in warned(data)["totals_left_out"]


def test_a_group_may_be_called_total_and_a_firm_max():
    firms = text("firm,x,y", lambda k, y: f"F{k},{k},{y}", foot="Max,1,2\n")
    assert observed(firms).frame.height == 301
    body = text("g,x,y", lambda k, y: f"{('part', 'total')[k % 2]},{k},{y}")
    assert observed(body, group_by="g").frame.height == 300


def test_a_position_after_a_joined_date_and_time_is_warned_of():
    body = text("", lambda k, y: f"{stamp(k)} {y} 7")
    assert "y_column" in warned(observed(body, x_column="1", y_column="3"))["columns_joined"]
    named = text("when rtt size", lambda k, y: f"{stamp(k)} {y} 7")
    assert observed(named, x_column="1", y_column="rtt").warnings == ()


ODD_LINES = [
    "",
    "  ",
    "# note",
    '# 5" wide',
    "#note",
    "  # indented",
    "#N/A",
    "{header}",
    "{blank}",
]
ODD_LINES += ["#7{d}1", "1{d}2{d}3{d}4", "5", "{d}8", '"9"{d}9', "1 {d}\t2 ", "Title of it"]


def outcome(body):
    try:
        table, data = table_of(body), observed(body, y_column="rtt", x_column="")
    except ProblemError as error:
        return error.problem.detail
    places = [table.place(row) for row in range(table.frame.height)]
    return data.frame.rows(), places, table.skipped_lines


@settings(max_examples=200)
@given(
    delimiter=st.sampled_from([",", "\t", " ", "   "]),
    first=st.sampled_from([None, str, stamp]),
    odd=st.dictionaries(st.integers(0, 139), st.sampled_from(ODD_LINES), max_size=3),
)
def test_the_fast_path_reads_what_the_thorough_one_does(delimiter, first, odd):
    header = f"at{delimiter}rtt" if first else "rtt"
    lines = ["Title of it", header]
    for k, y in enumerate(Y[:140]):
        lines.append(f"{first(k)}{delimiter}{y}" if first else str(y))
        if k in odd:
            lines.append(odd[k].format(d=delimiter, header=header, blank=delimiter))
    body = "\n".join(lines) + "\n"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "read_in_bulk", lambda *_: None)
        expected = outcome(body)
    assert outcome(body) == expected


@pytest.mark.parametrize("delimiter", [",", " ", " \t "])
def test_untidy_text_stays_on_the_fast_path(monkeypatch, delimiter):
    monkeypatch.delattr(delimited, "table_from_rows")
    rows = text(f"x{delimiter}y", lambda k, y: f"{k}{delimiter}{y}" + "\n\n# a\n#b" * (k % 50 == 0))
    table = table_of(rows)
    assert (table.frame["y"].to_list(), table.place(299)) == (Y, "row 300 (line 319)")


def test_units_in_a_column_of_their_own_count_too():
    for body in ("n rtt\n1 2.5 ms\n2 3 ms\n3 1.5 s\n", "n,rtt,unit\n1,2.5,ms\n2,3,ms\n3,1.5,s\n"):
        assert observed(body).frame["y"].to_list() == [2.5, 3, 1500]


def test_a_label_after_row_names_is_no_unit():
    body = text('"x" "y" "kind"', lambda k, y: f'"{k + 1}" {k} {y} "m"')
    assert observed(body).frame["y"].to_list() == Y

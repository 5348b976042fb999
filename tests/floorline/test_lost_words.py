"""Words in place of a lost value, and durations that were written as text."""

import pandas as pd
import pytest

import floorline
from tests.floorline.reading import observed, refusal, warned


@pytest.mark.parametrize(
    "word", ["timeout", "*", "#DIV/0!", "#WERT!", "Zeitüberschreitung", "Err:502"]
)
@pytest.mark.parametrize("numbers", [("20.5", "21"), ('"20,5"', "21"), ("20.5 ms", "21 ms")])
def test_a_word_among_numbers_is_missing_with_a_note(word, numbers):
    cells = [word, numbers[0], word, word, numbers[1], word, numbers[1]]
    data = observed("seq,rtt\n" + "".join(f"{k},{cell}\n" for k, cell in enumerate(cells)))
    assert data.all_rows["y"].to_list() == [None, 20.5, None, None, 21, None, 21]
    assert "4 cell(s) of column rtt" in warned(data)["words_as_missing"]
    assert {warning.severity for warning in data.warnings} == {"note"}


@pytest.mark.parametrize("cell", ["2O.5", "inf", "true", "about 20"])
def test_a_cell_that_may_mean_a_value_is_still_refused(cell):
    assert "row 2 (line 3)" in refusal(observed, f"x,y\n1,20\n2,{cell}\n3,21\n4,22\n")


def test_a_word_in_x_drops_its_row_too():
    assert observed("x,y\n1,5\n#REF!,6\n3,7\n4,8\n").frame["y"].to_list() == [5, 7, 8]


def test_a_column_of_words_alone_is_refused():
    assert "choose another column" in refusal(observed, "x,y\n1,lost\n2,lost\n")


def test_a_firm_with_a_word_for_a_figure_has_no_score():
    firms = {"cost": ["2", "#DIV/0!", "4", "2"], "sales": [1, 1, 1, 1]}
    result = floorline.efficiency(firms, inputs="cost", outputs="sales")
    assert [firm.efficiency for firm in result.firms] == [1, None, 0.5, 1]


@pytest.mark.parametrize(
    "write", [str, pd.Timedelta.isoformat], ids=["as to_csv does", "as to_json does"]
)
def test_durations_as_text_are_seconds(write):
    seconds = [0.020195, 90_061.5, None, -0.25, 3]
    cells = ["" if own is None else write(pd.Timedelta(seconds=own)) for own in seconds]
    text = "x,y\n" + "".join(f"{k},{cell}\n" for k, cell in enumerate(cells))
    assert observed(text).all_rows["y"].to_list() == seconds

import dataclasses

import pytest

import estimators
from tests.release.observe.library import describe_library
from tests.release.releases import each_entry, recorded
from tests.release.schemas import Comparison


@pytest.fixture(scope="module")
def today():
    return describe_library()


def compared(release, today, is_input):
    return Comparison(recorded(release, "library")["definitions"], today["definitions"], is_input)


@each_entry("library", "functions")
def test_a_function_takes_and_returns_what_it_did(today, release, name, entry):
    now = today["functions"][name]
    assert now["positional"][: len(entry["positional"])] == entry["positional"]
    assert compared(release, today, True).breaks(entry["takes"], now["takes"], name) == []
    assert compared(release, today, False).breaks(entry["returns"], now["returns"], name) == []


@each_entry("library", "results")
def test_a_result_keeps_its_fields_and_stays_frozen(today, release, name, entry):
    assert compared(release, today, False).breaks(entry, today["results"][name], name) == []
    kind = getattr(estimators, name)
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(object.__new__(kind), dataclasses.fields(kind)[0].name, None)


@each_entry("library", "properties")
def test_a_property_gives_what_it_did(today, release, name, entry):
    assert compared(release, today, False).breaks(entry, today["properties"][name], name) == []


@each_entry("library", "errors")
def test_an_error_is_caught_by_what_caught_it(today, release, name, entry):
    assert set(entry) <= set(today["errors"][name])


@pytest.mark.parametrize(
    ("error", "options", "field"),
    [("InvalidInputError", {"beta": 2}, "beta"), ("InsufficientDataError", {}, "y")],
)
def test_an_error_names_its_field(error, options, field):
    with pytest.raises(getattr(estimators, error)) as caught:
        estimators.estimate_regression([1.0] * 30, **options)
    assert caught.value.field == field
    assert caught.value.reason in str(caught.value)

"""The lock itself: what it lets through, and what it stops."""

import pytest

from tests.release.releases import RELEASES
from tests.release.schemas import Comparison
from tests.release.values import changes

NUMBER, TEXT = {"type": "number"}, {"type": "string"}
NULLABLE = {"anyOf": [NUMBER, {"type": "null"}]}


def holding(*required, **fields):
    return {"type": "object", "properties": fields, "required": list(required)}


def test_every_release_is_there_to_compare_with():
    assert {"90cbbea", "3b95693"} <= set(RELEASES)


@pytest.mark.parametrize(
    ("is_input", "old", "new"),
    [
        (True, holding(a=NUMBER), holding(a=NUMBER, b=TEXT)),
        (True, holding("a", a=NUMBER), holding(a=NUMBER)),
        (True, TEXT | {"enum": ["a"]}, TEXT | {"enum": ["b", "a"]}),
        (True, TEXT | {"enum": ["a"]}, TEXT),
        (True, NUMBER | {"maximum": 1}, NUMBER | {"maximum": 2}),
        (True, NUMBER | {"exclusiveMinimum": 0}, NUMBER | {"minimum": 0}),
        (True, {"type": "integer"}, NUMBER),
        (True, NUMBER, NULLABLE),
        (False, holding("a", a=NUMBER), holding("a", a=NUMBER, b=TEXT)),
        (False, holding("a", a=NUMBER), holding("a", a=NUMBER, b=NULLABLE)),
    ],
)
def test_a_schema_may_grow_but_not_shrink(is_input, old, new):
    comparison = Comparison({}, {}, is_input)
    assert comparison.breaks(old, new, "") == []
    assert comparison.breaks(new, old, "") != []


@pytest.mark.parametrize(
    ("is_input", "old", "new"),
    [
        (True, holding(), holding("b", b=TEXT)),
        (True, NUMBER | {"default": 1}, NUMBER | {"default": 2}),
        (True, {"type": "array", "items": NUMBER}, {"type": "array", "items": TEXT}),
        (False, holding("a", a=NUMBER), holding(a=NUMBER)),
        (False, NUMBER, NULLABLE),
    ],
)
def test_a_changed_promise_is_stopped(is_input, old, new):
    assert Comparison({}, {}, is_input).breaks(old, new, "") != []


def test_a_definition_is_known_by_its_fields_and_not_its_name():
    comparison = Comparison({"A": holding(a=TEXT)}, {"A": holding(), "B": holding(a=TEXT)}, False)
    assert comparison.breaks({"$ref": "A"}, {"$ref": "B"}, "") == []
    assert comparison.breaks({"$ref": "A"}, {"$ref": "A"}, "") == [".a is gone"]


def test_an_answer_may_gain_keys_and_rounding_error():
    assert changes({"a": [1.0, 0.0]}, {"a": (1 + 1e-11, 1e-17), "b": 2}) == []


@pytest.mark.parametrize(
    "new", [{}, {"a": []}, {"a": [1.00000001e-6]}, {"a": [None]}, {"a": [float("nan")]}]
)
def test_a_changed_answer_is_stopped(new):
    assert changes({"a": [1e-6]}, new) != []

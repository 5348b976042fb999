import pytest

from tests.release.observe.flags import describe_flags
from tests.release.releases import each_entry

# What may take the place of each number of values.
_WIDER = {1: ("?", "+", "*"), "+": ("*",), "?": ("*",)}


@pytest.fixture(scope="module")
def today():
    return describe_flags()


def narrowings(old, new):
    checks = {
        "number of values": new["values"] in (old["values"], *_WIDER.get(old["values"], ())),
        "default": "default" not in old or new.get("default") == old["default"],
        "range": set(new.get("refuses", ())) <= set(old.get("refuses", ())),
        "choices": "choices" not in new or set(old.get("choices", [None])) <= set(new["choices"]),
    }
    return [what for what, kept in checks.items() if not kept]


def required(flags):
    return {name for name, flag in flags.items() if flag.get("required")}


@each_entry("flags")
def test_a_command_keeps_its_flags(today, release, name, entry):
    flags = today[name]
    assert set(entry) <= set(flags)
    assert required(flags) <= required(entry)
    assert [(f, what) for f, old in entry.items() for what in narrowings(old, flags[f])] == []

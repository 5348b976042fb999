from tests.release.observe.exits import declared_codes, provoke
from tests.release.releases import each_entry


@each_entry("exits", "declared")
def test_an_exit_code_keeps_its_number(release, name, entry):
    assert declared_codes()[name] == entry


@each_entry("exits", "provoked")
def test_a_cause_keeps_its_exit_code(release, name, entry):
    assert provoke(entry) == entry["code"]

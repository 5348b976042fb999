from tests.release.observe.exchanges import outline
from tests.release.releases import each_entry, recorded
from tests.release.values import changes


@each_entry("exchanges", "cases")
def test_a_response_keeps_its_status_fields_and_columns(release, name, entry):
    today = outline(entry["request"], recorded(release, "exchanges")["bodies"])
    assert changes(entry["outline"], today) == []

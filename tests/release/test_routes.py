import pytest

from tests.release.observe.routes import describe_routes
from tests.release.releases import each_entry, recorded
from tests.release.schemas import Comparison


@pytest.fixture(scope="module")
def today():
    return describe_routes()


@each_entry("routes", "routes")
@pytest.mark.parametrize("way", ["takes", "returns"])
def test_a_route_declares_what_it_did(today, release, name, entry, way):
    now = today["routes"][name]
    assert now["operation_id"] == entry["operation_id"]
    assert set(entry[way]) <= set(now[way])
    definitions = recorded(release, "routes")["definitions"]
    comparison = Comparison(definitions, today["definitions"], is_input=way == "takes")
    assert [
        fault
        for form, schema in entry[way].items()
        for fault in comparison.breaks(schema, now[way][form], form)
    ] == []

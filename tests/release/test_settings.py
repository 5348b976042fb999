from service.settings import Settings
from tests.release.observe.settings import describe_settings
from tests.release.releases import each_entry
from tests.release.schemas import Comparison


@each_entry("settings")
def test_a_setting_keeps_its_range_and_default(release, name, entry):
    today = describe_settings()[name]
    assert Comparison({}, {}, is_input=True).breaks(entry, today, name) == []


@each_entry("settings")
def test_a_setting_is_read_from_its_variable(monkeypatch, release, name, entry):
    monkeypatch.setenv(f"FLOORLINE_{name.upper()}", "77")
    value = getattr(Settings(), name)
    assert (value.get_secret_value() if name == "api_key" else value) in (77, "77", "/77")


def test_no_key_is_needed_by_default():
    assert Settings().api_key is None

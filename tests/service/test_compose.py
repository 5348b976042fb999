import yaml

from service.settings import Settings
from tests.helpers import ROOT

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
# The published ports and nginx rely on the image's address.
NAMES = [f"FLOORLINE_{name.upper()}" for name in Settings.model_fields.keys() - {"host", "port"}]


def test_compose_passes_on_every_setting_but_the_address():
    for service in ("floorline", "replica"):
        assert SERVICES[service]["environment"] == {name: f"${{{name}:-}}" for name in NAMES}


def test_a_setting_that_compose_leaves_empty_keeps_its_default(monkeypatch):
    defaults = Settings()
    for name in NAMES:
        monkeypatch.setenv(name, "")
    assert Settings() == defaults

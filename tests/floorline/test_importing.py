import os
import subprocess
import sys

from tests.helpers import ROOT


def run(script, folder):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.check_output([sys.executable, "-c", script], cwd=folder, env=environment)


def test_the_package_alone_loads_nothing_heavy(tmp_path):
    script = "import sys, floorline; print(*{'numpy', 'polars', 'pydantic'} & sys.modules.keys())"
    assert run(script, tmp_path).strip() == b""


def test_every_module_loads_beside_a_callers_own_service_module(tmp_path):
    (tmp_path / "service.py").write_text("raise SystemExit('service.py was imported')")
    script = (
        "import importlib, pkgutil, floorline\n"
        "for module in pkgutil.walk_packages(floorline.__path__, 'floorline.'):\n"
        "    print(importlib.import_module(module.name).__name__)"
    )
    assert b"floorline.output.pictures.panels" in run(script, tmp_path)

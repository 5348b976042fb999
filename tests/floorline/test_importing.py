import os
import subprocess
import sys

import pytest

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


@pytest.mark.parametrize("package", ["floorline", "service.cli"])
@pytest.mark.parametrize("name", ["estimators.py", "estimators/__init__.py"])
def test_a_callers_own_estimators_module_is_named_and_not_run(tmp_path, name, package):
    (own := tmp_path / name).parent.mkdir(exist_ok=True)
    own.write_text("print('it ran')")
    script = f"try:\n    import {package}\nexcept ImportError as error:\n    print(error)"
    assert run(script, tmp_path).decode().startswith(f"{own} shadows Floorline's")


def test_an_estimators_module_that_was_imported_first_is_named(tmp_path):
    (tmp_path / "estimators.py").touch()
    script = "try:\n    import estimators, floorline\nexcept ImportError as e:\n    print(e.path)"
    assert run(script, tmp_path).decode().strip() == str(tmp_path / "estimators.py")


def test_a_plain_folder_named_estimators_does_no_harm(tmp_path):
    (tmp_path / "estimators").mkdir()
    (tmp_path / "estimators/errors.py").touch()
    assert b"EstimationError" in run("import floorline; print(floorline.EstimationError)", tmp_path)

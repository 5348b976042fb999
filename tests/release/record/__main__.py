"""Record a release: python -m tests.release.record CHECKOUT NAME

CHECKOUT is a folder that holds the release, and NAME its new folder in tests/release/records.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from tests.release.releases import RECORDS

parser = argparse.ArgumentParser(prog="python -m tests.release.record", description=__doc__)
parser.add_argument("checkout", type=Path)
parser.add_argument("name")
arguments = parser.parse_args()
checkout, target = arguments.checkout.resolve(), RECORDS / arguments.name
if target.exists():
    parser.error(f"{arguments.name} is recorded already, and a release does not change")
if not all((checkout / package / "__init__.py").exists() for package in ("estimators", "service")):
    parser.error(f"{checkout} is not a checkout of Floorline")

# Before the product is first imported, so that it is the checkout's that answers.
sys.path.insert(0, str(checkout))
from tests.release.record.topics import write_records  # noqa: E402

with tempfile.TemporaryDirectory() as draft:
    write_records(Path(draft) / "records")
    shutil.copytree(Path(draft) / "records", target)
print(f"Recorded {checkout} in {target}")

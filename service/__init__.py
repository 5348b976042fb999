"""The ways in: HTTP, the command and batches."""

import floorline  # noqa: F401  # first, since it explains a shadowed `estimators`

__version__ = "0.1.0"

"""Which code did a step. The version number cannot tell: it is the same between two releases."""

import functools
import hashlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

OTHER_VERSION = "other_version"
_ROOT = Path(__file__).parents[2]
_SOURCES = ("estimators", "floorline", "service/batch")


@functools.cache
def code_digest() -> str:
    """Of the source that reads and estimates. It is the same wherever that is installed."""
    paths = (path for folder in _SOURCES for path in (_ROOT / folder).rglob("*.py"))
    texts = sorted(path.read_text(encoding="utf-8") for path in paths)
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:16]


def version_warnings(notes: Iterable[Mapping[str, Any]]) -> Iterator[dict[str, str]]:
    """The first release's notes have no digest."""
    digests = [note.get("code_digest") for note in notes if "error" not in note]
    if others := sum(digest != code_digest() for digest in digests):
        message = (
            f"{others:,} of {len(digests):,} steps were done by another version of Floorline, in "
            "an earlier run or on a worker, so the results may mix two versions' estimates. To "
            "redo them all, delete the output's work folder and run again, with this version on "
            "any workers."
        )
        yield {"input": "batch", "code": OTHER_VERSION, "message": message}

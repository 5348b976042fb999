"""The output folder. docs/batch.md describes it; format 1 is the only one so far."""

import hashlib
import json
import os
import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from floorline.problems import invalid

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Store:
    root: Path

    def open(self, job: Mapping[str, Any]) -> None:
        """Start a job here, or check that the one here is the same."""
        manifest, wanted = self.root / "manifest.json", {"format": FORMAT_VERSION, "job": job}
        if manifest.exists():
            try:
                found = json.loads(manifest.read_bytes())
            except ValueError:
                found = None
            if found != wanted:
                raise invalid(
                    "output",
                    "holds a batch with other options or of a newer format; choose another folder",
                )
        elif self.root.exists() and any(
            not path.name.endswith(".tmp") for path in self.root.iterdir()
        ):
            raise invalid("output", "is not empty and holds no batch; choose another folder")
        else:
            write_atomically(manifest, json.dumps(wanted, indent=1).encode())

    def rows(self, key: str) -> Path:
        return self.root / "work" / f"{key}.parquet"

    def note(self, key: str) -> Path:
        """Written last, so it marks its step as done."""
        return self.root / "work" / f"{key}.json"

    def part(self, key: str) -> Path:
        return self.root / "parts" / f"{key}.parquet"

    def finish(self, key: str, note: Mapping[str, Any]) -> None:
        write_atomically(self.note(key), json.dumps(note).encode())

    def finished(self, key: str, product: Path) -> dict[str, Any] | None:
        if not (self.note(key).exists() and product.exists()):
            return None
        return dict(json.loads(self.note(key).read_bytes()))

    def keep_only(self, keys: set[str]) -> None:
        """Remove what came from inputs that have since changed, and what a crash left."""
        for path in (*self.root.glob("work/*"), *self.root.glob("parts/*")):
            if path.stem not in keys and path.name.startswith(("input-", "part-", ".")):
                path.unlink(missing_ok=True)


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:16]


def write_atomically(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)

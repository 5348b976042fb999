"""Where compiled kernels are kept. Asking whether one is there does not start numba."""

import hashlib
import os
import re
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_IMPORTED = re.compile(rb"^from ([\w.]+) import", re.MULTILINE)
_DECORATED = re.compile(rb"^@\w*kernel", re.MULTILINE)


class CacheEntry:
    """One kernel's folder, with a file for each variant: a processor and the arguments' types."""

    def __init__(self, function: Callable[..., object]) -> None:
        self._name: str | None = None
        self._has_failed = False
        # Now and not at first use, by when an upgrade may have replaced the source.
        with suppress(OSError):  # without its source, a kernel is not cached
            digest = _source_digest(function.__module__)
            self._name = f"{function.__module__}.{function.__name__}-{digest}"

    def is_saved(self) -> bool:
        """Whether the next process finds all that this one compiled."""
        return self.exists() and not self._has_failed

    def exists(self) -> bool:
        """In any variant."""
        return any(next(_files_in(folder), None) for folder in self._folders())

    def read(self, variant: str) -> bytes | None:
        """Damaged machine code would crash the process, so each file starts with a checksum."""
        for folder in self._folders():
            with suppress(OSError):
                saved = (folder / _short_digest(variant.encode())).read_bytes()
                checksum, _, content = saved.partition(b"\n")
                if checksum == _short_digest(content).encode():
                    return content
        return None

    def write(self, variant: str, content: bytes) -> None:
        """To the first folder that takes it, if any does."""
        for folder in self._folders():
            draft = folder / f"{uuid.uuid4().hex}.tmp"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(f"{_short_digest(content)}\n".encode() + content)
                draft.replace(folder / _short_digest(variant.encode()))
                return
            except OSError:
                with suppress(OSError):
                    draft.unlink()
        self._has_failed = True

    def _folders(self) -> list[Path]:
        return [folder / self._name for folder in folders()] if self._name else []


@cache
def folders() -> list[Path]:
    """All are read. The installation's own comes first, so that its users share what it holds."""
    from importlib.metadata import PackageNotFoundError, version

    try:
        name = f"kernels-{sys.implementation.cache_tag}-numba-{version('numba')}"
    except PackageNotFoundError:
        return []
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen).absolute() / name]
    users = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    places = (Path(__file__).parent / "__pycache__", users / "floorline")
    return [place / name for place in places if place.is_absolute()]  # ~ stays if there is no home


def _files_in(folder: Path) -> Iterator[Path]:
    with suppress(OSError):
        yield from (path for path in folder.iterdir() if not path.suffix)


@cache
def _source_digest(module: str) -> str:
    """Of a module, and if it has kernels, of those in its package that it imports."""
    source = Path(getattr(sys.modules[module], "__file__", None) or "").read_bytes()
    names = map(bytes.decode, _IMPORTED.findall(source) if _DECORATED.search(source) else [])
    package = module.partition(".")[0]
    imported = [name for name in names if name.partition(".")[0] == package]
    return _short_digest(source + "".join(map(_source_digest, imported)).encode())


def _short_digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]

"""Inputs on a disk. Only the command line comes here: no request can name a path."""

import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

from floorline.limits import Limits, check_decoded
from floorline.reading.files import Upload
from floorline.reading.vendors.lobster import partner_name


def pair_up(paths: Iterable[Path], quotes: bool) -> list[dict[str, Path]]:
    """Each input's files by role. A LOBSTER message file takes the orderbook file beside it."""
    paths = list(dict.fromkeys(paths))
    partners = {}
    for path in paths if quotes else ():
        if name := partner_name(path.name):
            books = [p for p in paths if "orderbook" in p.name]
            named = next((p for p in books if p == path.with_name(name)), path.with_name(name))
            if named.exists() or (len(paths) == 2 and books):
                partners[path] = named if named.exists() else books[0]
    return [
        {"message": path, "orderbook": partners[path]} if path in partners else {"file": path}
        for path in paths
        if path not in partners.values()
    ]


def load(files: Mapping[str, Path], limits: Limits) -> dict[str, Upload]:
    uploads = {}
    for role, path in files.items():
        if str(path) == "-":
            data = sys.stdin.buffer.read(limits.max_decoded_bytes + 1)
        else:
            check_decoded(path.stat().st_size, limits)
            data = path.read_bytes()
        check_decoded(len(data), limits)
        uploads[role] = Upload(data, str(path))
    return uploads

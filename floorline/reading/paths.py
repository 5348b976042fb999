"""Inputs on a disk. Only the command line comes here: no request can name a path."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from pathlib import Path

from floorline.limits import Limits, check_decoded
from floorline.reading.files import Upload
from floorline.reading.vendors import PAIR_LAYOUTS
from floorline.reading.vendors.layout import PairLayout


def pair_up(paths: Iterable[Path], quotes: bool) -> list[dict[str, Path]]:
    """Each input's files by field. The first file of a vendor's pair takes the one beside it."""
    paths = list(dict.fromkeys(paths))
    pairs, partners = {}, set()
    for layout, path in product(PAIR_LAYOUTS, paths if quotes else ()):
        if partner := _partner(layout, path, paths):
            pairs[path] = dict(zip(layout.fields, (path, partner), strict=True))
            partners.add(partner)
    return [pairs.get(path, {"file": path}) for path in paths if path not in partners]


def _partner(layout: PairLayout, path: Path, given: Sequence[Path]) -> Path | None:
    if not (name := layout.partner_name(path.name)):
        return None
    if (beside := path.with_name(name)).exists():
        return beside
    # Two files that are given alone belong together, whatever the rest of their names.
    seconds = [other for other in given if layout.fields[1] in other.name]
    return seconds[0] if len(given) == 2 and seconds else None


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

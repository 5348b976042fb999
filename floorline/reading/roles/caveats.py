"""Warnings about how a file was read."""

import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from estimators.results import Caveat
from floorline.problems import shorten
from floorline.reading.table import Table


def dropped_rows(table: Table, kept: pl.Series) -> Iterator[Caveat]:
    if dropped := table.frame.height - len(kept):
        first = int(np.searchsorted(kept.to_numpy() - np.arange(len(kept)), 1))
        yield Caveat(
            "missing_values",
            f"{dropped:,} row(s) with a missing x or y were dropped; the first is "
            f"{table.place(first)}. Check that they are not missing for a reason.",
        )


def doubtful_labels(table: Table, labels: Sequence[str | None]) -> Iterator[Caveat]:
    texts = sorted(label for label in labels if label)
    if table.encoding_is_guess and not all(text.isascii() for text in texts):
        yield Caveat(
            "encoding_guessed",
            f"The text is not UTF-8 and was read as {table.encoding}. If the groups' labels look "
            "wrong, give encoding.",
        )
    seen: dict[str, str] = {}
    for text in texts:
        key = " ".join(unicodedata.normalize("NFKC", text).casefold().rstrip(".").split())
        if seen.setdefault(key, text) != text:
            yield Caveat(
                "similar_groups",
                f"{shorten(seen[key])} and {shorten(text)} were kept as two groups. If they are "
                "one, spell them alike.",
            )
            return

"""Warnings about how a file was read."""

import math
import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from estimators.results import Caveat
from floorline.problems import shorten
from floorline.reading.column_names import is_index_level
from floorline.reading.table import Table

_FEWEST_SUMMED = 8


def dropped_rows(table: Table, kept: pl.Series, value: str = "x or y") -> Iterator[Caveat]:
    if dropped := table.frame.height - len(kept):
        first = int(np.searchsorted(kept.to_numpy() - np.arange(len(kept)), 1))
        yield Caveat(
            "missing_values",
            f"{dropped:,} row(s) with a missing {value} were dropped; the first is "
            f"{table.place(first)}. Check that they are not missing for a reason.",
            "note",
        )


def unlabelled_total(table: Table, frame: pl.DataFrame, value: str = "y") -> Iterator[Caveat]:
    others, last = frame["y"][:-1], frame["y"][-1]
    # The cheap test first: a total dwarfs the rows above it.
    nearest = others.tail(_FEWEST_SUMMED).abs()
    stands_out = ((nearest > 0) & (nearest < abs(last) / 2)).sum() == _FEWEST_SUMMED
    if stands_out and math.isclose(others.sum(), last, rel_tol=1e-4):
        yield Caveat(
            "total_among_rows",
            f"The {value} of {table.place(frame['row'][-1])} is the sum of all the others. If it "
            "is a total, it distorts the answer: remove it.",
        )


def doubtful_labels(table: Table, labels: Sequence[str | None]) -> Iterator[Caveat]:
    texts = sorted(label for label in labels if label)
    if table.encoding_is_guess and not all(text.isascii() for text in texts):
        yield Caveat(
            "encoding_guessed",
            f"The text is not UTF-8 and was read as {table.encoding}. If the labels look "
            "wrong, give `encoding`.",
            "note",
        )
    seen: dict[str, str] = {}
    for text in texts:
        key = " ".join(unicodedata.normalize("NFKC", text).casefold().rstrip(".").split())
        if seen.setdefault(key, text) != text:
            yield Caveat(
                "similar_groups",
                f"{shorten(seen[key])} and {shorten(text)} were kept apart. If they are "
                "one, spell them alike.",
            )
            return


def unused_index(table: Table, spare: Sequence[str], has_x: bool) -> Iterator[Caveat]:
    for level in (table.frame[name] for name in spare if is_index_level(name)):
        if (
            has_x
            or not level.dtype.is_numeric()
            or level.is_sorted()
            or level.is_duplicated().any()
        ):
            advice = f"To use it, name {level.name} as `x_column` or as `group_by`."
            yield Caveat("index_unused", f"The frame's index was not used. {advice}", "note")
        else:
            yield Caveat(
                "index_unused",
                "The rows were taken in the order sent, which is not that of the frame's index. "
                f'If the index has their true order, give `x_column="{level.name}"`.',
                remedy={"x_column": level.name},
            )


def y_among_x(y: str, x: Sequence[str]) -> Iterator[Caveat]:
    if y in x:
        yield Caveat(
            "y_among_x",
            f"Column {shorten(y)} is both y and an x, so it bounds itself. Take it out of "
            "`x_column`.",
        )

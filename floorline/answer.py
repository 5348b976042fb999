"""What an operation hands to the output: a document, and the scenes that a picture shows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from estimators import Efficiency, Estimate, Series
from estimators.answer.curves import Outline
from estimators.common.arrays import Integers
from estimators.floor.estimate import FloorOutline
from estimators.options import Side
from estimators.order_book.results import Snapshot, Window
from floorline.schemas.floor import FloorResult
from floorline.schemas.responses import Source


@dataclass(frozen=True)
class BoundaryScene:
    x: Any
    y: Any
    result: Estimate | Series
    outline: Outline | None
    side: Side
    label: str | None = None
    source: Source | None = None


@dataclass(frozen=True)
class FloorScene:
    x: Any
    y: Any
    result: FloorResult
    outline: FloorOutline
    side: Side
    label: str | None = None
    source: Source | None = None


@dataclass(frozen=True)
class QuoteScene:
    quotes: pl.DataFrame
    answers: Sequence[Window | Snapshot]


@dataclass(frozen=True)
class EfficiencyScene:
    result: Efficiency
    sizes: pl.Series
    """One of the caller's columns, with a value for each firm."""
    label: str | None = None


Scene = BoundaryScene | FloorScene | QuoteScene | EfficiencyScene


@dataclass(frozen=True)
class Answer:
    document: Any
    """A dataclass of schemas/responses.py, or a plan."""
    method: str = ""
    """The estimator that ran, for the metrics."""
    scenes: Sequence[Scene] = field(default=())
    rows: Integers | None = None
    """With `where`: the places of the rows that were kept."""

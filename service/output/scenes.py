"""What one picture shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from estimators import Estimate, Series
from estimators.answer.curves import Outline
from estimators.order_book.results import Window
from service.schemas.responses import Source

MOST_SCENES = 12


@dataclass(frozen=True)
class BoundaryScene:
    x: Any
    y: Any
    result: Estimate | Series
    outline: Outline | None
    label: str | None = None
    source: Source | None = None


@dataclass(frozen=True)
class QuoteScene:
    quotes: pl.DataFrame
    windows: Sequence[Window]


Scene = BoundaryScene | QuoteScene

"""The response that goes with each kind of result."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from estimators import Estimate, Series
from estimators.results import Caveat
from floorline.answer import Answer, Scene
from floorline.operations.attempts import Kind, Result, side_of
from floorline.problems import Problem
from floorline.schemas.floor import LIST_CHANGES, FloorGroup, FloorGroupsResponse, FloorResponse
from floorline.schemas.responses import (
    EstimateResponse,
    GroupResult,
    GroupsResponse,
    SeriesResponse,
    Source,
)


def single_answer(
    result: Result,
    scene: Scene | None,
    options: Mapping[str, Any],
    source: Source | None = None,
    rows: pl.DataFrame | None = None,
) -> Answer:
    fields: dict[str, Any] = vars(result) | {"source": source, "side": side_of(options)}
    scenes = [scene] if scene else []
    if isinstance(result, Series):
        return Answer(SeriesResponse(**fields), result.method, scenes)
    if isinstance(result, Estimate):
        return Answer(EstimateResponse(**fields, observations=rows), result.method, scenes)
    lists_changes = options.get(LIST_CHANGES, False)
    response = FloorResponse(**fields, observations=rows, lists_changes=lists_changes)
    return Answer(response, "floor", scenes)


def group_result(
    kind: Kind, label: str | None, result: Any = None, error: Problem | None = None
) -> GroupResult:
    return (FloorGroup if kind == "floor" else GroupResult)(group=label, result=result, error=error)


def groups_response(
    kind: Kind,
    groups: tuple[Any, ...],
    warnings: tuple[Caveat, ...],
    source: Source,
    options: Mapping[str, Any],
) -> GroupsResponse:
    fields: dict[str, Any] = {"warnings": warnings, "source": source, "side": side_of(options)}
    if kind != "floor":
        return GroupsResponse(groups=groups, **fields)
    lists_changes = options.get(LIST_CHANGES, False)
    return FloorGroupsResponse(groups=groups, lists_changes=lists_changes, **fields)

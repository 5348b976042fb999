"""Estimates, series and floors, for a JSON request or a file, whole or by group."""

import re
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from types import MappingProxyType
from typing import Any

import numpy as np
import polars as pl

from estimators import EstimationError, Floor, Series
from estimators.common.arrays import Indices
from estimators.common.checkpoints import checked
from estimators.options import SEVERAL_OUTPUTS, Model
from floorline.answer import Answer, BoundaryScene, FloorScene
from floorline.limits import check_size
from floorline.operations.attempts import (
    Attempt,
    Job,
    Kind,
    Result,
    Solved,
    are_firms,
    models_of,
    side_of,
)
from floorline.operations.call import Call, Each
from floorline.operations.documents import group_result, groups_response, single_answer
from floorline.operations.fitted import file_rows, group_rows, request_rows, with_own_columns
from floorline.operations.group_costs import check_group_costs
from floorline.operations.groups import is_drawn, labels_to_run, raise_if_the_options_are_at_fault
from floorline.operations.json_requests import is_boundary_request, json_object, merged_request
from floorline.operations.lost_end import lost_at_end, with_lost_end
from floorline.problems import ProblemError, invalid, listed
from floorline.reading.column_names import expected_names
from floorline.reading.files import read_table, unpack
from floorline.reading.roles.arrays import Arrays, rows_by_group, x_origins
from floorline.reading.roles.firm_names import repeated_firms
from floorline.reading.roles.observations import read_observations
from floorline.reading.roles.selection import selected
from floorline.reading.roles.source import describe_source
from floorline.reading.table import Table, no_rows
from floorline.reading.text.json_tables import table_from_document
from floorline.schemas.files import TableOptions
from floorline.schemas.responses import (
    GroupResult,
)
from floorline.schemas.validation import given, validate

_ALL_INCOMPLETE = "Every row of this group lacks x or y"
_DATA_KEYS = ("x", "y", "true_value")
_OBSERVATION = re.compile(r"\b[xy]\[(\d+)\](\[\d+\])?")
_Scene = BoundaryScene | FloorScene


@dataclass(frozen=True)
class Estimator:
    model: Model
    kind: Kind

    def __call__(self, call: Call) -> Answer:
        options_model, request_model = models_of(self.model, self.kind)
        reading, options = call.split_options(TableOptions, options_model)
        upload, names = call.only_file(), column_names(reading)
        content = unpack(upload, reading, call.limits, names)
        if (parsed := json_object(content, call.limits)) is None:
            table = read_table(content, reading, call.limits, names)
        else:
            document, arrays = parsed
            if not names and is_boundary_request(document, request_model.model_fields, upload):
                request, options = merged_request(request_model, document, options, _DATA_KEYS)
                x, y = (_array(arrays.get(name, getattr(request, name))) for name in "xy")
                check_size(len(y), 1, call.limits)
                job = Job(x, y, is_drawn(call))
                if isinstance(solved := self._attempt(options)(job), EstimationError):
                    raise solved
                result, scene = solved.result, _scene(job, solved)
                rows = None
                if not isinstance(result, Series) and result.fitted:
                    rows = request_rows(x, y, result, side_of(options))
                return single_answer(result, scene, options, rows=rows)
            table = table_from_document(document | arrays, call.limits)
        options = given(validate(options_model, options))
        try:
            check_one_output(table, reading)
            table, reading = selected(table, reading, call.limits)
            return replace(self._from_table(call, table, reading, options), rows=table.positions)
        except ProblemError as error:
            if error.problem.status == 422:  # another choice of columns may mend it
                error.problem = replace(error.problem, columns=listed(table.frame.columns))
            raise

    def run_groups(
        self,
        frame: pl.DataFrame,
        labels: Sequence[str | None],
        origins: dict[str, int],
        options: Mapping[str, Any],
        place: Callable[[pl.DataFrame, int], str],
        drawn: Container[str | None] = (),
        each: Each = map,
        lost: Mapping[str | None, int] = MappingProxyType({}),
    ) -> Iterator[tuple[GroupResult, _Scene | None]]:
        arrays, rows = Arrays(frame, origins), rows_by_group(frame)
        jobs = {
            label: self._job(arrays, rows[label], label in drawn)
            for label in checked(labels)
            if label in rows
        }
        outcomes = dict(zip(jobs, each(self._attempt(options), list(jobs.values())), strict=True))

        def in_group(label: str | None, index: int) -> str:
            return place(frame, int(rows[label][index]))

        for label in checked(labels):
            try:
                if label not in jobs:
                    raise ProblemError(422, "insufficient_data", _ALL_INCOMPLETE)
                outcome = with_lost_end(outcomes[label], lost.get(label, 0))
                result, scene = _named(jobs[label], outcome, partial(in_group, label))
            except ProblemError as error:
                yield group_result(self.kind, label, error=error.problem), None
            else:
                yield group_result(self.kind, label, result), scene and replace(scene, label=label)

    def _job(self, arrays: Arrays, rows: Indices | slice, wants_outline: bool) -> Job:
        x, y = arrays.of(rows)
        needs_rows = self.kind == "floor" and x is None
        return Job(x, y, wants_outline, arrays.rows[rows] if needs_rows else None)

    def _attempt(self, options: Mapping[str, Any]) -> Attempt:
        return Attempt(self.model, self.kind, options)

    def _from_table(
        self, call: Call, table: Table, reading: TableOptions, options: dict[str, Any]
    ) -> Answer:
        if table.frame.is_empty():
            raise no_rows()
        data = read_observations(table, reading, needs_x=self.model == "points")
        if are_firms(options, inputs=len(data.roles.x)):
            of_panel = repeated_firms(data.spare, data.spare.panel())
            data = replace(data, warnings=(*data.warnings, *of_panel))
        origins = x_origins(data.frame)
        source = describe_source(table, data, origins)
        lost = lost_at_end(data) if self.kind == "floor" else {}

        def place(frame: pl.DataFrame, index: int) -> str:
            return table.place(frame["row"][index])

        if data.roles.group is None:
            job = self._job(Arrays(data.frame, origins), slice(None), is_drawn(call))
            outcome = with_lost_end(self._attempt(options)(job), lost.get(None, 0))
            result, scene = _named(job, outcome, partial(place, data.frame))
            result = replace(result, warnings=data.warnings + result.warnings)
            rows = None
            if not isinstance(result, Series) and result.fitted:
                result, rows = file_rows(data, result, side_of(options))
                rows = with_own_columns(rows, data)
            scene = scene and replace(scene, source=source)
            return single_answer(result, scene, options, source, rows)

        labels, drawn = labels_to_run(data.labels, call)
        check_group_costs(len(data.labels), data.frame.height, options, call.limits)
        outcomes = list(
            self.run_groups(data.frame, labels, origins, options, place, drawn, call.each, lost)
        )
        groups = tuple(group for group, _ in outcomes)
        raise_if_the_options_are_at_fault(groups)
        scenes = [replace(scene, source=source) for _, scene in outcomes if scene]
        response = groups_response(self.kind, groups, data.warnings, source, options)
        if options.get("fitted") and not call.is_picture_alone:
            groups, rows = group_rows(data, groups, side_of(options))
            response = replace(response, groups=groups, observations=with_own_columns(rows, data))
        return Answer(response, "by_group", scenes)


def _named(
    job: Job, outcome: Solved | EstimationError, place: Callable[[int], str]
) -> tuple[Result, _Scene | None]:
    """The library names an observation y[17]; `place` gives its name in the file."""
    if isinstance(outcome, EstimationError):
        if match := _OBSERVATION.fullmatch(outcome.field):
            raise invalid(outcome.field[0], f"{place(int(match[1]))} {outcome.reason}")
        raise ProblemError.from_estimation(outcome)
    result = outcome.result
    if result.warnings:
        warnings = tuple(
            replace(w, message=_OBSERVATION.sub(lambda match: place(int(match[1])), w.message))
            for w in result.warnings
        )
        result = replace(result, warnings=warnings)
    return result, _scene(job, outcome)


def _scene(job: Job, solved: Solved) -> _Scene | None:
    scene: Any = FloorScene if isinstance(solved.result, Floor) else BoundaryScene
    return scene(job.x, job.y, *solved) if job.wants_outline else None


def column_names(reading: TableOptions) -> list[str]:
    return expected_names(reading.x_column, reading.y_column, reading.group_by, reading.where)


def check_one_output(table: Table, reading: TableOptions) -> None:
    """A list of names, as x_column takes. One name may hold a comma too."""
    name = reading.y_column or ""
    if "," in name and table.find(name) is None:
        for part in name.split(","):
            table.require("y_column", part.strip())
        raise invalid("y_column", SEVERAL_OUTPUTS)


def _array(values: Any) -> Any:
    if isinstance(values, pl.Series):
        return values.to_numpy()
    # The model has ruled out booleans, so a flat list needs no second look at its items.
    return np.array(values, float) if values and not isinstance(values[0], list) else values

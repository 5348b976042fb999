"""Firms' efficiencies, for a JSON request or a file, whole or by group."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import polars as pl

import estimators
from estimators import Efficiency, EstimationError
from estimators.common.arrays import Floats, Indices
from estimators.common.checkpoints import checked, checkpoint
from estimators.efficiency.results import Firm
from floorline.answer import Answer, EfficiencyScene
from floorline.operations.call import Call
from floorline.operations.groups import is_drawn, labels_to_run, raise_if_the_options_are_at_fault
from floorline.operations.json_requests import json_object, merged_request
from floorline.problems import ProblemError, invalid, over_limit, shorten
from floorline.reading.column_names import expected_names
from floorline.reading.files import read_table, unpack
from floorline.reading.roles.arrays import rows_by_group
from floorline.reading.roles.firms import FirmRows, read_firms
from floorline.reading.roles.selection import kept_where
from floorline.reading.table import Table
from floorline.reading.text.json_tables import table_from_document
from floorline.schemas.efficiency import (
    EfficiencyGroup,
    EfficiencyGroupsResponse,
    EfficiencyOptions,
    EfficiencyRequest,
    EfficiencyResponse,
)
from floorline.schemas.files import FirmFileOptions
from floorline.schemas.validation import given, validate

_DATA_KEYS = ("inputs", "outputs", "name")
_FIRM = re.compile(r"\bfirms\[(\d+)\]")
_CELL = re.compile(r"(inputs|outputs)\[(\d+)\](?:\[(\d+)\])?")
_Job = tuple[Floats, Floats, list[str]]


def efficiency(call: Call) -> Answer:
    reading, options = call.split_options(FirmFileOptions, EfficiencyOptions)
    names = expected_names(reading.inputs, reading.outputs, reading.name, reading.group_by)
    content = unpack(call.only_file(), reading, call.limits, names)
    if (parsed := json_object(content, call.limits)) is None:
        table = read_table(content, reading, call.limits, names)
    elif not (reading.inputs or reading.outputs) and parsed[0].keys() & {"inputs", "outputs"}:
        for option in ("name", "group_by", "where"):
            if getattr(reading, option) is not None:
                raise invalid(option, "is for a table's columns; name its inputs and outputs too")
        return _from_request(call, parsed[0], options)
    else:
        table = table_from_document(parsed[0] | parsed[1], call.limits)
    options = given(validate(EfficiencyOptions, options))
    table = kept_where(table, reading.where)
    return replace(_from_table(call, table, reading, options), rows=table.positions)


def _from_table(
    call: Call, table: Table, reading: FirmFileOptions, options: dict[str, Any]
) -> Answer:
    _check_count(table.frame.height, call)
    firms = read_firms(table, reading)
    if firms.groups is not None:
        return _by_group(call, table, firms, options)
    rows = np.arange(table.frame.height)
    result = _in_file(_attempt(options, _job(firms, rows)), table, firms, rows)
    return _whole(call, firms, replace(result, warnings=firms.warnings + result.warnings))


def _from_request(call: Call, document: dict[str, Any], options: dict[str, Any]) -> Answer:
    request, options = merged_request(EfficiencyRequest, document, options, _DATA_KEYS)
    data = {key: getattr(request, key) for key in _DATA_KEYS}
    _check_count(len(data["inputs"]), call)
    result = estimators.estimate_efficiency(**data, **options)
    names = pl.Series("name", [firm.name for firm in result.firms])
    inputs, outputs = (_numbered(side, data[f"{side}s"]) for side in ("input", "output"))
    return _whole(call, FirmRows(names, inputs, outputs), result)


def _numbered(side: str, values: list[Any]) -> pl.DataFrame:
    columns = np.array(values, float).reshape(len(values), -1).T
    return pl.DataFrame({f"{side}{k}": own for k, own in enumerate(columns, start=1)})


def _check_count(firms: int, call: Call) -> None:
    if firms > call.limits.max_firms:
        raise over_limit("Too many firms", "max_firms", call.limits.max_firms)


def _whole(call: Call, firms: FirmRows, result: Efficiency) -> Answer:
    response = EfficiencyResponse(**vars(result), source=firms.source, sent=(firms.columns, None))
    scenes = [_scene(firms, result, slice(None))] if is_drawn(call) else []
    return Answer(response, "efficiency", scenes)


def _by_group(call: Call, table: Table, firms: FirmRows, options: dict[str, Any]) -> Answer:
    rows = rows_by_group(pl.DataFrame({"group": firms.groups}))
    labels, drawn = labels_to_run(rows, call)
    jobs = [_job(firms, rows[label]) for label in checked(labels)]
    groups, scenes = [], []
    for label, outcome in zip(labels, call.each(partial(_attempt, options), jobs), strict=True):
        try:
            result = _in_file(outcome, table, firms, rows[label])
        except ProblemError as error:
            groups.append(EfficiencyGroup(group=label, error=error.problem))
            continue
        groups.append(EfficiencyGroup(group=label, result=result))
        if label in drawn:
            scenes.append(replace(_scene(firms, result, rows[label]), label=label))
    raise_if_the_options_are_at_fault(groups)
    assert firms.source is not None
    response = EfficiencyGroupsResponse(
        groups=tuple(groups),
        warnings=firms.warnings,
        source=firms.source,
        side="upper",
        sent=(firms.columns, firms.groups),
    )
    return Answer(response, "by_group", scenes)


def _job(firms: FirmRows, rows: Indices) -> _Job:
    kept = rows[firms.is_complete[rows]]
    inputs, outputs = (own[kept].to_numpy().astype(float) for own in (firms.inputs, firms.outputs))
    return inputs, outputs, firms.names[kept].to_list()


def _attempt(options: Mapping[str, Any], job: _Job) -> Efficiency | EstimationError:
    """It takes and gives only what can pass to another process."""
    checkpoint()
    inputs, outputs, names = job
    if not names:
        return estimators.InsufficientDataError("inputs", "every row lacks an input or an output")
    try:
        return estimators.estimate_efficiency(inputs, outputs, name=names, **options)
    except EstimationError as error:
        return error.with_traceback(None)


def _in_file(
    outcome: Efficiency | EstimationError, table: Table, firms: FirmRows, rows: Indices
) -> Efficiency:
    """With the incomplete rows in their places, and each firm named as the file has it."""
    kept = rows[firms.is_complete[rows]].tolist()
    if isinstance(outcome, EstimationError):
        raise _placed(outcome, table, firms, kept)

    def named(match: re.Match[str]) -> str:
        row = kept[int(match[1])]
        name, place = firms.names[row], table.place(row)
        return place if name == str(table.position(row) + 1) else f"{shorten(name)} in {place}"

    # The file's own finding has a remedy, and the library's cannot.
    said = {warning.code for warning in firms.warnings}
    warnings = [
        replace(own, message=_FIRM.sub(named, own.message))
        for own in outcome.warnings
        if own.code not in said
    ]
    scored = dict(zip(kept, outcome.firms, strict=True))
    padded = (scored.get(row) or Firm(firms.names[row], None, ()) for row in rows.tolist())
    return replace(outcome, warnings=tuple(warnings), firms=tuple(padded))


def _placed(error: EstimationError, table: Table, firms: FirmRows, kept: list[int]) -> ProblemError:
    if (cell := _CELL.fullmatch(error.field)) is None:
        return ProblemError.from_estimation(error)
    side, row, column = cell.groups()
    name = getattr(firms, side).columns[int(column or 0)]
    return table.bad_cell(kept[int(row)], name, error.reason)


def _scene(firms: FirmRows, result: Efficiency, rows: Indices | slice) -> EfficiencyScene:
    held = firms.outputs if result.orientation == "input" else firms.inputs
    return EfficiencyScene(result, held.to_series()[rows])

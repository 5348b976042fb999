"""From a table to its firms: their names, inputs, outputs and any group."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl

from estimators.common.arrays import Flags
from estimators.options import MAX_INPUTS
from estimators.results import Caveat
from floorline.problems import choices, invalid, listed, shorten
from floorline.reading.cells.labels import read_labels
from floorline.reading.cells.numbers import read_measurements
from floorline.reading.column_names import renamed_beside
from floorline.reading.roles.caveats import doubtful_labels, dropped_rows, unlabelled_total
from floorline.reading.roles.firm_names import Spare, read_names, repeated_firms
from floorline.reading.roles.x_and_y import group_column
from floorline.reading.table import Table
from floorline.schemas.files import FirmFileOptions
from floorline.schemas.responses import Source


@dataclass(frozen=True)
class FirmRows:
    """Each has all the table's rows, and the caller's own names for its columns."""

    names: pl.Series
    inputs: pl.DataFrame
    outputs: pl.DataFrame
    groups: pl.Series | None = None
    labels: tuple[pl.Series, ...] = ()
    """The columns of the groups and of a panel's periods."""
    warnings: tuple[Caveat, ...] = ()
    source: Source | None = None

    @cached_property
    def is_complete(self) -> Flags:
        return _is_complete(self.inputs.hstack(self.outputs)).to_numpy()

    @property
    def columns(self) -> pl.DataFrame:
        amounts = self.inputs.hstack(self.outputs)
        # A label that is an amount too, or is named as our own column for it, is there already.
        labels = [own for own in self.labels if own.name not in (*amounts.columns, "group")]
        rest = pl.DataFrame([*labels, *amounts])
        return renamed_beside(self.names.to_frame(), rest.columns).hstack(rest)


def read_firms(table: Table, options: FirmFileOptions) -> FirmRows:
    inputs = _columns(table, "inputs", options.inputs, taken=[])
    outputs = _columns(table, "outputs", options.outputs, taken=inputs)
    amounts = pl.DataFrame(
        read_measurements(table, name, options.decimal).alias(name) for name in (*inputs, *outputs)
    )
    kept = _is_complete(amounts).arg_true()
    if kept.is_empty():
        emptiest = shorten(max(amounts, key=pl.Series.null_count).name)
        reason = f"Every row lacks an input or an output; column {emptiest} lacks the most"
        raise invalid(None, reason, column=emptiest)
    group = group_column(table, options.group_by)
    spare = Spare.beside(table, (*inputs, *outputs), group)
    name = _default_name(spare) if options.name is None else table.require("name", options.name)
    groups = None if group is None else read_labels(table, group)
    first_output = pl.DataFrame({"row": kept, "y": amounts[outputs[0]].gather(kept)})
    names, panel = _names(table, name), spare.panel()
    # Without these, a firm's rows in a flat table could not be told apart.
    keys = dict.fromkeys(own for own in (group, panel and panel.period) if own and own != name)
    labels = tuple(read_labels(table, own) for own in keys)
    warnings = (
        *table.warnings,
        *dropped_rows(table, kept, "input or output"),
        *unlabelled_total(table, first_output, "first output"),
        *doubtful_labels(table, [] if groups is None else groups.unique().to_list()),
        *repeated_firms(spare, panel),
    )
    used = {
        "inputs": ",".join(inputs),
        "outputs": ",".join(outputs),
        "name": name,
        "group_by": group,
    }
    source = table.source({role: column for role, column in used.items() if column})
    return FirmRows(names, amounts[inputs], amounts[outputs], groups, labels, warnings, source)


def _columns(table: Table, option: str, text: str | None, taken: list[str]) -> list[str]:
    if not text:
        reason = f"is required; list its columns, with commas, from {table.listing()}"
        raise invalid(option, reason, columns=listed(table.frame.columns))
    names = table.require_each(option, text)
    if len(names) > MAX_INPUTS:
        raise invalid(option, f"takes up to {MAX_INPUTS} columns; add up those that are alike")
    for k, name in enumerate(names):
        if name in (*taken, *names[:k]):
            raise invalid(option, f"column {shorten(name)} is named twice; give it one part")
    return names


def _is_complete(amounts: pl.DataFrame) -> pl.Series:
    return amounts.select(pl.all_horizontal(pl.all().is_not_null())).to_series()


def _default_name(spare: Spare) -> str | None:
    candidates = spare.name_columns()
    name = candidates[0] if candidates else spare.panels_firm() or spare.headed_as_names()
    others = candidates[1:] if name else spare.may_be_names()
    if others:
        taken = f"column {shorten(name)}" if name else "their row's number"
        message = f"The firms go by {taken}. If {choices(others)} names them, give that as `name`."
        spare.table.warn(Caveat("name_guessed", message, "note"))
    return name


def _names(table: Table, column: str | None) -> pl.Series:
    """A firm without one goes by its row."""
    rows = pl.Series([str(table.position(row) + 1) for row in range(table.frame.height)])
    if column is None:
        return rows.alias("name")
    return read_names(table, column).fill_null(rows)

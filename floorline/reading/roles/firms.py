"""From a table to its firms: their names, inputs, outputs and any group."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl

from estimators.common.arrays import Flags
from estimators.options import MAX_INPUTS
from estimators.results import Caveat
from floorline.problems import choices, invalid, listed, shorten
from floorline.reading.cells.labels import read_labels
from floorline.reading.cells.numbers import read_numbers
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
    warnings: tuple[Caveat, ...] = ()
    source: Source | None = None

    @cached_property
    def is_complete(self) -> Flags:
        return _is_complete(self.inputs.hstack(self.outputs)).to_numpy()

    @property
    def columns(self) -> pl.DataFrame:
        amounts = self.inputs.hstack(self.outputs)
        return renamed_beside(self.names.to_frame(), amounts.columns).hstack(amounts)


def read_firms(table: Table, options: FirmFileOptions) -> FirmRows:
    inputs = _columns(table, "inputs", options.inputs, taken=[])
    outputs = _columns(table, "outputs", options.outputs, taken=inputs)
    amounts = pl.DataFrame(
        read_numbers(table, name, options.decimal).alias(name) for name in (*inputs, *outputs)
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
    names = _names(table, name)
    warnings = (
        *table.warnings,
        *dropped_rows(table, kept, "input or output"),
        *unlabelled_total(table, first_output, "first output"),
        *doubtful_labels(table, [] if groups is None else groups.unique().to_list()),
        *repeated_firms(table, spare.panel()),
    )
    used = {
        "inputs": ",".join(inputs),
        "outputs": ",".join(outputs),
        "name": name,
        "group_by": group,
    }
    source = table.source({role: column for role, column in used.items() if column})
    return FirmRows(names, amounts[inputs], amounts[outputs], groups, warnings, source)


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
    if len(candidates := spare.name_columns()) > 1:
        spare.table.warn(
            Caveat(
                "name_guessed",
                f"Columns {choices(candidates)} could each name the firms, and the first was "
                "taken. Give `name` for another.",
                "note",
            )
        )
    return candidates[0] if candidates else spare.panels_firm()


def _names(table: Table, column: str | None) -> pl.Series:
    """A firm without one goes by its row."""
    rows = pl.int_range(1, table.frame.height + 1, eager=True).cast(pl.String)
    if column is None:
        return rows.alias("name")
    return read_names(table, column).fill_null(rows)

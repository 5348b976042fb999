"""A file's cells, and finding its columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import polars as pl

from estimators.common.arrays import Integers
from estimators.common.checkpoints import checkpoint
from estimators.results import Caveat
from floorline.problems import (
    ProblemError,
    ambiguous,
    choices,
    invalid,
    listed,
    shorten,
)
from floorline.reading.column_names import fold
from floorline.schemas.responses import Source
from floorline.schemas.text_options import quoted, split_names

NO_SUCH_COLUMN = "no column has this name"
CURL_HINT = "With curl, use --data-binary: -d strips the line ends."
_LONGEST_LIST = 100


@dataclass(frozen=True)
class Table:
    frame: pl.DataFrame
    format: str
    has_header: bool = True
    unnamed_first: bool = False
    """Whether the first column is the one without a name that R and pandas write."""
    lines: Integers | int | None = None
    """The file's line for each row, or for the first where the others follow it."""
    skipped_lines: int = 0
    positions: Integers | None = None
    """Where each row stood, if some were taken out."""
    encoding: str | None = None
    delimiter: str | None = None
    encoding_is_guess: bool = False
    nested: frozenset[str] = frozenset()
    """Columns that hold structures, or were taken out of one. They are the last to be guessed."""
    unreadable: Mapping[str, str] = field(default_factory=dict)
    """Why a column cannot be used. It keeps its place, so that no other is taken for it."""
    lists: Mapping[str, Sequence[list[Any] | None]] = field(default_factory=dict)
    """The cells of those JSON columns that hold lists, of which one may become the rows."""
    zones: Mapping[str, str] = field(default_factory=dict)
    """The time zones that typed columns were saved with. Their values are in UTC."""
    joined: str | None = None
    """The first column that was made of two fields, a date and a time."""
    roles: Mapping[str, str] = field(default_factory=dict)
    """The columns that the format itself gives the parts x, y and group."""
    units: dict[str, str] = field(default_factory=dict)
    """Those that a row of units or the cells give, which grow as the columns are read."""
    warnings: list[Caveat] = field(default_factory=list)
    """Doubts about the reading, which grow as the columns are read."""

    def column(self, name: str) -> pl.Series:
        checkpoint()
        if reason := self.unreadable.get(name):
            raise invalid(None, f"column {shorten(name)} {reason}", column=shorten(name))
        return self.frame[name]

    def warn(self, caveat: Caveat) -> None:
        if caveat not in self.warnings:
            self.warnings.append(caveat)

    def find(self, *names: str) -> str | None:
        """The column with the first of these names that exists, whatever its case and spacing."""
        for name in names:
            if name in self.frame.columns:
                return name
            matches = [c for c in self.frame.columns if fold(c) == fold(name) != ""]
            if len(matches) > 1:
                raise ambiguous(
                    "columns", f"several are named like {shorten(name)}; choose by position, from 1"
                )
            if matches:
                return matches[0]
        return None

    def require(self, option: str, name: str, fault: str = NO_SUCH_COLUMN) -> str:
        columns = self.frame.columns
        is_position = re.fullmatch("[0-9]{1,6}", name) and 1 <= int(name) <= len(columns)
        found = self.find(name)
        if found is None and is_position:
            found = columns[int(name) - 1]
        if found is None and self.format in ("json", "jsonl"):  # a stream's wrapper is taken off
            found = self.find(name.removeprefix("data."))
        if found is None:
            reason = f"{fault}; use one of {self.listing()}"
            raise invalid(option, reason, columns=listed(columns))
        if is_position and self.joined and columns.index(found) > columns.index(self.joined):
            self.warn(
                Caveat(
                    "columns_joined",
                    f"A date and its time count as one column, {shorten(self.joined)}, so position "
                    f"{name} is a later field of the line. Check `{option}`.",
                )
            )
        return found

    def require_each(self, option: str, names: str) -> list[str]:
        """Several are separated by commas, unless a column's own name holds them."""
        parts = [names] if names in self.frame.columns else split_names(names)
        if len(parts) > _LONGEST_LIST:
            raise invalid(option, "names too many columns")
        if not all(map(self.find, parts)) and names != ",".join(map(quoted, parts)):
            parts = self._rejoined(parts)
        if len(parts) == 1:
            return [self.require(option, parts[0])]
        return [
            self.require(option, n, f"no column has the list's name no. {k}")
            for k, n in enumerate(parts, 1)
        ]

    def _rejoined(self, parts: list[str]) -> list[str]:
        """With each run of parts that spells a column's name as that name, the longest first."""
        for name in sorted((c for c in self.frame.columns if "," in c), key=len, reverse=True):
            pieces, folded = list(map(fold, name.split(","))), list(map(fold, parts))
            for k in range(len(parts)):
                if folded[k : k + len(pieces)] == pieces:
                    parts = [*parts[:k], name, *parts[k + len(pieces) :]]
                    break
        return parts

    def only(self, rows: pl.Series) -> Self:
        """These rows, which messages still name by their places in the file."""
        kept = rows.arg_true().to_numpy().astype(np.int64)
        positions = kept if self.positions is None else self.positions[kept]
        return replace(self, frame=self.frame.filter(rows), positions=positions)

    def with_constants(self, values: Mapping[str, str]) -> Self:
        """Add columns that hold one value each, unless the table has them."""
        new = {name: pl.lit(value) for name, value in values.items() if not self.find(name)}
        return replace(self, frame=self.frame.with_columns(**new))

    def listing(self) -> str:
        return choices(self.frame.columns)

    def place(self, row: int) -> str:
        row = self.position(row)
        if self.lines is None:
            return f"row {row + 1}"
        line = self.lines + row if isinstance(self.lines, int) else self.lines[row]
        return f"row {row + 1} (line {line})"

    def bad_cell(self, row: int, column: str, reason: str) -> ProblemError:
        name = shorten(column)
        detail = f"{self.place(row)}, column {name}: {reason}"
        return invalid(None, detail, row=self.position(row) + 1, column=name)

    def position(self, row: int) -> int:
        return row if self.positions is None else int(self.positions[row])

    def source(self, used: dict[str, str], **more: Any) -> Source:
        return Source(
            format=self.format,
            columns=tuple(self.frame.columns),
            used=used,
            rows=self.frame.height,
            skipped_lines=self.skipped_lines,
            encoding=self.encoding,
            **more,
        )


def no_rows() -> ProblemError:
    return invalid(None, f"The file has no data rows. {CURL_HINT}")

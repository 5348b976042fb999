"""Which of the columns that have no other part names the firms, and whether they come again."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import polars as pl

from estimators.results import Caveat
from floorline.problems import shorten
from floorline.reading.cells.labels import LONGEST_LABEL, read_labels
from floorline.reading.cells.spellings import is_value
from floorline.reading.column_names import fold, is_index_level, names_a_time
from floorline.reading.table import Table

_PROBE_ROWS = 200
# Of the columns that repeat their labels. Each pair costs a pass over the rows.
_MOST_PERIODS, _MOST_FIRMS = 4, 20
_PERIOD_NAME = re.compile("year|jahr|jaar|ann[eé]e|^(yr|fy|a[nñ]n?o|år)|period|quarter|wave|round")
_FIRM_HEADER = re.compile("(firm|company|dmu|bank|farm|hospital|school)?(name|id|code)?")
_YEAR = r"(^|\D)(19|20)\d\d(\D|$)"
# The chance that columns of unrelated labels pass for a panel.
_FALSE_PANEL = 0.01
# Of the matches that chance would give. A panel has a few too, from copied rows and mistyped names.
_STRAY_SHARE = 0.1


class Panel(NamedTuple):
    firm: str
    period: str


class Spare(NamedTuple):
    table: Table
    columns: Sequence[str]
    group: str | None

    @classmethod
    def beside(cls, table: Table, taken: Sequence[str], group: str | None) -> "Spare":
        unfit = {*taken, group, *table.unreadable, *table.nested}
        return cls(table, [name for name in table.frame.columns if name not in unfit], group)

    def name_columns(self) -> list[str]:
        """Those of text that differs from row to row in a group. A few firms may share a name."""
        frame, within = self.table.frame, [self.group] if self.group else []
        texts = (name for name in self.columns if _holds_labels(frame[name]))
        distinct = {name: frame.select(name, *within).drop_nulls(name).n_unique() for name in texts}
        return [name for name, count in distinct.items() if count > 0.9 * frame.height]

    def headed_as_names(self) -> str | None:
        """These may also be numbers, repeat, or have gaps."""
        headed = (
            name for name in self.columns if fold(name) and _FIRM_HEADER.fullmatch(fold(name))
        )
        return next((name for name in headed if _is_short(self.table.frame[name])), None)

    def may_be_names(self) -> list[str]:
        """Text, or whole numbers that differ from row to row."""
        columns = (self.table.frame[name] for name in self.columns)
        return [own.name for own in columns if _holds_text(own) or _holds_keys(own)]

    def panel(self) -> Panel | None:
        """Labels that repeat, but within one period far more seldom than chance would have it."""
        frame = self.table.frame
        counts = {name: frame[name].n_unique() for name in self.columns}
        labels = [name for name, count in counts.items() if 1 < count < frame.height]
        periods = sorted((n for n in labels if _holds_periods(frame[n])), key=counts.__getitem__)
        # Of two columns that both tell the firms, text is the better name.
        firms = sorted(labels, key=lambda name: not _holds_labels(frame[name]))[:_MOST_FIRMS]
        pairs = [(f, p) for p, f in product(periods[:_MOST_PERIODS], firms) if f != p]
        for firm, period in pairs:
            expected = self._alike(firm) * self._alike(period) / max(self._alike(), 1)
            is_balanced = counts[firm] * counts[period] == frame.height
            is_telling = is_balanced or expected > math.log(len(pairs) / _FALSE_PANEL)
            if is_telling and self._alike(firm, period) < _STRAY_SHARE * expected:
                return Panel(firm, period)
        return None

    def panels_firm(self) -> str | None:
        """Also where the periods are the groups."""
        columns = [*self.columns, self.group] if self.group else self.columns
        panel = Spare(self.table, columns, None).panel()
        return panel.firm if panel and panel.firm != self.group else None

    def _alike(self, *names: str) -> float:
        """The pairs of rows in one group that agree in these columns."""
        keys = [pl.col(name).alias(str(k)) for k, name in enumerate((*names, self.group)) if name]
        counts = self.table.frame.group_by(keys or pl.lit(0)).len()["len"].cast(pl.Float64)
        return float((counts * (counts - 1) / 2).sum())


def read_names(table: Table, column: str) -> pl.Series:
    is_unnamed = table.unnamed_first and column == table.frame.columns[0]
    is_unnamed |= is_index_level(column)
    return read_labels(table, column).alias("name" if is_unnamed else column)


def repeated_firms(spare: Spare, panel: Panel | None) -> Iterator[Caveat]:
    if panel:
        firm, period = map(shorten, panel)
        advice = f'Give `group_by="{period}"` for a frontier in each period.'
        yield Caveat(
            "repeated_firms",
            f"The {spare.table.frame[panel.firm].n_unique():,} firms in column {firm} come again "
            f"for each {period}. Every row counted as a firm of its own, so a firm is also "
            "measured against its own past, and the interval is too narrow. "
            + ("Send one period at a time, to keep your groups." if spare.group else advice),
            remedy=None if spare.group else {"group_by": panel.period},
        )


def _holds_text(column: pl.Series) -> bool:
    if column.dtype not in (pl.String, pl.Categorical, pl.Enum):
        return False
    cells = _probe(column)
    return 2 * sum(not is_value(cell) for cell in cells if cell) > len(cells)


def _holds_labels(column: pl.Series) -> bool:
    return _holds_text(column) and _is_short(column)


def _holds_keys(column: pl.Series) -> bool:
    is_whole = column.dtype.is_integer() or column.dtype == pl.String
    return is_whole and _probe(column).str.contains("^[0-9]+$").all() and column.is_unique().all()


def _is_short(column: pl.Series) -> bool:
    return (
        column.dtype != pl.Duration
        and (column.cast(pl.String).str.len_bytes() <= LONGEST_LABEL).all()
    )


def _holds_periods(column: pl.Series) -> bool:
    is_named_so = names_a_time(column.name) or _PERIOD_NAME.search(fold(column.name))
    if is_named_so or column.dtype.is_temporal():
        return True
    return _probe(column).str.contains(_YEAR).all()


def _probe(column: pl.Series) -> pl.Series:
    return column.drop_nulls().head(_PROBE_ROWS).cast(pl.String).str.strip_chars()

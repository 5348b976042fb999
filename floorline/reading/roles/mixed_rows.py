"""Warnings that a table's rows are not one series of measurements, from its other columns."""

import re
from collections.abc import Iterator

import numpy as np
import polars as pl

from estimators.common.arrays import Indices
from estimators.results import Caveat
from estimators.survey.label_levels import split_by_label
from floorline.problems import shorten
from floorline.reading.cells.labels import as_text
from floorline.reading.cells.spellings import is_value
from floorline.reading.column_names import fold
from floorline.reading.roles.firm_names import Spare
from floorline.schemas.text_options import quoted, split_names

_MOST_LABELS, _MOST_COLUMNS = 200, 30
_PROBE_ROWS, _TESTED_ROWS = 2000, 20_000
# By a column's name: the cells of a row that went well. Empty ones tell of no failure either.
_WENT_WELL = {
    "(is|was|probe)?(success(ful)?|succeeded|ok|passed|up)": r"true|y(es)?|1(\.0)?",
    "(http|response)?status(code)?|(http|response)code": r"[123][0-9]{2}(\.0)?",
    "status|result|outcome": "ok|success(ful)?|succeeded|pass(ed)?",
    "(is|has)?(failed|failure|error|exception|timedout|lost)": r"false|no?|0(\.0)?|",
    "(exit|return|error)(code|status)s?": r"0(\.0)?|",
}
_FRACTION = r"^[0-9]*[.,][0-9]*[1-9]"
_RARE = 0.1
_LAST_WORD = r"(^|[\W_])"
_SUMMARY = "aggregate|mean|average|avg|median|std|stde?v|stddev|variance"
# Alone, these could as well be names.
_BESIDE_A_SUMMARY = "sd|cv|se|stderr|iqr|q[13]|min|max|total|p?[0-9]{2}%|p[0-9]{2}"


def mixed_rows(spare: Spare, rows: pl.DataFrame, where: str | None) -> Iterator[Caveat]:
    """`rows` are the observations. Each cause hides the next, which would only repeat it."""
    columns = list(_label_columns(spare, rows["row"]))
    for check in (_failed_rows, _summary_rows):
        if caveat := check(spare, columns, rows["row"], where):
            yield caveat
            return
    if "x1" not in rows.columns:
        yield from list(_several_series(columns, rows))[:1]


def _label_columns(spare: Spare, rows: pl.Series) -> Iterator[pl.Series]:
    """Those with few values, at the rows that are used."""
    frame = spare.table.frame
    for name in spare.columns[:_MOST_COLUMNS]:
        column = frame[name]
        if column.dtype.is_temporal() or column.head(_PROBE_ROWS).n_unique() > _MOST_LABELS:
            continue
        column = column if len(rows) == frame.height else column.gather(rows)
        if column.n_unique() <= _MOST_LABELS:
            yield column


def _cells_like(column: pl.Series, pattern: str) -> pl.Series:
    return as_text(column).fill_null("").str.contains(f"(?i){pattern}")


def _failed_rows(
    spare: Spare, columns: list[pl.Series], rows: pl.Series, where: str | None
) -> Caveat | None:
    for name, good in _WENT_WELL.items():
        for column in (own for own in columns if re.fullmatch(name, fold(own.name))):
            values = column.unique()
            all_failed = good.startswith("true") and _cells_like(values, "^false$").all()
            # Without a sign of success, the column means something else.
            is_telling = all_failed or _cells_like(values, f"^({good})$").any()
            is_telling &= not _cells_like(values, _FRACTION).any()  # as in a standard error
            if not is_telling or _cells_like(values, f"^({good}|)$").all():
                continue
            failed = ~_cells_like(column, f"^({good}|)$")
            advice, remedy = _leaving_out(failed, [column], where)
            return Caveat(
                "failed_rows",
                f"Column {shorten(column.name)} says that {_some(spare, rows, failed)} failed. "
                f"Their times count as measurements, and may set the floor. {advice}",
                remedy=remedy,
            )
    return None


def _summary_rows(
    spare: Spare, columns: list[pl.Series], rows: pl.Series, where: str | None
) -> Caveat | None:
    for column in (own for own in columns if own.dtype == pl.String):
        if not _cells_like(column.unique(), f"{_LAST_WORD}({_SUMMARY})$").any():
            continue
        summaries = _cells_like(column, f"{_LAST_WORD}({_SUMMARY}|{_BESIDE_A_SUMMARY})$")
        # A lone label that is common, such as average among low and high, is an ordinary one.
        is_lone = column.filter(summaries).n_unique() == 1
        if not summaries.all() and (not is_lone or summaries.sum() < _RARE * len(column)):
            advice, remedy = _leaving_out(summaries, sorted(columns, key=pl.Series.n_unique), where)
            return Caveat(
                "summary_rows",
                f"By column {shorten(column.name)}, {_some(spare, rows, summaries)} are aggregates "
                f"such as a mean or a stddev, and count as measurements. {advice}",
                remedy=remedy,
            )
    return None


def _some(spare: Spare, rows: pl.Series, which: pl.Series) -> str:
    return f"{which.sum():,} row(s), from {spare.table.place(rows.filter(which)[0])} on,"


def _leaving_out(
    unwanted: pl.Series, columns: list[pl.Series], given: str | None
) -> tuple[str, dict[str, str] | None]:
    """By the column that needs the fewest values to keep all other rows, and none of these."""
    if unwanted.all():
        return "No other row is left.", None
    options = []
    for column in columns:
        kept, left = (
            as_text(column.filter(own).unique()).fill_null("") for own in (~unwanted, unwanted)
        )
        if not kept.is_in(left.to_list()).any():
            options.append([f"{column.name}={value}" for value in sorted(kept)])
    conditions = min(options, key=len)
    # The caller's own conditions stay, but not on this column, where they would add rows.
    earlier = [own for own in split_names(given or "") if _column(own) != _column(conditions[0])]
    conditions = [*filter(None, earlier), *conditions]
    where = ",".join(quoted(own) if "," in own else own for own in conditions)
    if shorten(where) != where:
        return "Leave them out with `where`.", {"where": where}
    return f'Give `where="{where}"` to leave them out.', {"where": where}


def _column(condition: str) -> str:
    return fold(condition.partition("=")[0])


def _several_series(columns: list[pl.Series], rows: pl.DataFrame) -> Iterator[Caveat]:
    if not (columns := [own for own in columns if own.n_unique() > 1]):
        return
    # By chance and not at a stride, which could keep only one of two that take turns.
    tested = np.arange(rows.height)
    if rows.height > _TESTED_ROWS:
        tested = np.unique(np.random.default_rng(0).integers(0, rows.height, _TESTED_ROWS))
    x = rows["x0"].to_physical().to_numpy()[tested] if "x0" in rows.columns else None
    y, has_groups = rows["y"].to_numpy()[tested], "group" in rows.columns
    groups = _numbered(rows["group"].gather(tested))[1] if has_groups else np.zeros_like(tested)
    for column in sorted(columns, key=pl.Series.n_unique):
        names, labels = _numbered(column.gather(tested))
        counts = np.bincount(labels)
        # Numbers may be a second measurement, whose values are never all about as common.
        if len(names) > 2 and any(map(is_value, names)) and 2 * counts.min() < counts.mean():
            continue
        if split := split_by_label(x, y, labels, groups):
            name, side = shorten(column.name), "above" if split.gap > 0 else "below"
            advice = f'Give `group_by="{name}"` for one of each'
            yield Caveat(
                "several_series",
                f"The rows whose {name} is {shorten(names[split.label]) or 'empty'} lie about "
                f"{abs(split.gap):.3g} {side} the others, so the file holds several series, and "
                f"the answer is that of the outermost. {advice}"
                + (", and `where` for one of your groups." if has_groups else "."),
                remedy=None if has_groups else {"group_by": column.name},
            )


def _numbered(column: pl.Series) -> tuple[list[str], Indices]:
    cells = as_text(column).fill_null("")
    return cells.unique().sort().to_list(), cells.rank("dense").to_numpy().astype(np.intp) - 1

"""A pandas frame's index as columns. Only one that numbers the rows, in order, says nothing."""

from typing import Any

from floorline.reading.cells.spellings import is_value
from floorline.reading.column_names import index_level

# As for the unnamed first column of a file.
_LAST_FIRST_ROW = 1000
_PROBE_ROWS = 200
_Column = tuple[object, Any]


def columns_with_index(frame: Any) -> list[_Column]:
    """Levels with a name, or of times or fractions, lead. Others follow the frame's columns."""
    leading: list[_Column] = []
    trailing: list[_Column] = []
    for level, name in enumerate(frame.index.names):
        values, taken = (
            frame.index.get_level_values(level),
            [*frame.columns, *dict(leading + trailing)],
        )
        if name is not None and _repeats_a_column(frame, name, values):
            continue
        is_time = values.dtype.kind in "mM" or values.inferred_type == "period"
        if name is None and (is_time or values.dtype.kind == "f"):
            name = "time" if is_time else "index"
        if name is not None and name not in taken:
            leading.append((name, values))
        elif not _numbers_rows(values, frame.index.nlevels):
            is_x = not leading and level == frame.index.nlevels - 1 and _is_x(frame, values)
            trailing.append(("x" if is_x and "x" not in taken else index_level(level), values))
    return [*leading, *frame.items(), *trailing]


def _repeats_a_column(frame: Any, name: object, values: Any) -> bool:
    return any(key == name and values.equals(type(values)(own)) for key, own in frame.items())


def _numbers_rows(values: Any, levels: int) -> bool:
    """Perhaps with gaps. Under keys, the numbers may start again."""
    if values.dtype.kind not in "iu" or not len(values):
        return not len(values)
    is_range = type(values).__name__ == "RangeIndex" and abs(values.step) == 1
    is_low = is_range or values.min() <= _LAST_FIRST_ROW
    return bool(is_low and values.is_monotonic_increasing and values.is_unique and levels == 1)


def _is_x(frame: Any, values: Any) -> bool:
    """Only where the frame has no other x: beside a single column of numbers or times."""
    return _holds_values(values) and sum(_holds_values(own) for _, own in frame.items()) <= 1


def _holds_values(values: Any) -> bool:
    cells = [str(cell) for cell in values.dropna().array[:_PROBE_ROWS]]
    return values.dtype.kind in "fiumM" or 2 * sum(map(is_value, cells)) > len(cells)

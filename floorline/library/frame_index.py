"""A pandas frame's index as columns, unless it only numbers the rows."""

from typing import Any

from floorline.reading.column_names import index_level
from floorline.reading.roles.contents import LAST_FIRST_ROW

_Column = tuple[object, Any]


def columns_with_index(frame: Any) -> list[_Column]:
    """Levels with a name, or of times or fractions, lead. Others follow the frame's columns."""
    leading: list[_Column] = []
    trailing: list[_Column] = []
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if name is not None and _repeats_a_column(frame, name, values):
            continue
        is_time = values.dtype.kind in "mM" or values.inferred_type == "period"
        if name is None and (is_time or values.dtype.kind == "f"):
            name = "time" if is_time else "index"
        if name is not None and name not in frame.columns:
            leading.append((name, values))
        elif level < frame.index.nlevels - 1 or not _numbers_rows(values, frame):
            trailing.append((index_level(level), values))
    return [*leading, *frame.items(), *trailing]


def _repeats_a_column(frame: Any, name: object, values: Any) -> bool:
    return any(key == name and values.equals(own.set_axis(own).index) for key, own in frame.items())


def _numbers_rows(values: Any, frame: Any) -> bool:
    """Perhaps with gaps, or starting again. Shuffled, they may be all that tells the order."""
    if not len(values) or values.dtype.kind not in "iu":
        return not len(values)
    is_slice = type(values).__name__ == "RangeIndex" and values.step == 1
    is_shuffled = values.is_unique and not values.is_monotonic_increasing
    has_other_x = sum(kind.kind in "fiumM" for kind in frame.dtypes) > 1
    return bool(is_slice or (values.min() <= LAST_FIRST_ROW and (has_other_x or not is_shuffled)))

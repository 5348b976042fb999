"""How observations were read: their columns, their units and the origin of x."""

from estimators.common.epochs import unit_by_size
from floorline.reading.cells.units import unit_of
from floorline.reading.roles.arrays import describe_origin
from floorline.reading.roles.contents import holds_epochs
from floorline.reading.roles.observations import Observations
from floorline.reading.table import Table
from floorline.schemas.responses import Source


def describe_source(table: Table, data: Observations, origins: dict[str, int]) -> Source:
    units, is_epoch = {"y": unit_of(table, data.roles.y)}, False
    if len(data.roles.x) == 1 and (x := data.frame["x0"]).dtype.is_numeric():
        is_epoch = holds_epochs(x.alias(data.roles.x[0]))
        units["x"] = unit_by_size(x[0]) if is_epoch else unit_of(table, data.roles.x[0])
    return table.source(
        data.roles.used(),
        units={role: unit for role, unit in units.items() if unit} or None,
        x_is_epoch=is_epoch or None,
        **describe_origin(data.frame, origins),
    )

"""The answer for the boundary itself."""

from collections.abc import Callable
from typing import Any

from estimators.answer.averages import averages, ladder, weight_fields
from estimators.answer.curves import FittedCurve, envelope_curve
from estimators.answer.quantile import at_quantile
from estimators.answer.segments import boundary_segments
from estimators.answer.summary import edge_shape, summarise
from estimators.options import Options
from estimators.selection.findings import Findings


def boundary_answer(
    found: Findings, options: Options
) -> tuple[dict[str, Any], Callable[[], FittedCurve]]:
    """The fields of an estimate, and a way to its curve."""
    fields = vars(summarise(found, options)) | {"edge_shape": edge_shape(found.fit)}
    fields |= weight_fields(*averages(found, options), options)
    if found.fit.shape.shows_ladder:
        fields["ladder"] = ladder(found)
    if found.rows.whole.breaks.size:
        fields["segments"] = boundary_segments(found, options)
    fields["excursions"] = found.rows.excursions or None
    if found.fit.edge_kind != "sharp":
        fields["at_quantile"] = at_quantile(found.rows, options)
    return fields, lambda: envelope_curve(found)

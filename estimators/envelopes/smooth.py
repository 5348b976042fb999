"""The smooth envelope, for g'' >= -curvature: a lower hull whose sides are arcs."""

import numpy as np

from estimators.common.records import changed
from estimators.envelopes.envelope import Constraint, Envelope
from estimators.envelopes.family import Family, piece_size
from estimators.envelopes.geometry.hull import hull_envelope
from estimators.envelopes.geometry.varied_hull import varied_hull_envelope
from estimators.envelopes.shape import Shape
from estimators.envelopes.straight import straightened
from estimators.options import Options
from estimators.results import Caveat, Parameter
from estimators.sample.sample import Sample


class Smooth(Shape):
    name = "smooth"
    options = ("curvature",)
    passes_through_ends = True

    def exact_envelope(self, sample: Sample, constraint: Constraint) -> Envelope:
        return hull_envelope(sample, constraint)

    def segmented_envelope(self, sample: Sample, constraint: Constraint) -> Envelope:
        is_plain = not (sample.breaks.size or sample.excursion_ends.size or _varies(constraint))
        curve = (hull_envelope if is_plain else varied_hull_envelope)(sample, constraint)
        return straightened(sample, constraint.forms, curve) if any(constraint.forms) else curve

    def family(self, given: Constraint, options: Options) -> Family | None:
        return None if "curvature" in options else Curvatures(self.build, given)

    def parameters(self, constraint: Constraint, options: Options) -> dict[str, Parameter]:
        return {"curvature": Parameter(constraint.curvature, "chosen")}

    def rejection(self, constraint: Constraint, finding: str) -> Caveat:
        return Caveat(
            "curvature_too_small",
            f"{finding}. Raise `curvature`, or omit it.",
            remedy={"curvature": None},
        )


def _varies(constraint: Constraint) -> bool:
    local = constraint.local_curvature
    return local is not None and max(local.values.tolist()) > constraint.curvature


class Curvatures(Family):
    follows_slopes = True

    def constraint(self, sample: Sample, edge_points: float, inverse_rate: float) -> Constraint:
        height, width = piece_size(sample, edge_points, inverse_rate)
        return changed(self.base, curvature=float(height / width / width))

    def roughness(self, constraint: Constraint) -> float:
        return constraint.curvature

    def held_rough(self, window: tuple[float, float], rung: Constraint) -> Family | None:
        if self.base.local_curvature is None:
            return None
        local = self.base.local_curvature.raised(window, rung.curvature)
        return changed(self, base=changed(self.base, local_curvature=local))

    def undersmoothed(self, rung: Constraint) -> Constraint:
        if rung.local_curvature is None or not np.count_nonzero(rung.local_curvature.values):
            return rung
        return changed(
            rung, local_curvature=rung.local_curvature.times(2**self.undersmoothing_steps)
        )

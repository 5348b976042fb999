"""One file for each shape. Any in SHAPES works in both models, on both sides, with any weight."""

from estimators.envelopes.block import Block
from estimators.envelopes.convex import Convex
from estimators.envelopes.dea import DataEnvelopment
from estimators.envelopes.fdh import FreeDisposal
from estimators.envelopes.holder import Holder
from estimators.envelopes.lepski import Lepski
from estimators.envelopes.monotone import Monotone
from estimators.envelopes.shape import Shape
from estimators.envelopes.smooth import Smooth
from estimators.envelopes.straight import Flat, Line

SHAPES: dict[str, Shape] = {
    shape.name: shape
    for shape in (Block(), Lepski(), Holder(), Monotone(), Convex(), Smooth(), Flat(), Line())
}
# What these methods mean where x holds several inputs.
FRONTIERS: dict[str, Shape] = {shape.name: shape for shape in (FreeDisposal(), DataEnvelopment())}

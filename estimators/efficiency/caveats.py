"""The warnings of an efficiency analysis. A message names a firm as firms[17]."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from estimators.common.arrays import Indices
from estimators.diagnostics.edge_shape import is_clearly_soft
from estimators.diagnostics.frontier import copied_rows, has_empty_run
from estimators.diagnostics.outliers import marks_set_aside, named
from estimators.edge.shape import fit_shape
from estimators.efficiency.findings import Findings
from estimators.efficiency.influence import undue_influence
from estimators.results import Caveat
from estimators.selection.rough_fit import FEWEST_ROWS

_SCORES_STAND = "The scores still compare each firm with the best that were seen."


def diagnose(found: Findings, marked: Indices, names: Sequence[str]) -> Iterator[Caveat]:
    yield from marks_set_aside(marked, "firms")
    yield from _negative_values(found)
    yield from _zeros(found)
    yield from _repeated_names(names)
    yield from copied_rows(found.firms.inputs, found.firms.outputs)
    yield from _too_few(found)
    if found.mean and found.distances:
        # Each of these faults can pass for the others, so none hides another.
        yield from _one_firm_decides(found)
        yield from _soft_edge(found)
        yield from _no_firm_near(found)


def _negative_values(found: Findings) -> Iterator[Caveat]:
    rows = found.firms.rows[(found.firms.columns < 0).any(axis=1)]
    if rows.size:
        side = "output" if found.technology.orientation == "input" else "input"
        yield Caveat(
            "negative_values",
            f"{rows.size:,} firm(s) have a negative {side}: {named(rows, 'firms')}. If it is real, "
            f"it does no harm to these scores, which only compare the {side}s. Those of the other "
            "`orientation`, or with constant `returns`, would scale it and mean nothing. If it "
            "stands for a missing figure, leave the firm out.",
            "note",
        )


def _zeros(found: Findings) -> Iterator[Caveat]:
    firms = found.firms
    free = firms.rows[~firms.inputs.any(axis=1)]
    if free.size and found.technology.returns == "variable":
        yield Caveat(
            "no_inputs",
            f"{free.size:,} firm(s) use no input at all: {named(free, 'firms')}. Others are "
            "measured against that, and score too low. If the zeros stand for missing figures, "
            "remove these firms.",
        )
    if (aside := firms.rows[~found.scores.has_distance]).size:
        yield Caveat(
            "left_out_of_mean",
            f"{aside.size:,} firm(s) score 0, or have no input to save: {named(aside, 'firms')}. "
            "A geometric mean cannot take them, so it is over the others.",
            "note",
        )


def _repeated_names(names: Sequence[str]) -> Iterator[Caveat]:
    counts = Counter(names)
    rows = np.flatnonzero([counts[name] > 1 for name in names])
    if rows.size:
        yield Caveat(
            "repeated_firms",
            f"{rows.size:,} rows share their name with another: {named(rows, 'firms')}. Each "
            "counted as a firm of its own, and a peer's name may mean any of them. If they are "
            "years of one firm, the interval is too narrow: score each year alone, as "
            "`group_by` does.",
        )


def _too_few(found: Findings) -> Iterator[Caveat]:
    counted = found.scores.values[found.scores.has_distance]
    efficient = np.count_nonzero(counted == 1)
    advice = "Send more firms, or use fewer inputs and outputs"
    if found.technology.method == "monotone":
        advice += ', or `method="convex"`'
    if efficient > counted.size / 2:
        meaning = (
            "The mean rests on the law that the others' scores follow, and its interval may miss."
            if found.mean
            else "Too few others show how far the true frontier lies, so there is no mean."
        )
        yield Caveat(
            "most_rows_on_edge",
            f"{efficient:,} of {counted.size:,} firms are efficient, many only for want of a firm "
            f"to compare them with. {meaning} {advice}.",
        )
    elif counted.size < FEWEST_ROWS or not found.mean:
        meaning = "to check the model with. The interval may miss" if found.mean else "for a mean"
        yield Caveat(
            "few_observations",
            f"{counted.size} firms, of which {efficient} efficient, are too few {meaning}. "
            f"{_SCORES_STAND}",
        )


def _one_firm_decides(found: Findings) -> Iterator[Caveat]:
    assert found.mean is not None
    if influence := undue_influence(found):
        plug_in, firm = found.mean.plug_in, named(found.firms.rows[[influence.firm]], "firms")
        yield Caveat(
            "outlier_beyond_edge",
            f"The scores rest on one firm, {firm}, which is a peer of {influence.followers:,} "
            f"others. Without it their geometric mean would be "
            f"{plug_in * np.exp(influence.rise):.3g}, not {plug_in:.3g}. Check its figures. If "
            "they are right, few firms come near the best, and the interval may miss.",
        )


def _no_firm_near(found: Findings) -> Iterator[Caveat]:
    assert found.distances is not None
    sample, envelope = found.distances
    if sample.n < FEWEST_ROWS or not has_empty_run(np.delete(sample.y, envelope.edge)):
        return
    advice, remedy = "", None
    if found.technology.returns == "constant":
        advice, remedy = ' Give `returns="variable"`.', {"returns": "variable"}
    elif found.technology.method == "convex":
        advice, remedy = ' Give `method="monotone"`.', {"method": "monotone"}
    yield Caveat(
        "shape_rejected",
        "Among the firms of some sizes, none comes near the frontier. Unless noise or an outlier "
        f"pulls it out, it lacks the shape that was asked for, and they score too low.{advice}",
        remedy=remedy,
    )


def _soft_edge(found: Findings) -> Iterator[Caveat]:
    assert found.distances is not None
    if is_clearly_soft(fit_shape(*found.distances)):
        yield Caveat(
            "no_sharp_edge",
            "The firms thin out towards the frontier instead of ending at it, as they do if their "
            f"figures hold noise. Do not rely on the mean or its interval. {_SCORES_STAND}",
        )

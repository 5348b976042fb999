"""Which groups or symbols a picture shows."""

from collections.abc import Sequence
from dataclasses import dataclass

from floorline.problems import ProblemError, choices, invalid

MOST_DRAWN = 12
PLOT_ONLY = "plot_only"
PLOT_ONLY_HELP = "For a picture: draw only this group or symbol. Empty for the rows without one."


@dataclass(frozen=True)
class Picture:
    only: str | None = None
    """The one label to draw. Empty stands for the rows that have none."""
    is_alone: bool = True
    """Whether nothing else is wanted, so that what it does not show need not be estimated."""


class TooManyToDrawError(ProblemError):
    pass


def drawn_labels(
    picture: Picture | None, labels: Sequence[str | None], field: str
) -> Sequence[str | None]:
    """`field` is the option or the column that made the labels."""
    if picture is None:
        return ()
    if picture.only is not None:
        if (only := picture.only or None) not in labels:
            named = [label for label in labels if label]
            remedy = f"use one of {choices(named)}" if named else "omit it"
            raise invalid(PLOT_ONLY, f"is no group or symbol here; {remedy}")
        return [only]
    if len(labels) > MOST_DRAWN:
        reason = (
            f"a picture holds at most {MOST_DRAWN}, and there are {len(labels):,}; name one as "
            f"{PLOT_ONLY}"
        )
        raise TooManyToDrawError(422, "invalid_input", reason, field)
    return labels

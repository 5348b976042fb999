"""What every answer by group shares."""

import re
from collections.abc import Collection, Sequence

from floorline.operations.call import Call
from floorline.operations.drawing import drawn_labels
from floorline.problems import invalid, over_limit
from floorline.schemas.responses import GroupResult

Labels = Sequence[str | None]


def label_order(label: str | None) -> tuple[bool, bool, int, str]:
    """Whole numbers by value, then text, then the rows without a label."""
    is_number = label is not None and re.fullmatch("-?[0-9]+", label) is not None
    return label is None, not is_number, int(label or 0) if is_number else 0, label or ""


def labels_to_run(labels: Collection[str | None], call: Call) -> tuple[Labels, Labels]:
    """In order, and those of them that are drawn."""
    if len(labels) > call.limits.max_groups:
        raise over_limit("Too many groups", "max_groups", call.limits.max_groups)
    ordered = sorted(labels, key=label_order)
    drawn = drawn_labels(call.picture, ordered, "group_by")
    return drawn if call.is_picture_alone else ordered, drawn


def is_drawn(call: Call) -> bool:
    """For data without groups."""
    return bool(drawn_labels(call.picture, [None], "group_by"))


def raise_if_the_options_are_at_fault(groups: Sequence[GroupResult]) -> None:
    first = groups[0].error
    if first and first.code == "invalid_input" and all(group.error == first for group in groups):
        raise invalid(first.field, first.detail.removeprefix(f"{first.field}: "))

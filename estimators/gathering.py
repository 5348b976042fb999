"""The warnings of many groups or windows, as one short list."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

from estimators.results import Caveat, Remedy, Severity

_MOST_PLACES = 20
_Place = TypeVar("_Place")


@dataclass(frozen=True, kw_only=True)
class Gathered:
    code: str
    """A stable name for the cause."""
    message: str
    """That of the first that has it."""
    severity: Severity
    """note: something was handled, and the answer stands. warning: the answer may be wrong."""
    remedy: Remedy | None = field(hash=False)
    """The remedy, if all that have it agree on one."""
    count: int
    """How many have it."""


def gathered(
    parts: Iterable[tuple[_Place, Iterable[Caveat]]],
) -> Iterator[tuple[dict[str, Any], tuple[_Place, ...]]]:
    """For each code and severity, notes last: the fields of `Gathered`, and the first places."""
    found: dict[tuple[str, Severity], dict[_Place, Caveat]] = {}
    for place, warnings in parts:
        for warning in warnings:
            found.setdefault((warning.code, warning.severity), {}).setdefault(place, warning)
    for key in sorted(found, key=lambda key: key[1] == "note"):
        first, *others = found[key].values()
        remedy = first.remedy if all(own.remedy == first.remedy for own in others) else None
        fields = vars(first) | {"remedy": remedy, "count": len(found[key])}
        yield fields, tuple(found[key])[:_MOST_PLACES]

"""Every refusal, as an RFC 9457 problem. None quotes the caller's data."""

from collections.abc import Sequence
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any, Self

from estimators.errors import EstimationError, InsufficientDataError

_LONGEST_NAME = 60
_MOST_COLUMNS = 40


@dataclass(frozen=True, kw_only=True)
class Problem:
    """Why a request was refused, and what would be accepted."""

    type: str
    """Always about:blank; `code` tells the kinds apart."""
    title: str
    """The status's name."""
    status: int
    """The HTTP status."""
    code: str
    """A stable name for the kind of problem."""
    detail: str
    """The cause and the remedy."""
    field: str | None = None
    """The field or option to change."""
    row: int | None = None
    """The data row at fault, counted from 1 after the header."""
    column: str | None = None
    """The column at fault."""
    columns: tuple[str, ...] | None = None
    """The file's columns, where choosing among them may help."""


class ProblemError(Exception):
    def __init__(
        self, status: int, code: str, detail: str, field: str | None = None, **place: Any
    ) -> None:
        field = field and shorten(field)
        self.problem = Problem(
            type="about:blank",
            title=HTTPStatus(status).phrase,
            status=status,
            code=code,
            detail=f"{field}: {detail}" if field else detail,
            field=field,
            **place,
        )
        super().__init__(self.problem.detail)

    @classmethod
    def from_estimation(cls, error: EstimationError) -> Self:
        code = "insufficient_data" if isinstance(error, InsufficientDataError) else "invalid_input"
        return cls(422, code, error.reason, error.field)


def invalid(field: str | None, reason: str, **place: Any) -> ProblemError:
    return ProblemError(422, "invalid_input", reason, field, **place)


def ambiguous(option: str, reason: str, **place: Any) -> ProblemError:
    return ProblemError(422, "ambiguous_input", reason, option, **place)


def unreadable(reason: str) -> ProblemError:
    return ProblemError(400, "unreadable_input", reason)


def over_limit(what: str, setting: str, limit: int) -> ProblemError:
    detail = f"{what}: the limit is {limit:,}; send less, or raise FLOORLINE_{setting.upper()}"
    return ProblemError(413, "over_limit", detail)


def shorten(name: str, longest: int = _LONGEST_NAME) -> str:
    """A caller's name, made fit to stand in a message, a terminal or a picture."""
    text = "".join(c if c.isprintable() else "?" for c in name[:longest])
    return text + "..." * (len(name) > longest)


def listed(names: Sequence[str]) -> tuple[str, ...]:
    return tuple(shorten(name) for name in names[:_MOST_COLUMNS])


def choices(names: Sequence[str]) -> str:
    """The first few names, for a message."""
    return ", ".join(listed(names)[:12]) + ", ..." * (len(names) > 12)

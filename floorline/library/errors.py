"""A refusal as the error that the functions on arrays raise."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from estimators import InsufficientDataError, InvalidInputError
from floorline.problems import ProblemError
from floorline.reading.table import CURL_HINT


@contextmanager
def as_estimation_errors(names: Mapping[str, str]) -> Iterator[None]:
    """`names` has what the caller calls some of the options."""
    try:
        yield
    except ProblemError as error:
        problem = error.problem
        field = problem.field or "data"
        reason = problem.detail.removeprefix(f"{field}: ").replace(f" {CURL_HINT}", "")
        for name, own in names.items():
            reason = reason.replace(name, own)
        is_thin = problem.code == "insufficient_data"
        kind = InsufficientDataError if is_thin else InvalidInputError
        raise kind(names.get(field, field), reason) from None

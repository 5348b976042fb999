"""One refusal for whatever a format's library makes of damaged bytes."""

from collections.abc import Iterator
from contextlib import contextmanager

import polars as pl

from floorline.problems import ProblemError, unreadable


@contextmanager
def refusing_damage(format_name: str) -> Iterator[None]:
    """Damaged bytes raise almost anything inside a format's library."""
    try:
        yield
    except ProblemError:
        raise
    except (Exception, pl.exceptions.PanicException):
        raise unreadable(
            f"The {format_name} file is damaged or cut short; with curl, use --data-binary"
        ) from None

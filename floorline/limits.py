"""What one input may cost, and the checks that refuse it before the memory is spent."""

from pydantic import Field, PositiveInt
from pydantic_settings import BaseSettings, SettingsConfigDict

from floorline.problems import over_limit

MEBIBYTE = 2**20
_BYTES_IN_CELL = 16


class Limits(BaseSettings):
    """Each is read from a FLOORLINE_* variable."""

    model_config = SettingsConfigDict(env_prefix="FLOORLINE_", env_ignore_empty=True, frozen=True)

    max_rows: PositiveInt = 10_000_000
    max_columns: PositiveInt = 1_000
    max_body_bytes: PositiveInt = 512 * MEBIBYTE
    max_decoded_bytes: PositiveInt = 1024 * MEBIBYTE
    max_nesting: int = Field(default=16, ge=4, le=128)
    max_groups: PositiveInt = 10_000
    max_firms: PositiveInt = 100_000
    max_curve_points: PositiveInt = 1_000_000
    max_basis_values: PositiveInt = 100_000_000
    max_windows: PositiveInt = 100_000
    max_prices: PositiveInt = 1_000_000


def check_size(rows: int, columns: int, limits: Limits) -> None:
    if rows > limits.max_rows:
        raise over_limit("Too many rows", "max_rows", limits.max_rows)
    if columns > limits.max_columns:
        raise over_limit("Too many columns", "max_columns", limits.max_columns)
    check_decoded(rows * columns * _BYTES_IN_CELL, limits)


def most_rows(columns: int, limits: Limits) -> int:
    return min(limits.max_rows, limits.max_decoded_bytes // (columns * _BYTES_IN_CELL))


def check_decoded(size: int, limits: Limits) -> None:
    if size > limits.max_decoded_bytes:
        raise over_limit(
            "Too many bytes once decoded", "max_decoded_bytes", limits.max_decoded_bytes
        )

"""Settings, each read from a FLOORLINE_* variable. docs/operating.md lists them."""

import os

from pydantic import Field, PositiveFloat, PositiveInt, SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict

_MEBIBYTE = 2**20


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Limits(BaseSettings):
    """What one input may cost."""

    model_config = SettingsConfigDict(env_prefix="FLOORLINE_", env_ignore_empty=True, frozen=True)

    max_rows: PositiveInt = 10_000_000
    max_columns: PositiveInt = 1_000
    max_body_bytes: PositiveInt = 512 * _MEBIBYTE
    max_decoded_bytes: PositiveInt = 1024 * _MEBIBYTE
    max_nesting: int = Field(default=16, ge=4, le=128)
    max_groups: PositiveInt = 10_000
    max_windows: PositiveInt = 100_000


class Settings(Limits):
    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    workers: PositiveInt = 1
    threads: PositiveInt = Field(default_factory=_usable_cores)
    max_requests: PositiveInt = 32
    max_queued_bytes: PositiveInt = 1024 * _MEBIBYTE
    upload_seconds: PositiveFloat = 120
    shutdown_seconds: PositiveInt = 60
    api_key: SecretStr | None = None
    cors_origins: str = ""

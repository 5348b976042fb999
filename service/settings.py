"""Settings, each read from a FLOORLINE_* variable. docs/operating.md lists them."""

import os

from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt, SecretStr, field_validator
from pydantic_core import PydanticUseDefault

from floorline.limits import MEBIBYTE, Limits


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Settings(Limits):
    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    root_path: str = ""
    workers: PositiveInt = 1
    threads: PositiveInt = Field(default_factory=usable_cores)
    max_requests: PositiveInt = 32
    max_queued_bytes: PositiveInt = 1024 * MEBIBYTE
    upload_seconds: PositiveFloat = 120
    max_seconds: PositiveFloat = 600
    drain_seconds: NonNegativeInt = 3
    shutdown_seconds: PositiveInt = 60
    api_key: SecretStr | None = None
    cors_origins: str = ""
    max_streams: PositiveInt = 100
    max_stream_symbols: PositiveInt = 1_000
    max_message_bytes: PositiveInt = MEBIBYTE
    max_message_prices: PositiveInt = 100_000
    stream_idle_seconds: PositiveFloat = 300

    @field_validator("port", mode="before")
    @classmethod
    def _without_service_link(cls, port: object) -> object:
        """Kubernetes sets FLOORLINE_PORT=tcp://... in every pod once a Service has that name."""
        if isinstance(port, str) and port.startswith("tcp://"):
            raise PydanticUseDefault
        return port

    @field_validator("root_path")
    @classmethod
    def _with_leading_slash_only(cls, path: str) -> str:
        return f"/{path.strip('/')}".rstrip("/")

    @property
    def origins(self) -> list[str]:
        return [origin.strip() for origin in self.cors_origins.split(",") if origin.strip()]

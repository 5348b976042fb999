"""Running the app under uvicorn."""

import os
import tempfile
from contextlib import ExitStack
from typing import Any

import uvicorn

from service.settings import Settings

_LOGGING: dict[str, Any] = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "service.http.log_format.JsonFormatter"}},
    "filters": {"no_queries": {"()": "service.http.log_format.WithoutHandshakes"}},
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "formatter": "json", "filters": ["no_queries"]}
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    # The multipart parser's warnings quote bytes of the upload.
    "loggers": {
        "floorline": {"level": "INFO"},
        "uvicorn": {"level": "INFO"},
        "python_multipart": {"level": "CRITICAL"},
    },
}


def serve(settings: Settings) -> None:
    with ExitStack() as stack:
        # Workers share their counts through files, and must be told before they load the client.
        if settings.workers > 1 and "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
            os.environ["PROMETHEUS_MULTIPROC_DIR"] = stack.enter_context(
                tempfile.TemporaryDirectory()
            )
        uvicorn.run(
            "service.http.app:create_app",
            factory=True,
            host=settings.host,
            port=settings.port,
            workers=settings.workers,
            # httptools drops the body of a request that offers an upgrade, as Java's client does.
            http="h11",
            # uvloop accepts one connection in each turn. Under load turns are slow, and a probe
            # would wait a second behind a burst of new clients.
            loop="asyncio",
            # Weights and breaks can make a query string longer than h11's own 16 KiB. This is a
            # little more than deploy/nginx.conf lets through, with the headers that it adds.
            h11_max_incomplete_event_size=132 * 1024,
            log_config=_LOGGING,
            access_log=False,
            server_header=False,
            ws="service.http.stream_protocol:StreamProtocol",
            # A message that is a little too large gets an error. One past this closes the stream.
            ws_max_size=2 * settings.max_message_bytes,
            ws_per_message_deflate=False,
            # Pings keep proxies from closing a quiet stream. A pong can wait behind a backlog or
            # a busy client, so none is demanded: the stream's idle limit ends a dead peer.
            ws_ping_interval=20,
            ws_ping_timeout=None,
            timeout_lame_duck=settings.drain_seconds,
            timeout_graceful_shutdown=settings.shutdown_seconds,
            timeout_worker_healthcheck=30,
        )

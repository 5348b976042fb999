"""Request ids, JSON logs and Prometheus metrics. None of them holds a caller's data."""

import asyncio
import logging
import os
import re
import time
import uuid
from contextlib import suppress
from pathlib import Path

import prometheus_client as prometheus
from prometheus_client import multiprocess
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.http.errors import problem_response, shutting_down

_REQUEST_ID = re.compile(rb"[A-Za-z0-9._-]{1,64}")
_HTTP_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
_QUIET_ROUTES = {"/livez", "/readyz", "/metrics"}
_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 120)

logger = logging.getLogger("floorline")


class Metrics:
    def __init__(self) -> None:
        self._registry = registry = prometheus.CollectorRegistry()
        self.requests = prometheus.Counter(
            "floorline_requests",
            "Requests answered.",
            ("route", "http_method", "status"),
            registry=registry,
        )
        self.seconds = prometheus.Histogram(
            "floorline_request_seconds",
            "Time to answer, by route and by the estimation method that ran.",
            ("route", "method"),
            buckets=_BUCKETS,
            registry=registry,
        )
        self.in_flight = prometheus.Gauge(
            "floorline_requests_in_flight",
            "Requests under way, other than probes and scrapes.",
            multiprocess_mode="livesum",
            registry=registry,
        )
        self.streams = prometheus.Gauge(
            "floorline_streams_open",
            "Open WebSockets.",
            multiprocess_mode="livesum",
            registry=registry,
        )

    def exposition(self) -> bytes:
        registry = self._registry
        if folder := os.environ.get("PROMETHEUS_MULTIPROC_DIR"):  # any worker answers for all
            _forget_dead_workers(Path(folder))
            registry = prometheus.CollectorRegistry()
            multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
        return prometheus.generate_latest(registry)


def _forget_dead_workers(folder: Path) -> None:
    """uvicorn has no hook for a worker's death, so each scrape looks."""
    if os.name != "posix":  # elsewhere signal 0 is no mere question
        return
    for gauges in folder.glob("gauge_livesum_*.db"):
        pid = int(gauges.stem.rpartition("_")[2])
        try:
            os.kill(pid, 0)
        except (ProcessLookupError, PermissionError):
            with suppress(FileNotFoundError):  # another worker was quicker
                multiprocess.mark_process_dead(pid)  # type: ignore[no-untyped-call]


class Observe:
    """Pure ASGI, since Starlette's middleware class costs a tenth of a small request."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        offered = dict(scope["headers"]).get(b"x-request-id", b"")
        request_id = offered if _REQUEST_ID.fullmatch(offered) else uuid.uuid4().hex.encode()
        started, status, failure = time.perf_counter(), 0, None

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                added = [(b"x-request-id", request_id), (b"x-content-type-options", b"nosniff")]
                message["headers"] = [*message.get("headers", ()), *added]
            await send(message)

        # Otherwise each scrape would find itself.
        is_work = scope["path"].removeprefix(scope.get("root_path", "")) not in _QUIET_ROUTES
        self._metrics.in_flight.inc(is_work)
        try:
            await self._app(scope, receive, send_with_id)
        except asyncio.CancelledError:  # by uvicorn, once its wait at shutdown is over
            if status:
                raise
            await problem_response(shutting_down())(scope, receive, send_with_id)
        except Exception as error:
            failure = error
            if not status:
                await problem_response(error)(scope, receive, send_with_id)
        finally:
            self._metrics.in_flight.dec(is_work)
            self._record(scope, request_id.decode(), status, time.perf_counter() - started, failure)

    def _record(
        self, scope: Scope, request_id: str, status: int, seconds: float, failure: Exception | None
    ) -> None:
        # The route's pattern and not the path, so that callers cannot make up labels.
        route = getattr(scope.get("route"), "path", "other")
        http_method = scope["method"] if scope["method"] in _HTTP_METHODS else "other"
        method = scope.get("floorline.method", "")
        self._metrics.requests.labels(route, http_method, status).inc()
        self._metrics.seconds.labels(route, method).observe(seconds)
        fields = {
            "request_id": request_id,
            "http_method": http_method,
            "route": route,
            "status": status,
            "method": method,
            "seconds": round(seconds, 6),
        }
        level = (
            logging.ERROR if failure else logging.DEBUG if route in _QUIET_ROUTES else logging.INFO
        )
        logger.log(level, "request", exc_info=failure, extra={"fields": fields})

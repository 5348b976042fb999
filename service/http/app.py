"""Putting the service together."""

import functools
import signal
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from types import FrameType

from fastapi import FastAPI, Request
from fastapi.middleware.cors import CORSMiddleware
from fastapi.responses import FileResponse, PlainTextResponse, Response
from fastapi.staticfiles import StaticFiles
from fastapi_offline import FastAPIOffline
from prometheus_client import CONTENT_TYPE_LATEST

from estimators.common.compiled.notice import announce_with
from floorline.problems import ProblemError
from service import __version__
from service.http import errors
from service.http.admission import Gate, require_key
from service.http.endpoint import endpoint_for
from service.http.lanes import Lanes
from service.http.observability import Metrics, Observe, logger
from service.http.prefix import Prefix
from service.http.routes import ROUTES
from service.http.spec import build_spec
from service.http.stream import STREAM_PATH, stream
from service.settings import Settings
from service.warm_up import warm_up

_PAGE = Path(__file__).parent / "page"
_PAGE_POLICY = (
    "default-src 'self'; img-src 'self' blob: data:; base-uri 'none'; frame-ancestors 'none'"
)


@dataclass(frozen=True)
class Health:
    """A probe's answer."""

    status: str
    """ok."""


def create_app(settings: Settings | None = None) -> FastAPI:
    settings = settings or Settings()
    app = FastAPIOffline(
        title="Floorline",
        version=__version__,
        description="Averages of a boundary curve, from data that lie on one side of it.",
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
        lifespan=_lifespan,
    )
    app.state.settings, app.state.gate, app.state.metrics = settings, Gate(settings), Metrics()
    app.state.ready, app.state.stopping = threading.Event(), threading.Event()
    app.state.lanes = Lanes(settings.threads, settings.max_seconds)

    for route in ROUTES:
        name = route.path.removeprefix("/v1/").replace("/", "_").replace("-", "_")
        app.post(route.path, summary=route.summary, operation_id=name)(endpoint_for(route))
    app.websocket(STREAM_PATH)(stream)
    app.get("/livez", summary="Is the process alive?", operation_id="livez")(_livez)
    app.get("/readyz", summary="Are the kernels warm?", operation_id="readyz")(_readyz)
    app.head("/livez", include_in_schema=False)(_livez)
    app.head("/readyz", include_in_schema=False)(_readyz)
    app.get(
        "/metrics",
        summary="Prometheus metrics",
        operation_id="metrics",
        response_class=PlainTextResponse,
    )(_metrics)
    app.get("/", include_in_schema=False)(_page)
    app.mount("/page", StaticFiles(directory=_PAGE))
    app.openapi = functools.cache(lambda: build_spec(app))  # type: ignore[method-assign]

    for kind in errors.HANDLED:
        app.add_exception_handler(kind, errors.handle)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.origins,
            allow_methods=["GET", "POST"],
            allow_headers=["Authorization", "Content-Encoding"],
            expose_headers=["Retry-After", "X-Request-ID"],
        )
    app.add_middleware(Observe, metrics=app.state.metrics)
    if settings.root_path:
        own_paths = [getattr(route, "path", "") for route in app.routes]
        app.add_middleware(Prefix, prefix=settings.root_path, own_paths=own_paths)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    def warm() -> None:
        logger.info("Warming up; small requests are answered meanwhile")
        try:
            warm_up()
        except Exception:
            logger.exception("The warm-up failed, so the service will not report ready")
        else:
            app.state.ready.set()
            logger.info("Ready")

    announce_with(logger.info)
    # In the background, so that probes and small requests are answered while the kernels compile.
    threading.Thread(target=warm, daemon=True).start()
    _set_on_sigterm(app.state.stopping)
    yield


def _set_on_sigterm(stopping: threading.Event) -> None:
    """uvicorn tells the app of a shutdown only once the listener has closed."""
    stop_server = signal.getsignal(signal.SIGTERM)
    if not callable(stop_server) or threading.current_thread() is not threading.main_thread():
        return

    def handle(number: int, frame: FrameType | None) -> None:
        stopping.set()
        stop_server(number, frame)

    signal.signal(signal.SIGTERM, handle)


async def _livez() -> Health:
    """Answers as long as the event loop runs."""
    return Health("ok")


async def _readyz(request: Request) -> Health:
    """Answers 200 once the kernels are compiled. Until then, only large requests wait."""
    if request.app.state.stopping.is_set():
        raise errors.shutting_down()
    if not request.app.state.ready.is_set():
        raise ProblemError(503, "warming_up", "The kernels are still compiling; try again shortly")
    return Health("ok")


def _metrics(request: Request) -> Response:
    """Counts and times by route and method, summed over all workers."""
    require_key(request, request.app.state.settings)
    return Response(request.app.state.metrics.exposition(), media_type=CONTENT_TYPE_LATEST)


async def _page() -> FileResponse:
    return FileResponse(_PAGE / "index.html", headers={"Content-Security-Policy": _PAGE_POLICY})

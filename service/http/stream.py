"""The WebSocket on which quotes come in and prices go out."""

import asyncio
import contextlib
import time

from starlette.websockets import WebSocket, WebSocketDisconnect

from estimators import EstimationError
from floorline.operations.price_stream import PriceStream, StreamLimits
from floorline.output.render import to_json
from floorline.problems import ProblemError
from service.http.admission import require_key
from service.http.endpoint import each_once
from service.http.errors import problem_response
from service.http.observability import logger
from service.settings import Settings

STREAM_PATH = "/v1/order-book/stream"
_POLICY_VIOLATION, _INTERNAL_ERROR = 1008, 1011
_CLOSING_SECONDS = 1


async def stream(socket: WebSocket) -> None:
    state = socket.app.state
    settings: Settings = state.settings
    try:
        require_key(socket, settings)
        _require_origin(socket, settings)
        prices = PriceStream(each_once(socket.query_params.multi_items()), _limits(settings))
        with state.gate.place_for_stream(), state.metrics.streams.track_inprogress():
            await _converse(socket, prices, settings)
    except (ProblemError, EstimationError) as error:
        await socket.send_denial_response(problem_response(error))


def _require_origin(socket: WebSocket, settings: Settings) -> None:
    """Browsers apply no CORS to WebSockets, so any page could otherwise open one."""
    if (origin := socket.headers.get("origin")) is None or {origin, "*"} & set(settings.origins):
        return
    if origin.partition("://")[2].lower() != socket.headers.get("host", "").lower():
        detail = "This Origin is not allowed; add it to FLOORLINE_CORS_ORIGINS"
        raise ProblemError(403, "forbidden_origin", detail)


def _limits(settings: Settings) -> StreamLimits:
    return StreamLimits(
        settings,
        settings.max_message_bytes,
        settings.max_message_prices,
        settings.max_stream_symbols,
    )


async def _converse(socket: WebSocket, prices: PriceStream, settings: Settings) -> None:
    """No message is read until the last reply is on its way, so a slow reader slows its sender."""
    await socket.accept()
    started, messages, ending = time.perf_counter(), 0, "closed"
    try:
        while True:
            async with asyncio.timeout(settings.stream_idle_seconds):
                event = await socket.receive()
            if event["type"] == "websocket.disconnect":
                break
            data, messages = event.get("text") or event.get("bytes") or "", messages + 1
            # Not the requests' pool, in which one long estimate would hold up every stream.
            reply = await asyncio.to_thread(_reply, prices, data)
            async with asyncio.timeout(settings.stream_idle_seconds):
                await socket.send_text(reply)
    except WebSocketDisconnect:
        pass
    except TimeoutError:
        ending = "idle"
        reason = "Nothing was sent or read for FLOORLINE_STREAM_IDLE_SECONDS"
        await _close(socket, _POLICY_VIOLATION, reason)
    except Exception:
        ending = "failed"
        logger.exception("stream")
        await _close(socket, _INTERNAL_ERROR, "The service failed")
    seconds = round(time.perf_counter() - started, 3)
    logger.info(
        "stream", extra={"fields": {"messages": messages, "ending": ending, "seconds": seconds}}
    )


def _reply(prices: PriceStream, data: str | bytes) -> str:
    return to_json(prices.answer(data)).decode()


async def _close(socket: WebSocket, code: int, reason: str) -> None:
    """A client that reads nothing cannot be told."""
    with contextlib.suppress(TimeoutError, WebSocketDisconnect, RuntimeError):
        async with asyncio.timeout(_CLOSING_SECONDS):
            await socket.close(code, reason)

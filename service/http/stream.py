"""The WebSocket on which quotes come in and prices go out."""

import asyncio
import contextlib
import time

from starlette.websockets import WebSocket, WebSocketDisconnect

from estimators import EstimationError
from floorline.operations.price_stream import PriceStream, StreamLimits
from floorline.output.render import to_json
from floorline.problems import ProblemError
from floorline.schemas.text_options import each_once
from service.http.admission import require_key
from service.http.errors import problem_response
from service.http.observability import logger
from service.settings import Settings

STREAM_PATH = "/v1/order-book/stream"
_POLICY_VIOLATION, _INTERNAL_ERROR = 1008, 1011
_CLOSING_SECONDS, _TURN_SECONDS = 1, 0.002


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


class _Turns:
    """Putting off the timeout, and letting other connections run, once in a while in a backlog."""

    def __init__(self, timeout: asyncio.Timeout, idle_seconds: float) -> None:
        self._timeout, self._idle_seconds = timeout, idle_seconds
        self._now = asyncio.get_running_loop().time
        self._start()

    async def give_way(self) -> None:
        if self._now() > self._end or self._timeout.when() is None:
            self._start()
            await asyncio.sleep(0)

    def _start(self) -> None:
        self._end = self._now() + _TURN_SECONDS
        self._timeout.reschedule(self._end + self._idle_seconds)


async def _converse(socket: WebSocket, prices: PriceStream, settings: Settings) -> None:
    """No message is read until the last reply is on its way, so a slow reader slows its sender."""
    await socket.accept()
    started, messages, ending = time.perf_counter(), 0, "closed"
    try:
        async with asyncio.timeout(None) as timeout:
            turns = _Turns(timeout, settings.stream_idle_seconds)
            while (event := await socket.receive())["type"] != "websocket.disconnect":
                data, messages = event.get("text") or event.get("bytes") or "", messages + 1
                # A thread would cost a single quote more than all the rest.
                if brief := prices.answer_if_brief(data):
                    reply = to_json(brief).decode()
                else:
                    timeout.reschedule(None)
                    # Not the requests' pool, where one long estimate would hold up every stream.
                    reply = await asyncio.to_thread(_reply, prices, data)
                await turns.give_way()
                await socket.send_text(reply)
                await turns.give_way()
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

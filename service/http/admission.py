"""Who is let in: the key, a bounded queue, and a body that arrives in time and within its limit."""

import asyncio
import hmac
import io
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager

from starlette.requests import ClientDisconnect, HTTPConnection, Request

from floorline.problems import ProblemError, over_limit, unreadable
from service.settings import Settings


def require_key(request: HTTPConnection, settings: Settings) -> None:
    if settings.api_key is None:
        return
    scheme, _, key = request.headers.get("authorization", "").partition(" ")
    matches = hmac.compare_digest(
        key.strip().encode("latin-1"), settings.api_key.get_secret_value().encode()
    )
    if not (matches and scheme.lower() == "bearer"):
        raise ProblemError(
            401, "unauthorized", "Send the service's key as Authorization: Bearer KEY"
        )


class Gate:
    """Counts requests under way, their bytes, and streams. Only the event loop touches it."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.requests = 0
        self.bytes = 0
        self.streams = 0

    @contextmanager
    def place_for_stream(self) -> Iterator[None]:
        if self.streams >= self._settings.max_streams:
            detail = "FLOORLINE_MAX_STREAMS are open; try again after Retry-After seconds"
            raise ProblemError(429, "overloaded", detail)
        self.streams += 1
        try:
            yield
        finally:
            self.streams -= 1

    @asynccontextmanager
    async def body_of(self, request: Request) -> AsyncIterator[bytes]:
        """The request keeps its place and its bytes until the block ends."""
        settings, held = self._settings, 0

        def reserve(size: int) -> None:
            nonlocal held
            if size > settings.max_body_bytes:
                raise over_limit(
                    "Too many bytes in the body", "max_body_bytes", settings.max_body_bytes
                )
            if (more := size - held) <= 0:
                return
            overfills = self.bytes + more > settings.max_queued_bytes
            # A body that is allowed gets through at least when it is alone.
            is_alone = self.bytes == held
            if overfills and not is_alone:
                raise _busy()
            self.bytes, held = self.bytes + more, size

        if self.requests >= settings.max_requests:
            raise _busy()
        self.requests += 1
        try:
            declared = request.headers.get("content-length", "")
            reserve(int(declared) if declared.isdecimal() else 0)
            body = io.BytesIO()
            try:
                async with asyncio.timeout(settings.upload_seconds):
                    async for chunk in request.stream():
                        reserve(body.tell() + len(chunk))
                        body.write(chunk)
            except TimeoutError:
                detail = (
                    f"The body did not arrive within {settings.upload_seconds:g} s; compress it, "
                    "or raise FLOORLINE_UPLOAD_SECONDS"
                )
                raise ProblemError(408, "upload_timeout", detail) from None
            except ClientDisconnect:
                raise unreadable("The connection closed before the body was whole") from None
            yield body.getvalue()
        finally:
            self.requests, self.bytes = self.requests - 1, self.bytes - held


def _busy() -> ProblemError:
    return ProblemError(429, "overloaded", "The queue is full; try again after Retry-After seconds")

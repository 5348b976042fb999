"""uvicorn's WebSocket connection, made to end with its stream."""

import asyncio

from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol


class StreamProtocol(WebSocketsSansIOProtocol):
    """uvicorn closes only once all is sent, so a peer that never reads would hold its reply."""

    def on_task_complete(self, task: asyncio.Task[None]) -> None:
        super().on_task_complete(task)
        if not self.disconnected:
            self.loop.call_later(self.close_timeout, self._drop)

    def _drop(self) -> None:
        if not self.disconnected:
            self.transport.abort()

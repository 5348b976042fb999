"""Serving under a proxy's prefix."""

from collections.abc import Iterable

from starlette.types import ASGIApp, Receive, Scope, Send


class Prefix:
    """uvicorn's own root_path would double the prefix behind a proxy that does not strip it."""

    def __init__(self, app: ASGIApp, prefix: str, own_paths: Iterable[str]) -> None:
        self._app, self._prefix = app, prefix
        # With a prefix such as /v1 the two cannot be told apart, and the proxy has to strip it.
        self._may_be_kept = not any(map(self._is_under_prefix, own_paths))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "lifespan":
            scope = {**scope, "root_path": self._prefix}
            if not (self._may_be_kept and self._is_under_prefix(scope["path"])):
                scope["path"] = self._prefix + scope["path"]
        await self._app(scope, receive, send)

    def _is_under_prefix(self, path: str) -> bool:
        return f"{path}/".startswith(f"{self._prefix}/")

"""Serve under a path prefix, whether or not the proxy in front takes it off."""

from starlette.types import ASGIApp, Receive, Scope, Send


class PathPrefix:
    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app, self._prefix = app, prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and self._prefix:
            # A client that appends a link to its base URL sends the prefix twice.
            path = scope["path"]
            while f"{path}/".startswith(f"{self._prefix}/"):
                path = path.removeprefix(self._prefix)
            scope.update(root_path=self._prefix, path=self._prefix + path)
        await self._app(scope, receive, send)

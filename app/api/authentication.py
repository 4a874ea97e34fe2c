"""Who may come in: a key where keys are set, and otherwise only programs on this machine."""

import hashlib
import hmac
import ipaddress
import re

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from app.api.problems import respond
from app.errors import Refused, refuse

_OPEN = re.compile(r"/(|health/live|health/ready|docs|openapi\.json|static(-offline-docs)?/.*)")
_HOST = re.compile(r"(?:\[(.+)\]|([^:]+))(?::\d+)?")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _digest(key: bytes) -> bytes:
    """Digests are equally long, so comparing them does not reveal a key's length."""
    return hashlib.sha256(key).digest()


class Authentication:
    def __init__(self, app: ASGIApp, keys: list[str]) -> None:
        self._app, self._keys = app, [_digest(key.encode()) for key in keys]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = None
        if scope["type"] == "http":
            headers = Headers(scope=scope)
            refusal = (
                self._check_key(scope["path"], headers) if self._keys else _check_local(headers)
            )
        await (respond(refusal) if refusal else self._app)(scope, receive, send)

    def _check_key(self, path: str, headers: Headers) -> Refused | None:
        scheme, _, key = headers.get("authorization", "").partition(" ")
        given = _digest(key.strip().encode("latin-1"))
        matches = sum(hmac.compare_digest(given, known) for known in self._keys)
        if (matches and scheme.lower() == "bearer") or _OPEN.fullmatch(path):
            return None
        return refuse(401, "Send a valid API key, as 'Authorization: Bearer <key>'.")


def _check_local(headers: Headers) -> Refused | None:
    """A web page can reach loopback by a name of its own, or post to it from its own origin."""
    host, origin = headers.get("host", ""), headers.get("origin")
    named = _HOST.fullmatch(host)
    if not named or not is_loopback(named[1] or named[2]):
        return refuse(403, "With no API key set, the Host must be localhost or a loopback address.")
    if origin is not None and origin.lower() != f"http://{host.lower()}":
        return refuse(403, "With no API key set, requests from another Origin are refused.")
    return None

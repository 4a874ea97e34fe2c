"""Who is calling: a key where there are keys, and otherwise only a program on this machine."""

import hmac
import ipaddress
import re
from dataclasses import replace

from fastapi import Request

from app.caller import CONFIGURED, Caller
from app.errors import refuse
from app.store import keys
from app.store.database import OUTAGES, Database

_HOST = re.compile(r"(?:\[(.+)\]|([^:]+))(?::\d+)?")
_FORWARDING = ("forwarded", "via", "x-forwarded-", "x-real-ip")
_NO_PROXY = (
    "With no API key set, requests that come through a proxy are refused. Add a key with `seatplan"
    " keys add`, or set SEATPLAN_TRUST_PROXY=true if the proxy itself checks who is calling."
)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def stranger(request: Request) -> Caller:
    """A proxy's header may give the address, so anything that is no address is left out."""
    try:
        host = request.client.host if request.client else ""
        address = str(ipaddress.ip_address(host.partition("%")[0]))
    except ValueError:
        address = None
    return Caller(None, address=address, root_path=request.scope.get("root_path", ""))


class Authenticator:
    def __init__(self, database: Database, configured: list[str], trust_proxy: bool) -> None:
        self._database, self._trust_proxy = database, trust_proxy
        self._configured = [keys.digest(key.encode()) for key in configured]
        self._last_read: list[keys.Key] | None = None

    def identify(self, request: Request, despite_outage: bool) -> Caller:
        """Added keys are read for each request, so that a change takes effect at once."""
        scheme, _, secret = request.headers.get("authorization", "").partition(" ")
        given = keys.digest(secret.strip().encode("latin-1")) if scheme.lower() == "bearer" else ""
        caller = stranger(request)
        if any(hmac.compare_digest(given, known) for known in self._configured):
            key_id = CONFIGURED + given[:6]
            return replace(caller, role="admin", key="SEATPLAN_API_KEYS", key_id=key_id)
        added = self._added(despite_outage) if given or not self._configured else []
        for key in added:
            if hmac.compare_digest(given, key.digest):
                role = None if key.revoked_at else key.role
                return replace(caller, role=role, key=key.name, key_id=key.id)
        if added or self._configured:
            return caller
        (_check_behind_proxy if self._trust_proxy else _check_local)(request)
        return replace(caller, role="admin")

    def _added(self, despite_outage: bool) -> list[keys.Key]:
        try:
            with self._database.read() as connection:
                added = self._last_read = keys.listed(connection)
        except OUTAGES:
            if not despite_outage:
                raise
            return self._last_read or []
        return added


def _check_local(request: Request) -> None:
    """A web page can reach loopback by a name of its own, or post to it from its own origin."""
    headers = request.headers
    # A bare proxy_pass of nginx adds no header, and gives itself away only by speaking HTTP/1.0.
    if request.scope["http_version"] == "1.0" or any(h.startswith(_FORWARDING) for h in headers):
        raise refuse(403, _NO_PROXY, code="forwarded_without_key")
    host, origin = headers.get("host", ""), headers.get("origin")
    named = _HOST.fullmatch(host)
    is_near = request.client and is_loopback(request.client.host)
    if not is_near or not named or not is_loopback(named[1] or named[2]):
        detail = "With no API key set, the Host must be localhost or a loopback address."
        raise refuse(403, detail, code="foreign_host")
    if origin is not None and origin.lower() != f"http://{host.lower()}":
        detail = "With no API key set, requests from another Origin are refused."
        raise refuse(403, detail, code="foreign_origin")


def _check_behind_proxy(request: Request) -> None:
    """A browser sends the proxy's password or cookie along with another site's requests too."""
    headers = request.headers
    if (origin := headers.get("origin")) is None or headers.get("sec-fetch-site") == "same-origin":
        return
    hosts = [headers.get(name, "").lower() for name in ("host", "x-forwarded-host")]
    if (origin.lower().partition("://")[2] or None) not in hosts:
        detail = "Requests from another Origin are refused. The proxy must pass on the Host header."
        raise refuse(403, detail, code="foreign_origin")

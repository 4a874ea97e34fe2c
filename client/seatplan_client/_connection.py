"""HTTP to one service, repeating a request wherever that is safe."""

import ipaddress
import logging
import random
import time
from email.utils import parsedate_to_datetime
from typing import Any

import httpx

from seatplan_client._errors import Document, SeatplanError, error_of

log = logging.getLogger("seatplan_client")

_PASSING = (429, 502, 503, 504)
_FIRST_PAUSE, _LONGEST_PAUSE = 0.25, 10.0


class Connection:
    def __init__(self, url: str, key: str | None, patience: float) -> None:
        if not url.lower().startswith(("http://", "https://")):
            raise SeatplanError(f"The URL {url!r} must start with http:// or https://.")
        if key and not (key.isascii() and key.isprintable()):
            raise SeatplanError("The key has a character that no key has.")
        try:
            self._http = httpx.Client(
                base_url=url,
                headers={"Authorization": f"Bearer {key}"} if key else {},
                timeout=httpx.Timeout(900, connect=15),
                limits=httpx.Limits(keepalive_expiry=2),  # the service closes an idle one at 5 s
                # SSL_CERT_FILE holds for loopback too.
                verify=httpx.create_ssl_context(trust_env=url.lower().startswith("https")),
                trust_env=not _is_loopback(httpx.URL(url).host),  # no proxy can reach that
            )
        except (httpx.InvalidURL, UnicodeError):
            raise SeatplanError(f"The URL {url!r} is malformed.") from None
        self._shown_url = self._http.base_url.copy_with(userinfo=b"")
        self._patience, self._has_answered = patience, False

    def close(self) -> None:
        self._http.close()

    def send(self, method: str, path: str, repeatable: bool, **options: Any) -> httpx.Response:
        """Return a successful answer. `repeatable` says that a second copy does no harm."""
        deadline, pause, maybe_done = None, _FIRST_PAUSE, False
        while True:
            try:
                response = self._http.request(method, path, **options)
            except httpx.RequestError as cause:
                error, wait = self._no_answer(cause), None
                unsent = isinstance(cause, httpx.ConnectError | httpx.ConnectTimeout)
                # An address that has never answered is more likely wrong than restarting.
                again = self._has_answered if unsent else repeatable
                maybe_done |= not unsent
            else:
                self._has_answered, status = True, response.status_code
                if response.is_success or (maybe_done and (method, status) == ("DELETE", 404)):
                    return response
                error, wait = _refusal(response), _retry_after(response)
                again = status == 429 or (repeatable and status in _PASSING)
                maybe_done |= status != 429
            wait = max(wait or 0, pause * random.uniform(0.5, 1))
            deadline = deadline or time.monotonic() + self._patience
            if not again or time.monotonic() + wait > deadline:
                raise error
            if wait >= 1:
                log.warning("%s Trying again in %.0f s.", error, wait)
            time.sleep(wait)
            pause = min(2 * pause, _LONGEST_PAUSE)

    def _no_answer(self, cause: Exception) -> SeatplanError:
        hint = "" if self._has_answered else " Is `seatplan serve` running?"
        reason = str(cause) or type(cause).__name__
        if "CERTIFICATE_VERIFY_FAILED" in reason:
            hint = " If your own authority signed its certificate, name that in SSL_CERT_FILE."
        return SeatplanError(f"No answer from {self._shown_url} ({reason}).{hint}")


def document_in(response: httpx.Response) -> Document:
    try:
        return dict(response.json())
    except (ValueError, TypeError):
        url = response.url.copy_with(userinfo=b"")
        raise SeatplanError(f"What answers at {url} is not Seatplan. Check the URL.") from None


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _refusal(response: httpx.Response) -> SeatplanError:
    try:
        error = error_of(response.json())
    except (ValueError, LookupError, TypeError, AttributeError):  # a proxy's page, perhaps
        moved = f" It points to {response.headers['location']}." if response.next_request else ""
        text = f"The answer was {response.status_code} {response.reason_phrase}.{moved}"
        error = SeatplanError(text, {"status": response.status_code})
    if response.status_code == 401:
        text = "The service needs a valid key. Put it in SEATPLAN_API_KEY."
        return SeatplanError(text, error.problem)
    return error


def _retry_after(response: httpx.Response) -> float | None:
    """The header gives seconds, or a date."""
    given = response.headers.get("retry-after", "")
    try:
        if given.isdecimal():
            return float(given)
        return parsedate_to_datetime(given).timestamp() - time.time()
    except ValueError:
        return None

"""The command line's side of the API, and the service that it starts when given none."""

import contextlib
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from typing import Annotated, Any

import httpx
import typer

from app.cli.failure import Failure
from app.schemas.jobs import JobOut
from app.schemas.problems import ProblemDocument
from app.settings import PREFIX

URL_HELP = "Of a running service. Its key is read from SEATPLAN_API_KEY."
Url = Annotated[str, typer.Option(envvar=f"{PREFIX}URL", help=URL_HELP)]
DEFAULT_URL = "http://127.0.0.1:8000"


class Away(Failure):
    """The service may answer later."""


class Client:
    def __init__(self, url: str, own: bool = False) -> None:
        if not url.lower().startswith(("http://", "https://")):
            raise Failure(f"The URL {url!r} must start with http:// or https://.")
        key = None if own else os.environ.get(f"{PREFIX}API_KEY")
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        local = own or "//127.0.0.1" in url or "//localhost" in url  # no proxy can reach those
        try:
            self._http = httpx.Client(
                base_url=url, headers=headers, timeout=900, trust_env=not local
            )
        except (httpx.InvalidURL, UnicodeError):
            raise Failure(f"The URL {url!r}, or the key, is malformed.") from None
        self.own = own

    def call(self, method: str, path: str, **request: Any) -> httpx.Response:
        try:
            response = self._http.request(method, path, **request)
        except httpx.HTTPError as error:
            raise Away(
                f"No answer from {self._http.base_url} ({error}). Is `seatplan serve` running?"
            ) from None
        if response.is_success:
            return response
        try:
            lines = [str(each) for each in ProblemDocument(**response.json()).errors]
        except (ValueError, TypeError):
            lines = [f"The answer was {response.status_code} {response.reason_phrase}."]
        if response.status_code == 401:
            lines = [f"The service needs a valid key. Put it in {PREFIX}API_KEY."]
        raise (Away if response.status_code >= 502 else Failure)("\n  ".join(lines))

    def job(self, job_id: str) -> JobOut:
        return JobOut(**self.call("GET", f"/v1/jobs/{job_id}").json())


@contextlib.contextmanager
def connected(url: str | None) -> Iterator[Client]:
    """Yield a client of the service at `url`, or else of one that lasts as long as the block."""
    if url:
        yield Client(url)
        return
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    # A throwaway service must not join a database or a broker that the shell points to.
    shared = {PREFIX + name for name in ("DATABASE_URL", "BROKER_URL", "API_KEYS", "HOST")}
    environment = {name: value for name, value in os.environ.items() if name not in shared}
    with tempfile.TemporaryDirectory() as folder:
        options = ["--port", str(port), "--data-dir", folder, "--with-parent"]
        with subprocess.Popen(
            [sys.executable, "-P", "-m", "app.cli.main", "serve", *options],
            stdin=subprocess.PIPE,
            env={f"{PREFIX}LOG_LEVEL": "error", **environment},
            start_new_session=True,  # a Ctrl-C stops the search, and must not end the service
        ) as process:
            client = Client(f"http://127.0.0.1:{port}", own=True)
            _wait_until_ready(client, process)
            yield client


def _wait_until_ready(client: Client, process: subprocess.Popen[bytes]) -> None:
    while process.poll() is None:
        with contextlib.suppress(Away):
            client.call("GET", "/health/ready")
            return
        time.sleep(0.1)
    raise Failure("The service did not start.")

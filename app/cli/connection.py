"""Reach a running service, or start one for a single run."""

import contextlib
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from typing import Annotated, Any
from urllib.parse import quote

import typer

from app.cli.failure import Failure
from app.settings import PREFIX
from seatplan_client import Client, SeatplanError

URL_HELP = "Of a running service. Its key is read from SEATPLAN_API_KEY."
Url = Annotated[str, typer.Option(envvar=f"{PREFIX}URL", help=URL_HELP)]
DEFAULT_URL = "http://127.0.0.1:8000"

# The shell may hold a real service's settings, whose database, keys and address are not ours.
_SHARED = tuple(
    PREFIX + name
    for name in (
        *("DATABASE_URL", "BROKER_URL", "API_KEYS"),  # as prefixes, these cover their _FILE forms
        *("HOST", "ROOT_PATH", "TRUST_PROXY", "HEARTBEAT_FILE", "RETENTION_DAYS"),
    )
)


@contextlib.contextmanager
def connected(url: str | None) -> Iterator[Client]:
    """Yield a client of the service at `url`, or else of one that lasts as long as the block."""
    if url:
        with Client(url) as client:
            yield client
        return
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    environment = {name: text for name, text in os.environ.items() if not name.startswith(_SHARED)}
    with tempfile.TemporaryDirectory() as folder:
        options = ["--port", str(port), "--data-dir", folder, "--with-parent"]
        with (
            subprocess.Popen(
                [sys.executable, "-P", "-m", "app.cli.main", "serve", *options],
                stdin=subprocess.PIPE,
                env={f"{PREFIX}LOG_LEVEL": "error", **environment},
                start_new_session=True,  # a Ctrl-C stops the search, and must not end the service
            ) as process,
            Client(f"http://127.0.0.1:{port}", key="", patience=10) as client,
        ):
            _wait_until_ready(client, process)
            yield client


def outline_of(client: Client, instance_id: str) -> dict[str, Any]:
    """Return an instance's `schools`, and what was `understood` of its files."""
    path = f"/v1/instances/{quote(instance_id, safe='')}/outline"
    return dict(client.request("GET", path).json())


def _wait_until_ready(client: Client, process: subprocess.Popen[bytes]) -> None:
    while process.poll() is None:
        with contextlib.suppress(SeatplanError):
            client.request("GET", "/health/live")
            return
        time.sleep(0.1)
    raise Failure("The service did not start.")

"""The commands that run the service. Heavy imports wait until a command needs them."""

import contextlib
import logging
import os
import runpy
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer
from pydantic import ValidationError

from app import logs
from app.cli.failure import Failure
from app.settings import PREFIX, Settings, unknown_variables

Host = Annotated[str | None, typer.Option(help="Default 127.0.0.1. Any other needs API keys.")]
Port = Annotated[int | None, typer.Option(help="Default 8000.")]
DataDir = Annotated[
    Path | None, typer.Option(help="Holds the SQLite files. Default ./seatplan-data.")
]
WithParent = Annotated[bool, typer.Option(hidden=True, help="End when standard input closes.")]

_WORKER = [sys.executable, "-P", "-m", "worker", "--with-parent"]

log = logging.getLogger(__name__)


def serve(
    host: Host = None, port: Port = None, data_dir: DataDir = None, with_parent: WithParent = False
) -> None:
    """Run the API and one worker, migrating first. Ctrl-C ends both."""
    settings = _settings(host=host, port=port, data_dir=data_dir)
    listener = _listen(settings)
    _prepare(settings, migrating=True)
    if with_parent:
        threading.Thread(target=_interrupt_when_orphaned, daemon=True).start()
    with _supervised_worker():
        _run_api(settings, listener)


def api(host: Host = None, port: Port = None, data_dir: DataDir = None) -> None:
    """Run the API alone."""
    settings = _settings(host=host, port=port, data_dir=data_dir)
    listener = _listen(settings)
    _prepare(settings, migrating=False)
    _run_api(settings, listener)


def worker(data_dir: DataDir = None) -> None:
    """Run one worker. On SIGTERM it hands its job back and exits."""
    _prepare(_settings(data_dir=data_dir), migrating=False)
    runpy.run_module("worker", run_name="__main__")


def migrate(data_dir: DataDir = None) -> None:
    """Bring the database to this version's schema."""
    _prepare(_settings(data_dir=data_dir), migrating=True)
    log.info("The database is up to date")


def _settings(**options: object) -> Settings:
    """Options go into the environment, where the processes that we start find them too."""
    os.environ.update({PREFIX + k.upper(): str(v) for k, v in options.items() if v is not None})
    try:
        settings = Settings()
    except ValidationError as error:
        causes = (
            "".join(f"{PREFIX}{str(name).upper()}: " for name in each["loc"][:1]) + each["msg"]
            for each in error.errors()
        )
        raise Failure("; ".join(causes).replace("Value error, ", "")) from None
    logs.configure(settings.log_level)
    for name in unknown_variables():
        log.warning("%s is not a setting of Seatplan, and has no effect", name)
    return settings


def _prepare(settings: Settings, migrating: bool) -> None:
    """SQLite is always migrated. A shared database is migrated only on request, and may be away."""
    from app import broker
    from app.store import schema
    from app.store.database import OUTAGES, Database

    database = Database(settings.database, patience=3600 if migrating else 10)
    try:
        if migrating or database.is_sqlite:
            schema.migrate(database)
        broker.prepare(broker.celery_app(settings.broker), database)
    except schema.WrongSchema as error:
        raise Failure(str(error)) from None
    except OUTAGES as error:
        if migrating or database.is_sqlite:
            raise Failure(f"The database cannot be used: {getattr(error, 'orig', error)}") from None
    finally:
        database.engine.dispose()


def _listen(settings: Settings) -> socket.socket:
    from app.api.authentication import is_loopback

    if not settings.api_keys and not is_loopback(settings.host):
        raise Failure(
            f"With no key the service listens on loopback only. Set {PREFIX}API_KEYS to listen on"
            f" {settings.host}."
        )
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family)
    except OSError as error:
        raise Failure(f"Cannot listen: {error.strerror}. Try another --port.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _run_api(settings: Settings, listener: socket.socket) -> None:
    import uvicorn

    from app import broker
    from app.api.application import create_app
    from app.api.context import Service
    from app.store.database import Database

    waker = broker.Waker(broker.celery_app(settings.broker))
    app = create_app(
        Service(Database(settings.database), waker, settings.limits), settings.api_keys
    )
    config = uvicorn.Config(app, log_config=None, access_log=False, timeout_graceful_shutdown=3)
    log.info("Seatplan is at http://%s:%d", settings.host, settings.port)
    # Uvicorn raises the signal again once it has shut down; this turns that into a plain return.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])


@contextlib.contextmanager
def _supervised_worker() -> Iterator[None]:
    """Keep one worker running. It ends when its standard input closes, however we end."""
    ending, (theirs, ours) = threading.Event(), os.pipe()

    def supervise() -> None:
        while not ending.is_set():
            # In the same process group, so a Ctrl-C reaches it as early as it reaches us.
            status = subprocess.call(_WORKER, stdin=theirs)
            if not ending.wait(1):
                log.warning("The worker ended with status %d, and is started again", status)

    supervisor = threading.Thread(target=supervise, daemon=True)
    supervisor.start()
    try:
        yield
    finally:
        ending.set()
        os.close(ours)
        supervisor.join(8)


def _interrupt_when_orphaned() -> None:
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)

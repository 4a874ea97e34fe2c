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
from typing import TYPE_CHECKING, Annotated

import typer
from pydantic import ValidationError

from app import logs
from app.cli.failure import Failure
from app.settings import PREFIX, USUAL_MEMORY_MB, Settings, unknown_variables

if TYPE_CHECKING:
    from app.store.database import Database

Host = Annotated[str | None, typer.Option(help="Default 127.0.0.1. Any other needs a key.")]
Port = Annotated[int | None, typer.Option(help="Default 8000.")]
DataDir = Annotated[
    Path | None, typer.Option(help="Holds the SQLite files. Default ./seatplan-data.")
]
WithParent = Annotated[bool, typer.Option(hidden=True, help="End when standard input closes.")]

_WORKER = [sys.executable, "-P", "-m", "worker", "--with-parent"]
_SHORTEST_KEY = 20

log = logging.getLogger(__name__)


def serve(
    host: Host = None, port: Port = None, data_dir: DataDir = None, with_parent: WithParent = False
) -> None:
    """Run the API and one worker, migrating first. Ctrl-C ends both."""
    settings = settings_with(host=host, port=port, data_dir=data_dir)
    listener = _listen(settings)  # first, so that nothing is migrated under a running service
    _prepare(settings, migrating=True)
    if with_parent:
        threading.Thread(target=_interrupt_when_orphaned, daemon=True).start()
    with _supervised_worker():
        _run_api(settings, listener)


def api(host: Host = None, port: Port = None, data_dir: DataDir = None) -> None:
    """Run the API alone."""
    settings = settings_with(host=host, port=port, data_dir=data_dir)
    if "max_memory_mb" not in settings.model_fields_set:  # jobs run in other containers than ours
        settings.max_memory_mb = USUAL_MEMORY_MB
    listener = _listen(settings)
    _prepare(settings, migrating=False)
    _run_api(settings, listener)


def worker(data_dir: DataDir = None) -> None:
    """Run one worker. On SIGTERM it hands its job back and exits."""
    _prepare(settings_with(data_dir=data_dir), migrating=False)
    runpy.run_module("worker", run_name="__main__")


def migrate(data_dir: DataDir = None) -> None:
    """Bring the database to this version's schema."""
    _prepare(settings_with(data_dir=data_dir), migrating=True)
    log.info("The database is up to date")


@contextlib.contextmanager
def opened_database(data_dir: Path | None) -> Iterator["Database"]:
    """The service's database, for a command that works on it directly."""
    from app.store import schema

    with opened_as_it_is(settings_with(data_dir=data_dir), patience=60) as database:
        if database.is_sqlite:
            schema.migrate(database)
        with database.read() as connection:
            schema.check(connection)
        yield database


def settings_with(**options: object) -> Settings:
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


@contextlib.contextmanager
def opened_as_it_is(settings: Settings, patience: float = 10) -> Iterator["Database"]:
    from app.store.database import Database
    from app.store.outages import OUTAGES, cause_of
    from app.store.schema import WrongSchema

    database = Database(settings.database, patience)
    try:
        yield database
    except WrongSchema as error:
        raise Failure(str(error)) from None
    except OUTAGES as error:
        raise Failure(str(cause_of(error))) from None
    finally:
        database.engine.dispose()


def _prepare(settings: Settings, migrating: bool) -> None:
    """SQLite is always migrated. A shared database is migrated only on request, and may be away."""
    from app import broker
    from app.store import schema

    with opened_as_it_is(settings, patience=3600 if migrating else 10) as database:
        if migrating or database.is_sqlite:
            schema.migrate(database)
        broker.prepare(broker.celery_app(settings.broker), database)


def _may_have_stored_keys(settings: Settings) -> bool:
    """If the database cannot tell now, the API refuses other machines until it can."""
    from app.store import keys
    from app.store.outages import OUTAGES, cause_of

    with opened_as_it_is(settings) as database:
        try:
            with database.read() as connection:
                return bool(keys.listed(connection))
        except OUTAGES as error:
            return cause_of(error).code != "database_not_migrated"


def _listen(settings: Settings) -> socket.socket:
    from app.api.authentication import is_loopback

    guarded = settings.api_keys or settings.trust_proxy or is_loopback(settings.host)
    if not guarded and not _may_have_stored_keys(settings):
        raise Failure(
            f"With no key the service listens on loopback only. To listen on {settings.host}, run"
            f" `seatplan keys add NAME --role admin`, or set {PREFIX}API_KEYS."
        )
    if any(len(key) < _SHORTEST_KEY for key in settings.api_keys):
        log.warning(
            "A key in %sAPI_KEYS is short, with under %d characters, and could be guessed. Make"
            " one with `seatplan keys add`",
            *(PREFIX, _SHORTEST_KEY),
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
    from app.store.expiry import expire_forever

    waker = broker.Waker(broker.celery_app(settings.broker))
    service = Service(Database(settings.database), waker, settings.limits)
    app = create_app(service, settings.api_keys, settings.root_path, settings.trust_proxy)
    expiring = service.database, settings.lease_seconds, waker.wake
    threading.Thread(target=expire_forever, args=expiring, daemon=True).start()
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

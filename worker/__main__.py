"""A worker: Celery's consumer in the main thread, and the sweeper's chores beside it."""

import logging
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable

from celery import signals
from celery.exceptions import SecurityWarning

from app import broker, logs
from app.errors import counted
from app.settings import MEGABYTE, Settings
from app.store.database import Database
from app.store.expiry import expire_forever
from solver.runtime.threads import available_cores
from worker.dispatcher import Dispatcher
from worker.heartbeat import Heartbeat
from worker.sweeper import rescue_forever, tidy_forever

_SECONDS_TO_LEAVE = 5

log = logging.getLogger("worker")


def main() -> None:
    settings = Settings()
    logs.configure(settings.log_level)
    threads = settings.threads or available_cores()
    log.info(
        "A job gets %s and %s MB", counted(threads, "thread"), f"{settings.max_memory_mb:,.0f}"
    )
    if settings.most_bytes_here < settings.max_memory_mb * MEGABYTE:
        log.warning("SEATPLAN_MAX_MEMORY_MB is more than this container can spare")
    warnings.simplefilter("ignore", SecurityWarning)  # of pickles run as root, and we accept none
    signals.setup_logging.connect(lambda **_: None, weak=False)  # keeps Celery from replacing it
    database, app = Database(settings.database, patience=60), broker.celery_app(settings.broker)
    waker = broker.Waker(app)
    dispatcher = Dispatcher(database, waker, settings)

    def wake() -> None:
        dispatcher.drain()

    app.task(name=broker.WAKE_TASK)(wake)

    def leave(*_: object, **__: object) -> None:
        dispatcher.shutting_down.set()

    signals.worker_shutting_down.connect(leave, weak=False)
    for number in (signal.SIGTERM, signal.SIGINT):  # until Celery installs its own handlers
        signal.signal(number, leave)
    if "--with-parent" in sys.argv:
        _start(lambda: leave(os.read(sys.stdin.fileno(), 1)))
    heartbeat = Heartbeat(settings.heartbeat_file, database, dispatcher, settings.lease_seconds)
    _start(lambda: expire_forever(database, settings.lease_seconds, waker.wake, heartbeat.beat))
    _start(lambda: tidy_forever(database, waker, settings))
    _start(lambda: rescue_forever(database, dispatcher))
    closer = _start(lambda: _exit_when_told(dispatcher))
    # The solo pool forks nothing. The solver process gives the isolation that prefork would.
    options = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    app.Worker(pool_cls="solo", concurrency=1, quiet=True, **options).start()
    closer.join()  # if Celery has given up on its broker, the rescue thread still takes the work


def _start(function: Callable[[], object]) -> threading.Thread:
    thread = threading.Thread(target=function, daemon=True)
    thread.start()
    return thread


def _exit_when_told(dispatcher: Dispatcher) -> None:
    """Celery's own shutdown waits for a broker that may be away."""
    dispatcher.shutting_down.wait()
    dispatcher.busy.acquire(timeout=_SECONDS_TO_LEAVE)
    time.sleep(0.3)  # for the message that wakes another worker
    dispatcher.close()
    os._exit(0)


if __name__ == "__main__":
    main()

"""A worker's chores outside Celery: tidy the database, and find work that no message named."""

import contextlib
import logging
import time

from app import broker
from app.broker import Waker
from app.settings import Settings
from app.store import claims, retention
from app.store.database import Database
from app.store.outages import OUTAGES, OutageLog
from worker.dispatcher import Dispatcher

_OVERDUE_SECONDS = 2.0
_TIDY_SECONDS = 60.0

log = logging.getLogger(__name__)


def tidy_forever(database: Database, waker: Waker, settings: Settings) -> None:
    days, outages = settings.retention_days, OutageLog(log, "tidy the database")
    time.sleep(1)
    while True:
        try:
            if days and (removed := retention.remove_older_than(database, days)):
                log.info("removed %d jobs and instances past their retention", removed)
            database.scrub(0.2)
            with database.write() as connection:
                claims.drop_stray_handovers(connection)
            broker.prepare(waker.app, database)
            outages.worked()
        except OUTAGES as error:
            outages.failed(error)
        except Exception:
            log.exception("Tidying failed")
        time.sleep(max(0.5, min(_TIDY_SECONDS, (days or 1) * 86_400 / 2)))


def rescue_forever(database: Database, dispatcher: Dispatcher) -> None:
    """Take work that waits while this worker is idle: its message is lost, or Redis is down."""
    while True:
        if not dispatcher.can_solve and not dispatcher.busy.locked():
            dispatcher.drain()  # which gets a solver process ready, and tries the database again
        time.sleep(1)
        with contextlib.suppress(*OUTAGES):  # the thread that expires leases logs them
            with database.read() as connection:
                overdue = claims.count_queued(connection, _OVERDUE_SECONDS)
            if overdue and dispatcher.can_solve and not dispatcher.busy.locked():
                log.info("taking overdue work that no message named")
                dispatcher.drain()

"""A worker's chores outside Celery: expire dead leases, and find work that no message named."""

import contextlib
import logging
import time

from app import broker
from app.broker import Waker
from app.settings import Settings
from app.store import claims, retention
from app.store.database import OUTAGES, Database
from worker.dispatcher import Dispatcher

_OVERDUE_SECONDS = 2.0
_TIDY_SECONDS = 60.0

log = logging.getLogger(__name__)


def sweep_forever(database: Database, waker: Waker, settings: Settings) -> None:
    """After a start or an outage nothing expires for one lease, so that live workers can renew."""
    lease, pause = settings.lease_seconds, min(1.0, settings.lease_seconds / 4)
    last_seen = reachable_since = time.monotonic()
    tidied = -_TIDY_SECONDS
    while True:
        time.sleep(pause)
        try:
            with database.write() as connection:
                if time.monotonic() - last_seen > pause + lease / 2:  # it or we hung
                    reachable_since = time.monotonic()
                last_seen = time.monotonic()
                expired = []
                while last_seen - reachable_since > lease and (
                    job := claims.expire_one(connection)
                ):
                    expired.append(job)
            for job_id in expired:
                log.warning("lease expired", extra={"job_id": job_id})
                waker.wake()
            if settings.heartbeat_file:
                settings.heartbeat_file.touch()
            days = settings.retention_days
            if time.monotonic() - tidied > min(_TIDY_SECONDS, (days or 1) * 86_400 / 2):
                tidied = time.monotonic()
                broker.prepare(waker.app, database)
                if days and (removed := retention.remove_older_than(database, days)):
                    log.info("removed %d jobs and instances past their retention", removed)
                database.scrub(0.2)
        except OUTAGES:
            reachable_since = time.monotonic()
        except Exception:
            log.exception("A sweep failed")


def rescue_forever(database: Database, dispatcher: Dispatcher) -> None:
    """Take work that waits while this worker is idle: its message is lost, or Redis is down."""
    dispatcher.drain()  # which also gets the solver process ready
    while True:
        time.sleep(1)
        with contextlib.suppress(*OUTAGES):
            with database.read() as connection:
                overdue = claims.count_queued(connection, _OVERDUE_SECONDS)
            if overdue and not dispatcher.busy.locked():
                log.info("taking overdue work that no message named")
                dispatcher.drain()

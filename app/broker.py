"""Celery, as both sides see it. A message only wakes a worker; the database holds the work."""

import logging
import re
import threading

import sqlalchemy as sa
from celery import Celery
from kombu.transport import sqlalchemy as sql_transport

from app.store.database import Database, take_turns
from app.store.outages import OUTAGES, cause_of

WAKE_TASK, QUEUE = "seatplan.wake", "seatplan"
_MOST_AT_ONCE = 100
_CAUSES = re.compile(
    r"certificate verify failed: [\w -]+|Connection (refused|reset|closed)|Timeout \w+"
    r"|invalid username-password pair|Authentication required|Name or service not known"
    r"|disk is full|database is locked"
)

log = logging.getLogger(__name__)


def celery_app(url: str) -> Celery:
    app = Celery("seatplan", broker=url, set_as_current=False, fixups=[])
    # As a transport option, this would be passed on to the engine and kill the worker.
    sql_transport.Transport.polling_interval = 0.05
    redis = {"socket_timeout": 5, "socket_connect_timeout": 2, "max_retries": 0}
    app.conf.update(
        task_default_queue=QUEUE,
        task_acks_late=True,
        task_ignore_result=True,
        task_publish_retry=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options=redis if url.startswith("redis") else {},
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
    )
    return app


def prepare(app: Celery, database: Database) -> None:
    """Declare an SQLite broker's queue, and delete its delivered messages, which kombu keeps."""
    if not app.conf.broker_url.startswith("sqla+"):
        return
    try:
        # The job database's lock makes starting processes take turns at creating these tables.
        with database.write() as connection, app.connection_for_write() as broker:
            take_turns(connection, "broker")
            channel = broker.default_channel
            channel.queue_declare(QUEUE)
            channel.session.execute(sa.text("PRAGMA journal_mode=WAL"))
            channel.session.execute(sa.text("DELETE FROM kombu_message WHERE visible = 0"))
            channel.session.commit()
    except (*OUTAGES, sa.exc.DatabaseError) as error:  # workers find their jobs without it
        log.warning("Cannot prepare the broker. %s", cause_of(error))


class Waker:
    """Publishes on a thread of its own, so a broker that is down or frozen delays no request."""

    def __init__(self, app: Celery) -> None:
        self.app, self._owed, self._changed = app, 0, threading.Condition()
        threading.Thread(target=self._publish_forever, name="waker", daemon=True).start()

    def wake(self, workers: int = 1) -> None:
        with self._changed:
            self._owed = min(self._owed + workers, _MOST_AT_ONCE)
            self._changed.notify()

    def _publish_forever(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._owed)
                owed, self._owed = self._owed, 0
            try:
                for _ in range(owed):
                    self.app.send_task(WAKE_TASK)
            except Exception as error:
                log.warning("Could not publish (%s); idle workers will look", _cause_of(error))


def _cause_of(error: Exception) -> str:
    """The whole message could hold part of a password from a malformed URL."""
    found = _CAUSES.search(str(error))
    return found[0].strip() if found else type(error).__name__

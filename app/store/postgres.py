"""What PostgreSQL needs so that a frozen server or a frozen peer does not block everyone.

Nothing here outlasts a transaction, neither a setting nor a prepared statement, since a pooler such
as PgBouncer gives each transaction to another session.
"""

import os
import time
from collections.abc import Generator
from typing import Any

import psycopg
import sqlalchemy as sa

_CONNECT_SECONDS = 2
_IDLE_SECONDS = 15


class Postgres:
    def __init__(self, url: str, patience: float) -> None:
        options: dict[str, object] = {"prepare_threshold": None, "client_encoding": "utf8"}
        if "connect_timeout" not in sa.make_url(url).query:
            options["connect_timeout"] = os.environ.get("PGCONNECT_TIMEOUT") or _CONNECT_SECONDS
        self.engine = sa.create_engine(
            url,
            hide_parameters=True,
            pool_pre_ping=True,
            pool_timeout=patience,
            connect_args=options,
        )
        self._patience = patience
        sa.event.listen(self.engine, "do_connect", self._connect)

    def _connect(self, dialect: Any, record: Any, arguments: Any, options: Any) -> "_Impatient":
        connection = _Impatient.connect(*arguments, **options)
        connection.patience = self._patience + 1  # so that the server's lock_timeout comes first
        return connection

    def begin_read(self, connection: sa.Connection) -> None:
        connection.execution_options(isolation_level="REPEATABLE READ")
        # A reader blocks no writer, and on a slow link it seems idle while its rows travel.
        self._set_timeouts(connection, idle_seconds=20 * _IDLE_SECONDS)

    def begin_statements(self, connection: sa.Connection) -> None:
        connection.execution_options(isolation_level="AUTOCOMMIT")

    def begin_write(self, connection: sa.Connection, freeing: bool) -> None:
        self._set_timeouts(connection, _IDLE_SECONDS)

    def _set_timeouts(self, connection: sa.Connection, idle_seconds: float) -> None:
        connection.exec_driver_sql(
            f"SET LOCAL lock_timeout = '{self._patience:.0f}s';"
            f" SET LOCAL idle_in_transaction_session_timeout = '{idle_seconds:.0f}s'"
        )

    def scrub(self, seconds: float) -> None:
        """The server's own vacuum reclaims deleted rows."""


class _Impatient(psycopg.Connection[Any]):
    """Gives up on a silent server. TCP's own timeouts miss one whose machine still answers."""

    patience = float("inf")

    def wait(self, gen: Any, *arguments: Any, **options: Any) -> Any:
        try:
            return super().wait(self._until_silence(gen), *arguments, **options)
        except TimeoutError:
            self.close()
            raise psycopg.OperationalError("the server does not answer") from None

    def _until_silence(self, steps: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """psycopg tells the steps several times a second whether the socket is ready.

        Only silence counts, so a large value on a slow link takes as long as it needs.
        """
        heard = time.monotonic()
        try:
            wanted = next(steps)
            while True:
                if ready := (yield wanted):
                    heard = time.monotonic()
                elif time.monotonic() - heard > self.patience:
                    raise TimeoutError
                wanted = steps.send(ready)
        except StopIteration as end:
            return end.value

"""Connections and transactions, alike on SQLite and PostgreSQL."""

import contextlib
import sqlite3
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import TYPE_CHECKING

import sqlalchemy as sa

from app.store.outages import OUTAGES as OUTAGES
from app.store.sqlite import Sqlite

if TYPE_CHECKING:
    from app.store.postgres import Postgres


class Database:
    def __init__(self, url: str, patience: float = 10) -> None:
        """`patience` is the seconds to wait for a lock or an answer before it is an outage."""
        self.is_sqlite = url.startswith("sqlite")
        self._backend: Sqlite | Postgres
        if self.is_sqlite:
            self._backend = Sqlite(url, patience)
        else:
            from app.store import postgres  # psycopg is slow to import

            self._backend = postgres.Postgres(url, patience)
        self.engine = self._backend.engine

    @contextlib.contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """One snapshot, which blocks no writer."""
        with self.engine.connect() as connection:
            self._backend.begin_read(connection)
            yield connection

    @contextlib.contextmanager
    def write(self, freeing: bool = False) -> Iterator[sa.Connection]:
        """A write that deletes, or ends a job, is `freeing`: it works on a full SQLite disk too."""
        with self.engine.begin() as connection:
            self._backend.begin_write(connection, freeing)
            yield connection

    @contextlib.contextmanager
    def statements(self) -> Iterator[sa.Connection]:
        """Each statement commits itself, so a process that freezes between two holds no lock."""
        with self.engine.connect() as connection:
            self._backend.begin_statements(connection)
            yield connection

    def scrub(self, seconds: float = 2) -> None:
        """Take deleted rows out of SQLite's files, and give their space back to the disk.

        It waits `seconds` for a reader that still needs them. Workers try again every minute.
        """
        with contextlib.suppress(*OUTAGES, sqlite3.OperationalError):
            self._backend.scrub(seconds)


def now(connection: sa.Connection) -> datetime:
    """The database's clock, so that the machines' own clocks may differ."""
    if connection.dialect.name == "sqlite":
        return datetime.now(UTC)
    moment: datetime = connection.execute(sa.select(sa.func.clock_timestamp())).scalar_one()
    return moment.astimezone(UTC)


def take_turns(connection: sa.Connection, name: str) -> None:
    """Wait for other transactions that gave this name. SQLite's writers take turns already."""
    if connection.dialect.name != "sqlite":
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(sa.func.hashtext(name))))

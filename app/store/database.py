"""Connections and transactions, alike on SQLite and PostgreSQL."""

import contextlib
import sqlite3
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa

# What SQLAlchemy raises when the database is down, locked, full, or not yet migrated.
OUTAGES = (
    sa.exc.OperationalError,
    sa.exc.InterfaceError,
    sa.exc.InternalError,
    sa.exc.ProgrammingError,
    sa.exc.TimeoutError,
)


class Database:
    def __init__(self, url: str, patience: float = 10) -> None:
        """`patience` is the seconds to wait for a lock or an answer before it is an outage."""
        self.is_sqlite = url.startswith("sqlite")
        self.engine = sa.create_engine(
            url,
            hide_parameters=True,
            pool_pre_ping=not self.is_sqlite,
            max_overflow=45 if self.is_sqlite else 10,
            pool_timeout=patience,
            connect_args={"timeout": patience} if self.is_sqlite else {"connect_timeout": 2},
        )
        if self.is_sqlite:
            sa.event.listen(self.engine, "connect", _configure_sqlite)
        else:
            from app.store.postgres import configure  # psycopg is slow to import

            configure(self.engine, patience)

    @contextlib.contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """One snapshot, which blocks no writer."""
        with self.engine.connect() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextlib.contextmanager
    def write(self) -> Iterator[sa.Connection]:
        with self.engine.begin() as connection:
            if self.is_sqlite:  # a deferred transaction fails or loses updates among writers
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    @contextlib.contextmanager
    def statements(self) -> Iterator[sa.Connection]:
        """Each statement commits itself, so a process that freezes between two holds no lock."""
        with self.engine.connect() as connection:
            if not self.is_sqlite:
                connection.execution_options(isolation_level="AUTOCOMMIT")
            yield connection

    def scrub(self, seconds: float = 2) -> None:
        """Empty SQLite's log, which holds the pages of deleted rows, unless a reader needs it.

        Writers are blocked while this waits, so it gives up soon, and workers try again.
        """
        if self.is_sqlite:
            with contextlib.suppress(*OUTAGES), self.statements() as connection:
                connection.detach()  # the short timeout must not go back into the pool
                connection.exec_driver_sql(f"PRAGMA busy_timeout={seconds * 1000:.0f}")
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")


def _configure_sqlite(connection: sqlite3.Connection, record: Any) -> None:
    connection.isolation_level = None
    for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON", "secure_delete=ON"):
        connection.execute(f"PRAGMA {pragma}")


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

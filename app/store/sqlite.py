"""What SQLite needs to be safe among several writers, and to give space back."""

import contextlib
import shutil
import sqlite3
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from app.settings import MEGABYTE
from app.store.outages import Cause, Outage, cause_of
from app.store.reserve import Reserve

_SETTINGS = ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON", "secure_delete=ON")
_INCREMENTAL = 2  # as PRAGMA auto_vacuum reports it
_PAGES_AT_ONCE = 2000


class Sqlite:
    def __init__(self, url: str, patience: float) -> None:
        self.engine = sa.create_engine(
            url,
            hide_parameters=True,
            max_overflow=45,
            pool_timeout=patience,
            connect_args={"timeout": patience, "isolation_level": None},
        )
        self._path, self._patience = Path(self.engine.url.database or "").resolve(), patience
        self._reserve = Reserve(self._path)
        sa.event.listen(self.engine, "connect", self._configure)
        sa.event.listen(self.engine, "handle_error", _damage_is_an_outage)

    def _configure(self, connection: sqlite3.Connection, record: Any) -> None:
        try:
            is_new = connection.execute("PRAGMA page_count").fetchone() == (0,)
        except sqlite3.OperationalError as error:
            if cause_of(error).code != "database_full":
                raise
            self._reserve.spend(MEGABYTE // 4)  # even a reader needs room for the log's index
            is_new = False
        for setting in ("auto_vacuum=INCREMENTAL",) * is_new + _SETTINGS:
            connection.execute(f"PRAGMA {setting}")

    def begin_read(self, connection: sa.Connection) -> None:
        connection.exec_driver_sql("BEGIN")

    def begin_statements(self, connection: sa.Connection) -> None:
        """Without a BEGIN, each statement commits itself."""

    def begin_write(self, connection: sa.Connection, freeing: bool) -> None:
        # A deferred transaction fails or loses updates among writers.
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        if freeing:
            self._reserve.spend()
        elif not self._reserve.keep(_data_bytes(connection)):
            connection.exec_driver_sql("ROLLBACK")
            self._empty_log(connection, 0.2)
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            if not self._reserve.keep(_data_bytes(connection)):
                raise Outage(Cause("database_full", "only deleting is still possible"))
        # Overwriting logs every freed page. Where that cannot fit, `scrub` cuts them off instead.
        cramped = freeing and self._free_bytes() < _data_bytes(connection) + MEGABYTE
        overwriting = "FAST" if cramped and _can_shrink(connection) else "ON"
        _pragma(connection, f"secure_delete={overwriting}")

    def _free_bytes(self) -> int:
        return shutil.disk_usage(self._path.parent).free

    def scrub(self, seconds: float) -> None:
        """Cut free pages off the file in short transactions, and empty the log."""
        with self.engine.connect() as connection:
            while _can_shrink(connection) and _pragma(connection, "freelist_count"):
                self.begin_write(connection, freeing=True)
                driver: Any = connection.connection.driver_connection
                fitting = 1 + self._free_bytes() // (4 * _pragma(connection, "page_size"))
                for _ in range(min(_pragma(connection, "freelist_count"), fitting, _PAGES_AT_ONCE)):
                    # Python's driver takes one step of this pragma, which is one page.
                    driver.execute("PRAGMA incremental_vacuum(1)").close()
                connection.commit()
                self._empty_log(connection, 0)
            self._empty_log(connection, seconds)

    def _empty_log(self, connection: sa.Connection, seconds: float) -> None:
        """Writers are blocked while this waits for readers, so it gives up soon."""
        _pragma(connection, f"busy_timeout={seconds * 1000:.0f}")
        with contextlib.suppress(sa.exc.OperationalError):
            _pragma(connection, "wal_checkpoint(TRUNCATE)")
        _pragma(connection, f"busy_timeout={self._patience * 1000:.0f}")


def make_shrinkable(connection: sa.Connection) -> None:
    """A file of release 1.0.0 never shrinks until it has been rewritten, once."""
    if not _can_shrink(connection):
        _pragma(connection, "auto_vacuum=INCREMENTAL")
        connection.exec_driver_sql("VACUUM")


def _pragma(connection: sa.Connection, text: str) -> int:
    result = connection.exec_driver_sql(f"PRAGMA {text}")
    return int(result.scalar_one()) if result.returns_rows else 0


def _can_shrink(connection: sa.Connection) -> bool:
    return _pragma(connection, "auto_vacuum") == _INCREMENTAL


def _data_bytes(connection: sa.Connection) -> int:
    pages = _pragma(connection, "page_count") - _pragma(connection, "freelist_count")
    return pages * _pragma(connection, "page_size")


def _damage_is_an_outage(context: sa.engine.ExceptionContext) -> Outage | None:
    """The driver gives a damaged file the base class of all its errors."""
    error = context.original_exception
    return Outage(cause_of(error)) if type(error) is sqlite3.DatabaseError else None

"""Why the database failed, in words that hold no secret and no record.

A driver's message can quote a row's values, or part of a password from a malformed URL. So the
words are our own, and the server's are added only where they name nothing but tables and files.
"""

import logging
import re
import sqlite3
import time
from dataclasses import dataclass

import sqlalchemy as sa

_WORDS = {
    "database_full": "The database's disk is full",
    "database_denied": "The database's user lacks a GRANT",
    "database_login": "The database refuses the login; check its name, user and password",
    "database_read_only": "The database is read-only",
    "database_damaged": "The database's files are damaged, or cannot be read or written",
    "database_not_migrated": "The database's tables are not this version's",
    "database_encoding": "The database cannot hold this text; its encoding must be UTF-8",
    "database_error": "The database refused a statement",
    "database_busy": "The database is busy",
    "database_away": "The database is away",
}
_SQLITE = {
    sqlite3.SQLITE_FULL: "database_full",
    sqlite3.SQLITE_IOERR_SHMSIZE: "database_full",
    sqlite3.SQLITE_READONLY: "database_read_only",
    sqlite3.SQLITE_BUSY: "database_busy",
    sqlite3.SQLITE_LOCKED: "database_busy",
    sqlite3.SQLITE_PROTOCOL: "database_busy",
    sqlite3.SQLITE_IOERR: "database_damaged",
    sqlite3.SQLITE_CORRUPT: "database_damaged",
    sqlite3.SQLITE_NOTADB: "database_damaged",
    sqlite3.SQLITE_CANTOPEN: "database_damaged",
}
# By SQLSTATE, or by its class. The server's message for each of these is safe to repeat.
_POSTGRES = {
    "53100": "database_full",
    "42501": "database_denied",
    "25006": "database_read_only",
    "42P01": "database_not_migrated",
    "42703": "database_not_migrated",
    "XX001": "database_damaged",
    "XX002": "database_damaged",
    "25P03": "database_away",
    "08": "database_away",
    "28": "database_login",
    "40": "database_busy",
    "53": "database_busy",
    "54": "database_error",
    "55": "database_busy",
    "57": "database_away",
    "58": "database_damaged",
}
# A failure to connect has no SQLSTATE.
_LOGIN = re.compile(
    r"authentication failed|no password supplied|no pg_hba\.conf entry|not permitted to log in"
    r"|does not exist|no such (database|user)|permission denied for database"
)
_NETWORK = re.compile(
    r"Connection refused|timeout expired|failed to resolve host|does not answer|No route to host"
    r"|Network is unreachable|server closed the connection|certificate verify failed"
    r"|does not match host name|does not support SSL|root certificate file|SSL \w* ?error"
    r"|No such file or directory|invalid connection option|invalid \w+ value"
)
_SECONDS_BETWEEN_REPEATS = 30


@dataclass(frozen=True)
class Cause:
    code: str
    evidence: str = ""

    @property
    def lasting(self) -> bool:
        """Whether it stays until someone mends it."""
        return self.code not in ("database_away", "database_busy")

    @property
    def summary(self) -> str:
        """For those who have shown no key: it names no user, table or file."""
        return f"{_WORDS[self.code]}."

    def __str__(self) -> str:
        return f"{_WORDS[self.code]} ({self.evidence})." if self.evidence else self.summary


class Outage(Exception):
    """A fault of the database that we found before its driver did."""

    def __init__(self, cause: Cause) -> None:
        super().__init__(cause)
        self.cause = cause


class WrongSchema(Exception):
    """The database is not this version's. The text says what to do."""


# What is raised when the database is down, locked, full, or not yet migrated.
OUTAGES = (
    Outage,
    sa.exc.OperationalError,
    sa.exc.InterfaceError,
    sa.exc.InternalError,
    sa.exc.ProgrammingError,
    sa.exc.TimeoutError,
)


def cause_of(error: BaseException) -> Cause:
    if isinstance(error, Outage):
        return error.cause
    if isinstance(error, WrongSchema):
        return Cause("database_not_migrated", str(error).removesuffix("."))
    if isinstance(error, sa.exc.TimeoutError):
        return Cause("database_busy", "all our connections are in use")
    original = getattr(error, "orig", None) or error
    if isinstance(original, sqlite3.Error):
        return _of_sqlite(original)
    if state := getattr(original, "sqlstate", None):
        if code := _POSTGRES.get(state) or _POSTGRES.get(state[:2]):
            return Cause(code, original.diag.message_primary)  # type: ignore[union-attr]
        code = "database_encoding" if state == "22P05" else "database_error"
        return Cause(code, f"{type(original).__name__}, SQLSTATE {state}")
    if isinstance(error, sa.exc.OperationalError | sa.exc.InterfaceError):
        return _of_connection(str(original))
    return Cause("database_error", type(original).__name__)


def _of_sqlite(error: sqlite3.Error) -> Cause:
    number = getattr(error, "sqlite_errorcode", 0)
    if code := _SQLITE.get(number) or _SQLITE.get(number & 0xFF):
        return Cause(code, f"{error}, {error.sqlite_errorname}")
    if str(error).startswith(("no such table", "no such column")):
        return Cause("database_not_migrated", str(error))
    return Cause("database_error", getattr(error, "sqlite_errorname", type(error).__name__))


def _of_connection(message: str) -> Cause:
    """What follows FATAL is the server's own, in its language, and never holds a password."""
    if fatal := re.search(r"(?:FATAL|ERROR):\s+(.*)", message):
        return Cause("database_login" if _LOGIN.search(fatal[1]) else "database_away", fatal[1])
    if network := _NETWORK.search(message):
        return Cause("database_away", network[0])
    login = _LOGIN.search(message)
    return Cause("database_login", login[0]) if login else Cause("database_away")


class OutageLog:
    """Logs a cause when it is new, twice a minute while it lasts, and once when it is over."""

    def __init__(self, log: logging.Logger, doing: str, **fields: object) -> None:
        self._log, self._doing, self._fields = log, doing, fields
        self.cause: Cause | None = None
        self._logged = self._lasting_since = 0.0

    def failed(self, error: BaseException) -> Cause:
        cause, moment = cause_of(error), time.monotonic()
        if cause != self.cause or moment - self._logged > _SECONDS_BETWEEN_REPEATS:
            level = logging.ERROR if cause.lasting else logging.WARNING
            fields = self._fields | {"code": cause.code}
            self._log.log(level, "Cannot %s. %s", self._doing, cause, extra=fields)
            self._logged = moment
        if not (self.cause and self.cause.lasting):
            self._lasting_since = moment
        self.cause = cause
        return cause

    def lasted(self, seconds: float) -> bool:
        """Whether every try has failed, for this long, for a cause that needs mending."""
        is_lasting = self.cause is not None and self.cause.lasting
        return is_lasting and time.monotonic() - self._lasting_since > seconds

    def worked(self) -> None:
        if self.cause:
            self._log.info("Can %s again", self._doing, extra=self._fields)
        self.cause = None

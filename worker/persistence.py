"""A part's transactions: wait out an outage, and end the job if the fault will not pass."""

import contextlib
import logging
import math
import threading
import time
from collections.abc import Callable
from typing import TypeVar

import sqlalchemy as sa

from app.store import claims
from app.store.claims import Claim
from app.store.database import Database
from app.store.outages import OUTAGES, Cause, OutageLog

Value = TypeVar("Value")
Action = Callable[[sa.Connection], Value]

_FAULTS = (*OUTAGES, sa.exc.DataError)

log = logging.getLogger(__name__)


class ShuttingDown(Exception):
    pass


class GivenUp(Exception):
    """The job has been ended, because the database would not serve it."""


class Persistence:
    def __init__(
        self, database: Database, claim: Claim, patience: float, shutting_down: threading.Event
    ) -> None:
        """A fault that needs mending is borne for `patience` seconds, others until `deadline`."""
        self._database, self._claim, self._patience = database, claim, patience
        self._shutting_down, self.deadline = shutting_down, math.inf

    def read(self, action: Action[Value]) -> Value:
        return self._repeat(action, self._database.read, "load")

    def write(self, action: Action[Value], freeing: bool = False) -> Value:
        """The fence makes it safe to repeat a commit that may have landed."""
        return self._repeat(action, lambda: self._database.write(freeing), "save")

    def _repeat(
        self,
        action: Action[Value],
        transaction: Callable[[], contextlib.AbstractContextManager[sa.Connection]],
        verb: str,
    ) -> Value:
        outages = OutageLog(log, f"{verb} the job", **self._claim.log_fields)
        while True:
            try:
                with transaction() as connection:
                    value = action(connection)
                outages.worked()
                return value
            except _FAULTS as error:
                cause = outages.failed(error)
            is_hopeless = outages.lasted(self._patience) or time.monotonic() > self.deadline
            if is_hopeless and self._give_up(cause, verb):
                raise GivenUp
            if self._shutting_down.wait(1):
                raise ShuttingDown

    def _give_up(self, cause: Cause, verb: str) -> bool:
        """If not even this can be written, the work is kept, and saved once the fault is mended."""
        reason = f"The worker could not {verb} the job. {cause} Run it again once that is mended."
        for tidy in (True, False):  # tidying up may need the very GRANT that is missing
            with contextlib.suppress(*_FAULTS):
                with self._database.write(freeing=True) as connection:
                    claims.fail(connection, self._claim, reason, cause.code, tidy)
                self._database.scrub(0.2)
                return True
        return False

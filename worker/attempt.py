"""One attempt at one part: hand it to the solver process, watch it, and store how it ended."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import sqlalchemy as sa

from app.planning.parts import FINAL, most_searches
from app.schemas.requests import stored_request
from app.settings import MEGABYTE, Settings
from app.store import claims, handovers, instances, views
from app.store.claims import Claim
from app.store.database import OUTAGES, Database
from app.store.result_tables import Rows
from solver.runtime.process import Child, Died
from worker import memory
from worker.lease import Lease
from worker.messages import STOP, Done, Failed, Task, Update

Value = TypeVar("Value")

_ROWS_AT_ONCE = 10_000

log = logging.getLogger(__name__)


class _ShuttingDown(Exception):
    pass


@dataclass(frozen=True)
class Attempt:
    claim: Claim
    solver: Child
    database: Database
    settings: Settings
    shutting_down: threading.Event

    def run(self) -> None:
        """The solver process is left idle, or else killed."""
        self._log("part started")
        with Lease(self.database, self.claim, self.settings.lease_seconds) as lease:
            try:
                self._conclude(self._outcome(lease))
            except _ShuttingDown:
                self.solver.kill()
                with self.database.write() as connection:
                    claims.hand_back(connection, self.claim)
                self._log("part handed back")

    def _outcome(self, lease: Lease) -> Done | Failed | None:
        """Return None if the claim was cancelled or has gone to another worker."""
        if (task := self._persistently(self._load, writes=False)) is None:
            return None
        searches = most_searches(stored_request(task.request))
        allowed = searches * task.request.get("time_limit", 0) + self.settings.overrun_seconds
        try:
            self.solver.send(task)
            del task
            outcome = self._watch(lease, allowed)
        except Died as death:
            outcome = Failed(f"its solver process {death}", retry=True)
        if not isinstance(outcome, Done):
            self.solver.kill()
            return outcome
        return outcome if self._store_large_tables(outcome.rows) else None

    def _store_large_tables(self, rows: Rows) -> bool:
        """Take them out of `rows` in short transactions, so that nobody waits long for a lock."""
        for name in [name for name, each in rows.items() if len(each) > _ROWS_AT_ONCE]:
            table = rows.pop(name)
            for first in range(0, len(table), _ROWS_AT_ONCE):
                batch = table[first : first + _ROWS_AT_ONCE]
                store = partial(
                    claims.store_rows, claim=self.claim, name=name, first=first, rows=batch
                )
                if not self._persistently(store, writes=True):
                    return False
                if self.shutting_down.wait(0.03):  # SQLite's other writers need a gap to get in
                    raise _ShuttingDown
        return True

    def _load(self, connection: sa.Connection) -> Task | None:
        claim = self.claim
        if (stop_requested := claims.stop_requested(connection, claim)) is None:
            return None
        next_year = None
        if claim.name == FINAL and (next_id := claim.request.get("next_instance_id")):
            next_year = (
                instances.outline(connection, next_id),
                instances.arrays(connection, next_id),
            )
        return Task(
            part=claim.name,
            job_id=claim.job_id,
            request=claim.request,
            outline=instances.outline(connection, claim.instance_id),
            arrays=instances.arrays(connection, claim.instance_id),
            searches=views.searches(connection, claim.job_id),
            stop_requested=stop_requested,
            limits=self.settings.limits,
            handovers=handovers.of_job(connection, claim.job_id),
            next_year=next_year,
        )

    def _watch(self, lease: Lease, allowed_seconds: float) -> Done | Failed | None:
        deadline, told_to_stop, limits = time.monotonic() + allowed_seconds, False, self.settings
        while not lease.lost:
            message = self.solver.receive(0.05)
            if isinstance(message, Done | Failed):
                return message
            if isinstance(message, Update):
                lease.latest = message
            if self.shutting_down.is_set():
                raise _ShuttingDown
            if lease.stop_requested and not told_to_stop:
                self.solver.send(STOP)
                told_to_stop = True
            if not memory.fits(self.solver.pid, limits.max_memory_mb * MEGABYTE):
                return Failed(f"its memory passed {limits.describe('max_memory_mb')}", retry=True)
            if time.monotonic() > deadline:
                return Failed(
                    f"The job passed its hard deadline of {allowed_seconds:,.0f} s: its time limits"
                    " plus SEATPLAN_OVERRUN_SECONDS. Try fewer evaluation scenarios."
                )
        return None

    def _conclude(self, outcome: Done | Failed | None) -> None:
        def store(connection: sa.Connection) -> bool:
            match outcome:
                case Done(last, str() as document, rows):
                    return claims.finish_job(connection, self.claim, document, rows, last.progress)
                case Done(last, handover=handover):
                    return claims.finish_part(connection, self.claim, handover, **vars(last))
                case Failed(reason, retry):
                    return (claims.lose if retry else claims.fail)(connection, self.claim, reason)
            return False

        if not self._persistently(store, writes=True):
            self._log("part dropped: it was cancelled, or its lease had run out")
        elif isinstance(outcome, Failed):
            self._log(f"part failed: {outcome.reason}", logging.WARNING)
        else:
            self._log("part done")

    def _persistently(self, action: Callable[[sa.Connection], Value], writes: bool) -> Value:
        """Wait out an outage. The fence makes it safe to repeat a commit that may have landed."""
        while True:
            try:
                with self.database.write() if writes else self.database.read() as connection:
                    return action(connection)
            except OUTAGES:
                self._log("waiting for the database", logging.WARNING)
                if self.shutting_down.wait(1):
                    raise _ShuttingDown from None

    def _log(self, message: str, level: int = logging.INFO) -> None:
        claim = self.claim
        fields = {"job_id": claim.job_id, "part": claim.name, "attempt": claim.attempt}
        log.log(level, message, extra=fields | {"request_id": claim.request_id})

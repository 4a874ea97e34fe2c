"""One attempt at one part: hand it to the solver process, watch it, and store how it ended."""

import logging
import threading
import time
from dataclasses import dataclass
from functools import partial

import sqlalchemy as sa

from app.planning.parts import most_searches
from app.schemas.requests import stored_request
from app.settings import Settings
from app.store import claims
from app.store.claims import Claim
from app.store.database import Database
from app.store.result_tables import Rows
from solver.runtime.process import Child, Died, OutOfMemory
from worker.lease import Lease
from worker.loader import Loader
from worker.messages import STOP, Done, Failed, Update
from worker.persistence import GivenUp, Persistence, ShuttingDown

_ROWS_AT_ONCE = 10_000

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Attempt:
    claim: Claim
    solver: Child
    loader: Loader
    database: Database
    settings: Settings
    shutting_down: threading.Event

    def run(self) -> None:
        """The solver process is left idle, or else killed."""
        self._log("part started")
        seconds = self.settings.lease_seconds
        store = Persistence(self.database, self.claim, seconds, self.shutting_down)
        with Lease(self.database, self.claim, seconds) as lease:
            try:
                self._conclude(store, self._outcome(store, lease))
            except GivenUp:
                self._log("part given up", logging.WARNING)
            except ShuttingDown:
                self.solver.kill()
                with self.database.write(freeing=True) as connection:
                    claims.hand_back(connection, self.claim)
                self._log("part handed back")

    def _outcome(self, store: Persistence, lease: Lease) -> Done | Failed | None:
        """Return None if the claim was cancelled or has gone to another worker."""
        request = self.claim.request
        allowed = most_searches(stored_request(request)) * request.get("time_limit", 0)
        allowed += self.settings.overrun_seconds
        store.deadline = time.monotonic() + allowed
        if (task := store.read(partial(self.loader.task, claim=self.claim))) is None:
            return None
        store.deadline = time.monotonic() + allowed  # a slow link does not shorten the search
        try:
            self.solver.send(task)
            del task
            outcome = self._watch(lease, allowed)
        except OutOfMemory:
            cause = f"its memory passed {self.settings.describe('max_memory_mb')}"
            outcome = Failed(cause, retry=True, code="out_of_memory")
        except Died as death:
            outcome = Failed(f"its solver process {death}", retry=True, code="solver_died")
        if not isinstance(outcome, Done):
            self.solver.kill()
            return outcome
        return outcome if self._store_large_tables(store, outcome.rows) else None

    def _watch(self, lease: Lease, allowed_seconds: float) -> Done | Failed | None:
        deadline, told_to_stop = time.monotonic() + allowed_seconds, False
        while not lease.lost:
            message = self.solver.receive(0.05)
            if isinstance(message, Done | Failed):
                return message
            if isinstance(message, Update):
                lease.latest = message
            if self.shutting_down.is_set():
                raise ShuttingDown
            if lease.stop_requested and not told_to_stop:
                self.solver.send(STOP)
                told_to_stop = True
            if time.monotonic() > deadline:
                return Failed(
                    f"The job passed its hard deadline of {allowed_seconds:,.0f} s: its time limits"
                    " plus SEATPLAN_OVERRUN_SECONDS. Try fewer evaluation scenarios.",
                    code="deadline_passed",
                )
        return None

    def _store_large_tables(self, store: Persistence, rows: Rows) -> bool:
        """Take them out of `rows` in short transactions, so that nobody waits long for a lock."""
        put = partial(claims.store_rows, claim=self.claim, lease=self.settings.lease_seconds)
        for name in [name for name, each in rows.items() if len(each) > _ROWS_AT_ONCE]:
            table = rows.pop(name)
            for first in range(0, len(table), _ROWS_AT_ONCE):
                batch = table[first : first + _ROWS_AT_ONCE]
                if not store.write(partial(put, name=name, first=first, rows=batch)):
                    return False
                if self.shutting_down.wait(0.03):  # SQLite's other writers need a gap to get in
                    raise ShuttingDown
        return True

    def _conclude(self, store: Persistence, outcome: Done | Failed | None) -> None:
        def save(connection: sa.Connection) -> bool:
            match outcome:
                case Done(last, str() as document, rows):
                    return claims.finish_job(connection, self.claim, document, rows, last.progress)
                case Done(last, handover=handover):
                    return claims.finish_part(connection, self.claim, handover, **vars(last))
                case Failed(reason, retry, code):
                    end = claims.lose if retry else claims.fail
                    return end(connection, self.claim, reason, code)
            return False

        if outcome is None or not store.write(save, freeing=isinstance(outcome, Failed)):
            self._log("part dropped: it was cancelled, or its lease had run out")
        elif isinstance(outcome, Failed):
            self._log(f"part failed: {outcome.reason}", logging.WARNING)
        else:
            self._log("part done")

    def _log(self, message: str, level: int = logging.INFO) -> None:
        log.log(level, message, extra=self.claim.log_fields)

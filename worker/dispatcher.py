"""Takes parts one at a time, whenever it is woken, for as long as any is queued."""

import contextlib
import logging
import threading

from app.broker import Waker
from app.settings import MEGABYTE, Settings
from app.store import claims, schema
from app.store.database import Database
from app.store.outages import OUTAGES, Cause, OutageLog
from solver.runtime.process import Child, Died
from worker.attempt import Attempt
from worker.loader import Loader
from worker.messages import READY

# Scenarios are built and freed by the thousand. Below these sizes glibc reuses their memory.
# Larger ones get huge pages.
ALLOCATOR = {
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TRIM_THRESHOLD_": str(2**28),
    "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1",
}

log = logging.getLogger(__name__)


class Dispatcher:
    def __init__(self, database: Database, waker: Waker, settings: Settings) -> None:
        self._database, self._waker, self._settings = database, waker, settings
        self._solver: Child | None = None
        self._is_loaded, self._outages = False, OutageLog(log, "take work")
        self.busy, self.shutting_down = threading.Lock(), threading.Event()

    @property
    def can_solve(self) -> bool:
        has_solver = self._is_loaded and self._solver is not None and self._solver.alive
        return has_solver and self._outages.cause is None

    def drain(self) -> None:
        with self.busy:
            loader = Loader(self._settings.limits)
            try:
                while (solver := self._ready_solver()) and self._take_one(solver, loader):
                    pass
            except (*OUTAGES, schema.WrongSchema) as error:
                cause = self._outages.failed(error)
                if cause.code == "database_full" and self._outages.lasted(self._lease):
                    self._fail_stalled(cause)
            except Exception:
                log.exception("An attempt failed")

    @property
    def _lease(self) -> float:
        return self._settings.lease_seconds

    def _take_one(self, solver: Child, loader: Loader) -> bool:
        with self._database.write() as connection:
            schema.check(connection)
            claim = claims.claim_next(connection, self._lease)
            left = claims.count_queued(connection) if claim else 0
        self._outages.worked()
        if claim is None:
            return False
        if left:  # as when a stage begins. Each worker that finds work wakes two more
            self._waker.wake(2)
        try:
            Attempt(claim, solver, loader, self._database, self._settings, self.shutting_down).run()
        except BaseException:
            solver.kill()  # it may be mid-task; the lease will run out and count the attempt
            raise
        if self.shutting_down.is_set() or not solver.alive:  # another worker can go on sooner
            self._waker.wake()
        return True

    def _fail_stalled(self, cause: Cause) -> None:
        """Of the faults that stop every claim, only a full disk still lets us end a job."""
        reason = f"The job could not go on. {cause} Run it again once that is mended."
        with contextlib.suppress(*OUTAGES):
            with self._database.read() as connection:
                if not claims.stalled(connection):
                    return
            with self._database.write(freeing=True) as connection:
                claims.fail_stalled(connection, reason, cause.code)

    def _ready_solver(self) -> Child | None:
        """A part is claimed only when its kernels are loaded. Return None when shutting down."""
        while not self.shutting_down.is_set():
            if self._solver and self._solver.alive:
                return self._solver
            self._is_loaded = False
            self.close()
            most_bytes = self._settings.max_memory_mb * MEGABYTE
            self._solver = solver = Child("worker.solver_process", ALLOCATOR, most_bytes)
            try:
                while solver.receive(0.1, limited=False) != READY:  # compiling is no job's work
                    if self.shutting_down.is_set():
                        return None
                self._is_loaded = True
                log.info("worker ready")
            except Died as death:
                log.error("The solver process %s before it was ready", death)
                self.shutting_down.wait(2)
        return None

    def close(self) -> None:
        if self._solver:
            self._solver.kill()

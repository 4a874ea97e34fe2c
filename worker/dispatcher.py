"""Takes parts one at a time, whenever it is woken, for as long as any is queued."""

import logging
import threading

from app.broker import Waker
from app.settings import Settings
from app.store import claims, schema
from app.store.database import OUTAGES, Database
from solver.runtime.process import Child, Died
from worker.attempt import Attempt
from worker.messages import READY

# Scenarios are built and freed by the thousand. Below these sizes glibc reuses their memory.
# Larger ones get huge pages.
ALLOCATOR = {
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TRIM_THRESHOLD_": str(2**28),
    "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1",
}

_MOST_WOKEN = 16

log = logging.getLogger(__name__)


class Dispatcher:
    def __init__(self, database: Database, waker: Waker, settings: Settings) -> None:
        self._database, self._waker, self._settings = database, waker, settings
        self._solver: Child | None = None
        self.busy, self.shutting_down = threading.Lock(), threading.Event()

    def drain(self) -> None:
        with self.busy:
            try:
                while (solver := self._ready_solver()) and self._take_one(solver):
                    pass
            except (*OUTAGES, schema.WrongSchema) as error:
                log.warning("The database is away or not migrated (%s)", type(error).__name__)
            except Exception:
                log.exception("An attempt failed")

    def _take_one(self, solver: Child) -> bool:
        with self._database.write() as connection:
            schema.check(connection)
            claim = claims.claim_oldest(connection, self._settings.lease_seconds)
        if claim is None:
            return False
        try:
            Attempt(claim, solver, self._database, self._settings, self.shutting_down).run()
        except BaseException:
            solver.kill()  # it may be mid-task; the lease will run out and count the attempt
            raise
        with self._database.read() as connection:  # a part was handed back, or a stage begins
            for_others = claims.count_queued(connection) - (not self.shutting_down.is_set())
        if for_others > 0:
            self._waker.wake(min(for_others, _MOST_WOKEN))
        return True

    def _ready_solver(self) -> Child | None:
        """A part is claimed only when its kernels are loaded. Return None when shutting down."""
        while not self.shutting_down.is_set():
            if self._solver and self._solver.alive:
                return self._solver
            self.close()
            self._solver = solver = Child("worker.solver_process", ALLOCATOR)
            try:
                while solver.receive(0.1) != READY:
                    if self.shutting_down.is_set():
                        return None
                log.info("worker ready")
            except Died as death:
                log.error("The solver process %s before it was ready", death)
                self.shutting_down.wait(2)
        return None

    def close(self) -> None:
        if self._solver:
            self._solver.kill()

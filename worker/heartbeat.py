"""A file that is touched only while this worker could take a job and save its result."""

import logging
import math
import time
from pathlib import Path

from app.store import health
from app.store.database import Database
from app.store.outages import OUTAGES, OutageLog
from worker.dispatcher import Dispatcher

log = logging.getLogger(__name__)


class Heartbeat:
    def __init__(
        self, file: Path | None, database: Database, dispatcher: Dispatcher, probe_seconds: float
    ) -> None:
        self._file, self._database, self._dispatcher = file, database, dispatcher
        self._probe_seconds, self._probed = probe_seconds, -math.inf
        self._outages, self._touchable = OutageLog(log, "save results"), True

    def beat(self) -> None:
        if self._file and self._dispatcher.can_solve and self._can_save():
            try:
                self._file.touch()
                self._touchable = True
            except OSError as error:
                if self._touchable:
                    log.error("Cannot touch the heartbeat file %s: %s", self._file, error.strerror)
                self._touchable = False

    def _can_save(self) -> bool:
        """A probe really writes, so one that worked is trusted for a while."""
        if time.monotonic() - self._probed > self._probe_seconds:
            try:
                health.probe(self._database)
            except OUTAGES as error:
                self._outages.failed(error)
                return False
            self._outages.worked()
            self._probed = time.monotonic()
        return True

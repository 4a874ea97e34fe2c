"""A thread that keeps a claim alive, saves its progress, and hears of stops and cancels."""

import logging
import threading
import time
from typing import Self

from app.store import claims
from app.store.claims import Claim
from app.store.database import Database
from app.store.outages import OUTAGES, OutageLog
from worker.messages import Update

_SECONDS_BETWEEN_LOOKS = 0.25

log = logging.getLogger(__name__)


class Lease:
    def __init__(self, database: Database, claim: Claim, seconds: float) -> None:
        self._database, self._claim, self._seconds = database, claim, seconds
        self.latest: Update | None = None
        self.stop_requested, self.lost = False, False
        self._ended = threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._keep, name="lease", daemon=True).start()
        return self

    def __exit__(self, *error: object) -> None:
        self._ended.set()

    def _keep(self) -> None:
        """While the database is away the work goes on: sweepers wait a lease once it is back."""
        saved, renewed = None, time.monotonic()
        outages = OutageLog(log, "renew the lease", **self._claim.log_fields)
        while not self.lost and not self._ended.wait(_SECONDS_BETWEEN_LOOKS):
            latest, due = self.latest, time.monotonic() - renewed > self._seconds / 4
            try:
                with self._database.statements() as connection:
                    requested = claims.stop_requested(connection, self._claim)
                    self.stop_requested, self.lost = bool(requested), requested is None
                    if due or latest is not saved:
                        claims.renew(connection, self._claim, self._seconds, **_news(latest))
                        saved, renewed = latest, time.monotonic()
                        outages.worked()
            except OUTAGES as error:
                outages.failed(error)


def _news(update: Update | None) -> dict[str, object]:
    """An attempt that has no plan yet leaves the best one of the attempt before."""
    return {name: value for name, value in vars(update).items() if value} if update else {}

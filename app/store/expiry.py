"""Take parts back from workers that have gone silent.

APIs do it as well as workers: a job must not seem to run once its only worker is cut off.
"""

import logging
import time
from collections.abc import Callable

from app.store import claims, schema
from app.store.database import Database
from app.store.outages import OUTAGES, OutageLog

log = logging.getLogger(__name__)


def expire_forever(
    database: Database,
    lease: float,
    wake: Callable[[], None],
    reached: Callable[[], None] = lambda: None,
) -> None:
    """After a start or an outage nothing expires for one lease, so that live workers can renew.

    `reached` is called after each round in which the database worked.
    """
    pause, outages = min(1.0, lease / 4), OutageLog(log, "check the leases")
    last_seen = reachable_since = time.monotonic()
    while True:
        time.sleep(pause)
        try:
            with database.write() as connection:
                if time.monotonic() - last_seen > pause + lease / 2:  # it or we hung
                    reachable_since = time.monotonic()
                last_seen = time.monotonic()
                schema.check(connection)
                expired = []
                while last_seen - reachable_since > lease and (
                    job := claims.expire_one(connection)
                ):
                    expired.append(job)
            for job_id in expired:
                log.warning("lease expired", extra={"job_id": job_id})
                wake()
            outages.worked()
            reached()
        except (*OUTAGES, schema.WrongSchema) as error:
            reachable_since = time.monotonic()
            outages.failed(error)
        except Exception:
            log.exception("Expiring leases failed")

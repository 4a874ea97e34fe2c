"""Record in the audit trail what changes nothing: downloads, previews and refusals."""

import logging
import re
import time
from collections import Counter
from functools import partial

from anyio import to_thread
from fastapi import Request

from app.caller import Caller
from app.errors import Refused
from app.schemas.access import Action
from app.store import audit
from app.store.database import OUTAGES, Database
from app.store.result_tables import RESULT_TABLES

STRANGERS_A_MINUTE = 120  # from one address

log = logging.getLogger(__name__)


async def record(database: Database, caller: Caller, action: Action, **what: str | None) -> None:
    def write() -> None:
        with database.write() as connection:
            audit.record(connection, caller, action, **what)

    await to_thread.run_sync(write)


async def record_or_log(
    database: Database, caller: Caller, action: Action, **what: str | None
) -> None:
    """For what may go ahead though the database takes no writes, as when its disk is full."""
    try:
        await record(database, caller, action, **what)
    except OUTAGES:
        ids = {name: what.get(name) for name in ("job_id", "instance_id")}
        event = caller.key_id, caller.address, action, what.get("detail")
        log.warning("Missing from the audit trail: key %s at %s %s %s", *event, extra=ids)


class Refusals:
    """A caller with no working key can ask without end, and must not fill the disk that way."""

    def __init__(self, database: Database) -> None:
        self._record = partial(record_or_log, database)
        self._since, self._counts = time.monotonic(), Counter[str | None]()

    async def record(self, request: Request, caller: Caller, refusal: Refused) -> None:
        if time.monotonic() - self._since > 60:
            self._since, self._counts = time.monotonic(), Counter()
        self._counts[caller.address] += caller.role is None
        count = self._counts[caller.address] if caller.role is None else 0
        if count > STRANGERS_A_MINUTE:
            return
        # A path can hold anything, so only what looks like one of our own ids or names is kept.
        given, route = request.path_params, request.scope["route"].path
        ids = {k: v for k, v in given.items() if k.endswith("_id") and _is_id(v)}
        if given.get("table") in RESULT_TABLES:
            route = route.replace("{table}", given["table"])
        detail = f"{request.method} {route}: {refusal.status} {refusal.faults[0].code}"
        if count == STRANGERS_A_MINUTE:
            detail += "; more from this address in this minute are only in the log"
        await self._record(caller, "refused", detail=detail, **ids)


def _is_id(text: str) -> bool:
    return bool(re.fullmatch("[0-9a-f]{32}", text))

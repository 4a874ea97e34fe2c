"""Routes that tell callers who they are, and admins who did what."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Annotated

from anyio import to_thread
from fastapi import APIRouter, Depends, Response

from app.api import auditing
from app.api.authorization import CallerOf
from app.api.context import NEWEST, Cursor, Filter, PageSize, ServiceOf, before
from app.api.downloads import CSV, attachment, download
from app.reports.csv_text import csv_text
from app.schemas.access import Action, AuditEvent, AuditPage, Identity
from app.store import audit

router = APIRouter(prefix="/v1", tags=["access"])


@router.get("/me")
async def get_identity(caller: CallerOf) -> Identity:
    """Get the name and role of the caller's key."""
    return Identity(name=caller.key, role=caller.role)


@dataclass
class _Filters:
    key: Filter = None
    action: Action | None = None
    instance_id: Filter = None
    job_id: Filter = None


Filters = Annotated[_Filters, Depends()]


@router.get("/audit")
def list_audit_events(
    service: ServiceOf, filters: Filters, limit: PageSize = 50, cursor: Cursor = None
) -> AuditPage:
    """List who did what, newest first. `key` is a key's name."""
    with service.database.read() as connection:
        items, last = audit.page(connection, limit, before(cursor), **asdict(filters))
    return AuditPage(items=items, next_cursor=None if last is None else str(last))


@router.get("/audit.csv", **download(CSV))
async def get_audit_csv(service: ServiceOf, caller: CallerOf, filters: Filters) -> Response:
    """Download the whole audit trail, or all that the filters leave of it."""

    def rows() -> Iterator[list[object]]:
        last: int | None = NEWEST
        while last is not None:
            with service.database.read() as connection:
                events, last = audit.page(connection, 2000, last, **asdict(filters))
            yield from (list(event.model_dump(mode="json").values()) for event in events)

    headers = list(AuditEvent.model_fields)
    text = await to_thread.run_sync(csv_text, headers, rows(), limiter=service.writers)
    await auditing.record_or_log(service.database, caller, "downloaded", detail="audit.csv")
    return attachment(text, CSV, "audit.csv")

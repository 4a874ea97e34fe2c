"""The audit trail. It holds ids and our own words, and never text that a request supplied."""

import sqlalchemy as sa

from app import logs
from app.caller import Caller
from app.schemas.access import Action, AuditEvent
from app.store.database import now
from app.store.tables import audit_events as events


def record(
    connection: sa.Connection,
    caller: Caller,
    action: Action,
    *,
    instance_id: str | None = None,
    job_id: str | None = None,
    detail: str | None = None,
) -> None:
    """Call it in the transaction of the change, so that neither commits without the other."""
    connection.execute(
        events.insert().values(
            time=now(connection),
            key=caller.key,
            key_id=caller.key_id,
            action=action,
            instance_id=instance_id,
            job_id=job_id,
            detail=detail,
            address=caller.address,
            request_id=logs.request_id.get(),
        )
    )


def page(
    connection: sa.Connection, limit: int, before: int, **filters: str | None
) -> tuple[list[AuditEvent], int | None]:
    query = events.select().where(events.c.serial < before).order_by(events.c.serial.desc())
    query = query.filter_by(**{name: value for name, value in filters.items() if value is not None})
    rows = connection.execute(query.limit(limit + 1)).all()
    shown = [AuditEvent(**row._asdict()) for row in rows[:limit]]
    return shown, rows[-2].serial if len(rows) > limit else None

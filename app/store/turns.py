"""Which part runs next. Keys take turns, so that one key's many parts hold up no other key."""

from datetime import UTC, datetime
from typing import NamedTuple

import sqlalchemy as sa

from app.store.tables import jobs, parts

_NEVER = datetime.min.replace(tzinfo=UTC)


class Turn(NamedTuple):
    """A key's oldest queued part. The least goes first."""

    running: int
    last_served: datetime
    serial: int
    job_id: str


def next_part(connection: sa.Connection) -> Turn | None:
    """Return the oldest queued part of the key that has the fewest running.

    Among such keys it is the one that was served longest ago. Jobs with no key count as one key's.
    """
    oldest = sa.func.min(parts.c.serial).filter(parts.c.status == "queued")
    running = sa.func.count().filter(parts.c.status == "running")
    by_key = (
        sa.select(jobs.c.key_id, running.label("running"), oldest.label("oldest"))
        .select_from(parts.join(jobs))
        .where(parts.c.status.in_(["queued", "running"]))
        .group_by(jobs.c.key_id)
        .subquery()
    )
    query = sa.select(by_key, parts.c.job_id).join(parts, parts.c.serial == by_key.c.oldest)
    turns = [
        Turn(count, _last_served(connection, key_id), serial, job_id)
        for key_id, count, serial, job_id in connection.execute(query).all()
    ]
    return min(turns, default=None)


def _last_served(connection: sa.Connection, key_id: str | None) -> datetime:
    query = sa.select(sa.func.max(jobs.c.claimed_at)).where(jobs.c.key_id == key_id)
    return connection.scalar(query) or _NEVER

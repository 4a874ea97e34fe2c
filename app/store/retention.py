"""Delete finished jobs and instances once they are older than the operator allows."""

import contextlib
from datetime import timedelta

import sqlalchemy as sa

from app.caller import SERVER
from app.errors import Refused
from app.store import instances as instance_store
from app.store import jobs as job_store
from app.store.database import Database, now
from app.store.tables import instances, jobs


def remove_older_than(database: Database, days: float) -> int:
    """Return how many were removed. An instance that a job still uses waits for that job."""
    with database.read() as connection:
        edge = now(connection) - timedelta(days=days)
        old_jobs = connection.scalars(sa.select(jobs.c.id).where(jobs.c.finished_at < edge)).all()
        old = instances.c.created_at < edge, instances.c.deleted_at.is_(None)
        old_instances = connection.scalars(sa.select(instances.c.id).where(*old)).all()
    removed = 0
    for delete, ids in ((job_store.delete, old_jobs), (instance_store.delete, old_instances)):
        for each in ids:
            with contextlib.suppress(Refused), database.write(freeing=True) as connection:
                delete(connection, each, SERVER)
                removed += 1
    return removed

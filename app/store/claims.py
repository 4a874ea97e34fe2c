"""What workers do to a job's parts: claim, renew, finish, give up, and expire others' leases.

A claim's fence guards every later write, so a worker that wakes after its lease changes nothing.
"""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import sqlalchemy as sa

from app.store import handovers, turns
from app.store import jobs as job_store
from app.store.database import now, take_turns
from app.store.result_tables import RESULT_TABLES, Row, Rows
from app.store.tables import handover_chunks, jobs, parts, results

MOST_ATTEMPTS = 3


@dataclass(frozen=True)
class Claim:
    part: int
    fence: int
    attempt: int
    name: str
    job_id: str
    instance_id: str
    request: dict[str, Any]
    request_id: str | None

    @property
    def held(self) -> sa.ColumnElement[bool]:
        return _held(self.part, self.fence)

    @property
    def log_fields(self) -> dict[str, object]:
        fields = {"job_id": self.job_id, "part": self.name, "attempt": self.attempt}
        return fields | {"request_id": self.request_id}


def _held(part: int, fence: int) -> sa.ColumnElement[bool]:
    return (parts.c.serial == part) & (parts.c.fence == fence) & (parts.c.status == "running")


def claim_next(connection: sa.Connection, lease: float) -> Claim | None:
    """Return None if nothing is queued."""
    queued = parts.c.status == "queued"
    take_turns(connection, "claims")  # or two workers would both serve the key whose turn it is
    while found := turns.next_part(connection):
        job, moment = job_store.lock(connection, found.job_id), now(connection)
        part = connection.execute(
            parts.update()
            .where(parts.c.serial == found.serial, queued)
            .values(status="running", fence=parts.c.fence + 1, attempts=parts.c.attempts + 1)
            .values(lease_until=moment + timedelta(seconds=lease), progress=None)
            .returning(parts.c.fence, parts.c.attempts, parts.c.name)
        ).first()
        if job and part:  # otherwise it has just been cancelled
            times = {"started_at": job.started_at or moment, "claimed_at": moment}
            job_store.change(connection, job.id, status="running", **times)
            return Claim(
                *(found.serial, part.fence, part.attempts, part.name),
                *(job.id, job.instance_id, job.request, job.request_id),
            )
    return None


def count_queued(connection: sa.Connection, for_seconds: float = 0) -> int:
    since = now(connection) - timedelta(seconds=for_seconds)
    query = sa.select(sa.func.count()).where(parts.c.status == "queued", parts.c.queued_at <= since)
    return connection.execute(query).scalar_one()


def stop_requested(connection: sa.Connection, claim: Claim) -> bool | None:
    """Return None if the claim is no longer held."""
    query = sa.select(jobs.c.stop_requested).select_from(parts.join(jobs)).where(claim.held)
    requested: bool | None = connection.execute(query).scalar()
    return requested


def renew(connection: sa.Connection, claim: Claim, lease: float, **news: object) -> None:
    until = now(connection) + timedelta(seconds=lease)
    connection.execute(parts.update().where(claim.held).values(lease_until=until, **news))


def _settle(connection: sa.Connection, claim: Claim, **values: object) -> bool:
    job_store.lock(connection, claim.job_id)
    update = parts.update().where(claim.held).values(lease_until=None, **values)
    return connection.execute(update).rowcount == 1


def finish_part(
    connection: sa.Connection, claim: Claim, handover: bytes, **outcome: object
) -> bool:
    """The last part of a stage to finish lets the next stage begin."""
    if not _settle(connection, claim, status="done", **outcome):
        return False
    handovers.put(connection, claim.job_id, claim.name, handover)
    siblings = parts.c.job_id == claim.job_id
    unfinished = sa.select(parts.c.serial).where(
        siblings, parts.c.status.in_(["queued", "running"])
    )
    if connection.execute(unfinished).first() is None:
        waiting = siblings & (parts.c.status == "waiting")
        stage = connection.scalar(sa.select(sa.func.min(parts.c.stage)).where(waiting))
        following = parts.update().where(waiting, parts.c.stage == stage)
        connection.execute(following.values(status="queued", queued_at=now(connection)))
    return True


def store_rows(
    connection: sa.Connection, claim: Claim, lease: float, name: str, first: int, rows: list[Row]
) -> bool:
    """Store part of a large table ahead of the result. Return whether the claim is still held.

    It renews the lease too: on SQLite a run of these keeps out the thread that would.
    """
    job_store.lock(connection, claim.job_id)
    if held := stop_requested(connection, claim) is not None:
        _put_rows(connection, claim, name, first, rows)
        renew(connection, claim, lease)
    return held


def _put_rows(
    connection: sa.Connection, claim: Claim, name: str, first: int, rows: list[Row]
) -> None:
    """They stand from position `first` on, in place of an earlier attempt's."""
    table, positions = RESULT_TABLES[name], range(first, first + len(rows))
    earlier = table.c.job_id == claim.job_id, table.c.position.between(first, positions[-1])
    connection.execute(table.delete().where(*earlier))
    keys = table.columns.keys()
    values = [
        dict(zip(keys, (claim.job_id, position, *row), strict=True))
        for position, row in zip(positions, rows, strict=True)
    ]
    connection.execute(table.insert(), values)


def finish_job(
    connection: sa.Connection, claim: Claim, document: str, rows: Rows, progress: dict[str, Any]
) -> bool:
    """The result, these tables and the status commit together or not at all."""
    if not _settle(connection, claim, status="done", searches=None, progress=progress):
        return False
    for name, table_rows in rows.items():
        if table_rows:
            _put_rows(connection, claim, name, 0, table_rows)
    connection.execute(results.insert(), {"job_id": claim.job_id, "document": document})
    job_store.end(connection, claim.job_id, "succeeded")
    return True


def fail(
    connection: sa.Connection, claim: Claim, reason: str, code: str, tidy: bool = True
) -> bool:
    """End the job, for a reason that another attempt would meet again."""
    if held := _settle(connection, claim, status="abandoned"):
        job_store.end(connection, claim.job_id, "failed", reason, code, tidy)
    return held


def stalled(connection: sa.Connection) -> list[str]:
    """Return the jobs that have begun, and of which no part is running."""
    held = sa.exists().where(parts.c.job_id == jobs.c.id, parts.c.status == "running")
    return list(connection.scalars(sa.select(jobs.c.id).where(jobs.c.status == "running", ~held)))


def fail_stalled(connection: sa.Connection, reason: str, code: str) -> None:
    for job_id in stalled(connection):
        if (job := job_store.lock(connection, job_id)) and not job.finished_at:
            job_store.end(connection, job_id, "failed", reason, code)


def drop_stray_handovers(connection: sa.Connection) -> None:
    """A job that was ended without tidying up leaves them behind."""
    ended = sa.exists().where(jobs.c.id == handover_chunks.c.job_id, jobs.c.status == "failed")
    connection.execute(handover_chunks.delete().where(ended))


def hand_back(connection: sa.Connection, claim: Claim) -> bool:
    """Requeue the part without counting the attempt."""
    return _requeue(connection, claim.job_id, claim.held)


def lose(connection: sa.Connection, claim: Claim, cause: str, code: str) -> bool:
    """Count the attempt, and requeue the part or fail its job."""
    return _requeue(connection, claim.job_id, claim.held, cause, code)


def expire_one(connection: sa.Connection) -> str | None:
    """Count the attempt of a part whose lease has run out. Return its job's id."""
    expired = (parts.c.status == "running") & (parts.c.lease_until < now(connection))
    query = sa.select(parts.c.serial, parts.c.job_id, parts.c.fence).where(expired)
    if (part := connection.execute(query.limit(1)).first()) is None:
        return None
    cause = "its worker died, froze or lost the database, as when memory runs out"
    still = _held(part.serial, part.fence) & expired
    return part.job_id if _requeue(connection, part.job_id, still, cause, "worker_lost") else None


def _requeue(
    connection: sa.Connection,
    job_id: str,
    which: sa.ColumnElement[bool],
    cause: str | None = None,
    code: str = job_store.FAILED,
) -> bool:
    job_store.lock(connection, job_id)
    attempts = connection.execute(
        parts.update()
        .where(which)
        .values(status="queued", queued_at=now(connection), lease_until=None, progress=None)
        .values(attempts=parts.c.attempts - int(cause is None))
        .returning(parts.c.attempts)
    ).scalar()
    if attempts is None:
        return False
    running = sa.select(parts.c.serial).where(parts.c.job_id == job_id, parts.c.status == "running")
    if cause and attempts >= MOST_ATTEMPTS:
        reason = (
            f"The job was given up after {MOST_ATTEMPTS} attempts. In the last, {cause}. Try fewer"
            " scenarios, or a worker with more memory."
        )
        job_store.end(connection, job_id, "failed", reason, code)
    elif connection.execute(running).first() is None:
        job_store.change(connection, job_id, status="queued")
    return True

"""What users do to jobs: post, stop, cancel and delete.

Every change of a job's state, here and in `claims`, locks the job's row before it touches a part.
"""

import logging
from typing import Any

import sqlalchemy as sa

from app import logs
from app.caller import Caller
from app.errors import Refused, quoted, refuse
from app.instance import Packed
from app.planning.parts import Stages
from app.schemas.problems import Fault, ProblemDocument
from app.schemas.requests import AnyJob
from app.settings import Limits
from app.store import audit, handovers, idempotency, instances
from app.store.database import now, take_turns
from app.store.idempotency import Receipt
from app.store.result_tables import RESULT_TABLES
from app.store.tables import jobs, parts

FAILED = "job_failed"  # the code of a failure that has no more exact one
OPEN_PARTS = parts.c.status.in_(["waiting", "queued", "running"])

log = logging.getLogger(__name__)


def unknown(job_id: str) -> Refused:
    return refuse(404, f"There is no job {quoted(job_id)}.", code="unknown_job")


def repeated(connection: sa.Connection, receipt: Receipt) -> str | None:
    return idempotency.earlier(connection, jobs, receipt)


def add(
    connection: sa.Connection,
    request: AnyJob,
    stages: Stages,
    inline: Packed | None,
    caller: Caller,
    receipt: Receipt,
    limits: Limits,
) -> str:
    take_turns(connection, "posting")
    if earlier := repeated(connection, receipt):
        return earlier
    queued = sa.select(sa.func.count()).where(jobs.c.status == "queued")
    if connection.execute(queued).scalar_one() >= limits.max_queued_jobs:
        detail = f"The queue is full, at {limits.describe('max_queued_jobs')}."
        raise refuse(429, detail, code="queue_full")
    instance_id = request.instance_id or ""
    if inline:
        instance_id = instances.add(connection, inline, caller, receipt=None)
    elif instances.find(connection, instance_id, lock=True) is None:
        raise instances.unknown(instance_id, 422, "/instance_id")
    next_id = getattr(request, "next_instance_id", None)
    if next_id and instances.find(connection, next_id, lock=True) is None:
        raise instances.unknown(next_id, 422, "/next_instance_id")
    job_id, moment = instances.new_id(), now(connection)
    connection.execute(
        jobs.insert().values(
            id=job_id,
            kind=request.kind,
            status="queued",
            instance_id=instance_id,
            next_instance_id=next_id,
            request=request.model_dump(mode="json") | {"instance_id": instance_id},
            request_id=logs.request_id.get(),
            key_id=caller.key_id,
            **receipt._asdict(),
            stop_requested=False,
            created_at=moment,
        )
    )
    shared = {"job_id": job_id, "fence": 0, "attempts": 0, "queued_at": moment}
    rows = [
        shared | {"name": name, "stage": stage, "status": "waiting" if stage else "queued"}
        for stage, names in enumerate(stages)
        for name in names
    ]
    connection.execute(parts.insert(), rows)
    what = f"{request.kind} against {next_id}" if next_id else request.kind
    audit.record(connection, caller, "ran", instance_id=instance_id, job_id=job_id, detail=what)
    return job_id


def lock(connection: sa.Connection, job_id: str) -> sa.Row[*tuple[Any, ...]] | None:
    return connection.execute(jobs.select().where(jobs.c.id == job_id).with_for_update()).first()


def change(connection: sa.Connection, job_id: str, **values: object) -> None:
    connection.execute(jobs.update().where(jobs.c.id == job_id).values(**values))


def end(
    connection: sa.Connection,
    job_id: str,
    status: str,
    error: str | None = None,
    code: str = FAILED,
    tidy: bool = True,
) -> None:
    """The one way in which a job ends. The caller holds its lock and has seen it unfinished.

    Without `tidy` its leftovers stay until it is deleted, for when they cannot be removed now.
    """
    problem = None
    if error:
        faults = [Fault(detail=error, code=code)]
        problem = ProblemDocument(
            title="The job failed", status=500, detail=error, code=code, errors=faults
        )
    details = problem and problem.model_dump(exclude_none=True)
    change(connection, job_id, status=status, finished_at=now(connection), error=details)
    abandoned = parts.update().where(parts.c.job_id == job_id, OPEN_PARTS)
    connection.execute(abandoned.values(status="abandoned", lease_until=None))
    if tidy:
        handovers.drop(connection, job_id)
    if tidy and status != "succeeded":  # a large table may be half saved
        for table in RESULT_TABLES.values():
            connection.execute(table.delete().where(table.c.job_id == job_id))
    if error:
        log.error("job failed: %s", error, extra={"job_id": job_id, "code": code})


def _owned(connection: sa.Connection, job_id: str, caller: Caller) -> sa.Row[*tuple[Any, ...]]:
    if (job := lock(connection, job_id)) is None:
        raise unknown(job_id)
    caller.must_own(job.key_id, "job")
    return job


def _ended(status: str) -> Refused:
    return refuse(409, f"The job has already ended, with status '{status}'.", code="job_ended")


def stop(connection: sa.Connection, job_id: str, caller: Caller) -> None:
    job = _owned(connection, job_id, caller)
    if job.kind in ("match", "evaluate") and not job.finished_at:
        detail = f"A job of kind '{job.kind}' has no search to stop. Cancel it instead."
        raise refuse(409, detail, code="nothing_to_stop")
    if job.stop_requested:
        return
    if job.finished_at:
        raise _ended(job.status)
    change(connection, job_id, stop_requested=True)
    audit.record(connection, caller, "stopped", instance_id=job.instance_id, job_id=job_id)


def cancel(connection: sa.Connection, job_id: str, caller: Caller) -> None:
    job = _owned(connection, job_id, caller)
    if not job.finished_at:
        end(connection, job_id, "cancelled")
        audit.record(connection, caller, "cancelled", instance_id=job.instance_id, job_id=job_id)
    elif job.status != "cancelled":
        raise _ended(job.status)


def delete(connection: sa.Connection, job_id: str, caller: Caller) -> None:
    job = _owned(connection, job_id, caller)
    if not job.finished_at:
        detail = f"The job is {job.status}. Cancel it before you delete it."
        raise refuse(409, detail, code="job_unfinished")
    connection.execute(jobs.delete().where(jobs.c.id == job_id))
    for used in sorted({job.instance_id, job.next_instance_id} - {None}):
        if instances.drop_if_orphaned(connection, used):
            audit.record(connection, caller, "deleted", instance_id=used, detail="instance")
    ids = {"instance_id": job.instance_id, "job_id": job_id}
    audit.record(connection, caller, "deleted", detail="job", **ids)

"""Routes that post, list and control jobs."""

import logging
from typing import Annotated

from anyio import to_thread
from fastapi import APIRouter, Query, Request, Response

from app.api import bodies, openapi
from app.api.authorization import CallerOf
from app.api.context import (
    Cursor,
    Filter,
    IdempotencyKey,
    PageSize,
    PathId,
    Service,
    ServiceOf,
    before,
)
from app.api.problems import documented
from app.caller import Caller
from app.instance import Outline
from app.intake.uploads import PostedJob, job_from_json
from app.planning.checks import checked
from app.planning.parts import stages_of
from app.schemas.jobs import JobOut, JobPage, Status
from app.schemas.requests import Kind
from app.store import instances, jobs, views
from app.store.idempotency import Receipt

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])
log = logging.getLogger(__name__)

Wait = Annotated[
    float, Query(ge=0, le=300, description="Answer when the job ends, or after this many seconds.")
]


@router.post(
    "", status_code=202, responses=documented(413, 415, 429), openapi_extra=openapi.JOB_BODY
)
async def create_job(
    request: Request,
    response: Response,
    service: ServiceOf,
    caller: CallerOf,
    key: IdempotencyKey = None,
) -> JobOut:
    """Store a job. From this answer on it ends exactly once, whatever dies."""
    bodies.media_type(request, bodies.JSON)
    posted = await bodies.read(
        service, job_from_json, await bodies.json_body(request, service.limits)
    )
    receipt = Receipt(caller.scoped(key), posted.fingerprint)
    job = await to_thread.run_sync(_store, service, caller, posted, receipt)
    response.headers["Location"] = job.links["self"]
    return job


def _store(service: Service, caller: Caller, posted: PostedJob, receipt: Receipt) -> JobOut:
    instance_id = posted.request.instance_id or ""
    with service.database.read() as connection:
        if earlier := jobs.repeated(connection, receipt):
            return views.job(connection, earlier, caller)
        if posted.inline:
            outline = Outline.model_validate_json(posted.inline.outline)
        elif instances.find(connection, instance_id):
            outline = instances.outline(connection, instance_id)
        else:
            raise instances.unknown(instance_id, 422, "/instance_id")
        following = None
        if next_id := getattr(posted.request, "next_instance_id", None):
            if instances.find(connection, next_id) is None:
                raise instances.unknown(next_id, 422, "/next_instance_id")
            following = instances.outline(connection, next_id)
    request = checked(posted.request, outline, service.limits, following)
    stages = stages_of(request, outline)
    with service.database.write() as connection:
        job_id = jobs.add(
            connection, request, stages, posted.inline, caller, receipt, service.limits
        )
        job = views.job(connection, job_id, caller)
    service.waker.wake(len(stages[0]))
    log.info("job stored", extra={"job_id": job_id, "instance_id": job.instance_id})
    return job


@router.get("")
def list_jobs(
    service: ServiceOf,
    caller: CallerOf,
    status: Status | None = None,
    instance_id: Filter = None,
    kind: Kind | None = None,
    limit: PageSize = 50,
    cursor: Cursor = None,
) -> JobPage:
    """List jobs, newest first."""
    with service.database.read() as connection:
        filters = {"status": status, "instance_id": instance_id, "kind": kind}
        items, last = views.page(connection, caller, limit, before(cursor), **filters)
    return JobPage(items=items, next_cursor=None if last is None else str(last))


@router.get("/{job_id}", responses=documented(404))
async def get_job(
    job_id: PathId, request: Request, service: ServiceOf, caller: CallerOf, wait: Wait = 0
) -> JobOut:
    """Get a job's status and progress."""

    def look() -> JobOut:
        with service.database.read() as connection:
            return views.job(connection, job_id, caller)

    job = await to_thread.run_sync(look)
    if job.finished_at or not wait:
        return job
    await request.app.state.watcher.wait(job_id, wait)
    return await to_thread.run_sync(look)


@router.post("/{job_id}/stop", status_code=202, responses=documented(404, 409))
def stop_job(job_id: PathId, service: ServiceOf, caller: CallerOf) -> JobOut:
    """End the job's searches. The best plans so far are evaluated, and the job succeeds."""
    with service.database.write() as connection:
        jobs.stop(connection, job_id, caller)
        return views.job(connection, job_id, caller)


@router.post("/{job_id}/cancel", responses=documented(404, 409))
def cancel_job(job_id: PathId, service: ServiceOf, caller: CallerOf) -> JobOut:
    """Abandon the job. It has no result."""
    with service.database.write(freeing=True) as connection:
        jobs.cancel(connection, job_id, caller)
        return views.job(connection, job_id, caller)


@router.delete("/{job_id}", status_code=204, responses=documented(404, 409))
def delete_job(job_id: PathId, service: ServiceOf, caller: CallerOf) -> None:
    """Remove a finished job, its result, and its instance if that was inline."""
    with service.database.write(freeing=True) as connection:
        jobs.delete(connection, job_id, caller)
    service.database.scrub()

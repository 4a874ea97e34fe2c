"""Routes for instances."""

import hashlib
from itertools import zip_longest

from anyio import to_thread
from fastapi import APIRouter, Request, Response

from app.api import auditing, bodies, openapi
from app.api.authorization import CallerOf
from app.api.context import Cursor, IdempotencyKey, PageSize, PathId, ServiceOf, before
from app.api.problems import documented
from app.instance import Outline
from app.intake import uploads
from app.schemas.instances import InstanceOut, InstancePage, Preview
from app.schemas.outlines import InstanceOutline, SchoolOut
from app.store import instances
from app.store.idempotency import Receipt

router = APIRouter(prefix="/v1", tags=["instances"])


@router.post(
    "/instances",
    status_code=201,
    responses=documented(413, 415),
    openapi_extra=openapi.INSTANCE_BODY,
)
async def create_instance(
    request: Request,
    response: Response,
    service: ServiceOf,
    caller: CallerOf,
    key: IdempotencyKey = None,
) -> InstanceOut:
    """Store an instance, sent as JSON or as files. It never changes."""
    if bodies.media_type(request, bodies.JSON, bodies.MULTIPART) == bodies.JSON:
        body = await bodies.json_body(request, service.limits)
        packed = await bodies.read(service, uploads.instance_from_json, body)
    else:
        upload = await bodies.upload(request, service.limits)
        packed = await bodies.read(service, uploads.instance_from_files, upload)

    def store() -> InstanceOut:
        fingerprint = hashlib.sha256(packed.outline.encode() + packed.arrays).hexdigest()
        with service.database.write() as connection:
            made = instances.add(
                connection, packed, caller, Receipt(caller.scoped(key), fingerprint)
            )
            return instances.get(connection, made, caller)

    stored = await to_thread.run_sync(store)
    response.headers["Location"] = f"{caller.root_path}/v1/instances/{stored.id}"
    return stored


@router.post("/previews", responses=documented(413, 415), openapi_extra=openapi.PREVIEW_BODY)
async def preview_instance(request: Request, service: ServiceOf, caller: CallerOf) -> Preview:
    """Say how these files would be read, and what is wrong with them. Nothing is stored."""
    bodies.media_type(request, bodies.MULTIPART)
    upload = await bodies.upload(request, service.limits)
    preview = await bodies.read(service, uploads.preview, upload)
    await auditing.record_or_log(service.database, caller, "previewed")
    return preview


@router.get("/instances")
def list_instances(
    service: ServiceOf, caller: CallerOf, limit: PageSize = 50, cursor: Cursor = None
) -> InstancePage:
    """List instances, newest first."""
    with service.database.read() as connection:
        items, last = instances.page(connection, caller, limit, before(cursor))
    return InstancePage(items=items, next_cursor=None if last is None else str(last))


@router.get("/instances/{instance_id}", responses=documented(404))
def get_instance(instance_id: PathId, service: ServiceOf, caller: CallerOf) -> InstanceOut:
    """Get an instance's counts and warnings. Its students' records are never served."""
    with service.database.read() as connection:
        return instances.get(connection, instance_id, caller)


@router.get(
    "/instances/{instance_id}/outline", response_model=InstanceOutline, responses=documented(404)
)
def get_outline(instance_id: PathId, service: ServiceOf) -> Response:
    """Get an instance's schools, and the names that a job's rules can use."""
    with service.database.read() as connection:
        outline = instances.outline(connection, instance_id)
    text = _shown(outline).model_dump_json(exclude_none=True)
    return Response(text, media_type="application/json")


def _shown(outline: Outline) -> InstanceOutline:
    names = list(SchoolOut.model_fields)
    rows = list(zip_longest(*(getattr(outline.schools, name) for name in names)))
    schools = [dict(zip(names, rows[c], strict=True)) for c in outline.schools.input_order]
    derived = {"schools": schools, "has_priorities": outline.priority_kind is not None}
    return InstanceOutline.model_validate(dict(outline, secured=outline.secured) | derived)


@router.delete("/instances/{instance_id}", status_code=204, responses=documented(404, 409))
def delete_instance(instance_id: PathId, service: ServiceOf, caller: CallerOf) -> None:
    """Remove an instance and its students' records. Finished jobs keep their figures."""
    with service.database.write(freeing=True) as connection:
        instances.delete(connection, instance_id, caller)
    service.database.scrub()

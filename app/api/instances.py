"""Routes for instances."""

from anyio import to_thread
from fastapi import APIRouter, Request, Response

from app.api import bodies, openapi
from app.api.context import Cursor, PageSize, PathId, ServiceOf, before
from app.api.problems import documented
from app.intake import uploads
from app.schemas.instances import InstanceOut, InstancePage, Preview
from app.store import instances

router = APIRouter(prefix="/v1", tags=["instances"])


@router.post(
    "/instances",
    status_code=201,
    responses=documented(413, 415),
    openapi_extra=openapi.INSTANCE_BODY,
)
async def create_instance(request: Request, response: Response, service: ServiceOf) -> InstanceOut:
    """Store an instance, sent as JSON or as files. It never changes."""
    if bodies.media_type(request, bodies.JSON, bodies.MULTIPART) == bodies.JSON:
        body = await bodies.json_body(request, service.limits)
        packed = await bodies.read(service, uploads.instance_from_json, body)
    else:
        upload = await bodies.upload(request, service.limits)
        packed = await bodies.read(service, uploads.instance_from_files, upload)

    def store() -> InstanceOut:
        with service.database.write() as connection:
            return instances.add(connection, packed)

    stored = await to_thread.run_sync(store)
    response.headers["Location"] = f"/v1/instances/{stored.id}"
    return stored


@router.post("/previews", responses=documented(413, 415), openapi_extra=openapi.PREVIEW_BODY)
async def preview_instance(request: Request, service: ServiceOf) -> Preview:
    """Say how these files would be read, and what is wrong with them. Nothing is stored."""
    bodies.media_type(request, bodies.MULTIPART)
    return await bodies.read(service, uploads.preview, await bodies.upload(request, service.limits))


@router.get("/instances")
def list_instances(service: ServiceOf, limit: PageSize = 50, cursor: Cursor = None) -> InstancePage:
    """List instances, newest first."""
    with service.database.read() as connection:
        items, last = instances.page(connection, limit, before(cursor))
    return InstancePage(items=items, next_cursor=None if last is None else str(last))


@router.get("/instances/{instance_id}", responses=documented(404))
def get_instance(instance_id: PathId, service: ServiceOf) -> InstanceOut:
    """Get an instance's counts and warnings. Its students' records are never served."""
    with service.database.read() as connection:
        if found := instances.get(connection, instance_id):
            return found
    raise instances.unknown(instance_id)


@router.delete("/instances/{instance_id}", status_code=204, responses=documented(404, 409))
def delete_instance(instance_id: PathId, service: ServiceOf) -> None:
    """Remove an instance and its students' assignments. Finished jobs keep their figures."""
    with service.database.write() as connection:
        instances.delete(connection, instance_id)
    service.database.scrub()

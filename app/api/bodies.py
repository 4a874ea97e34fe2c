"""Receive a body within the size limit, and have it read without stalling other requests."""

from collections.abc import AsyncGenerator, Callable

from anyio import to_thread
from fastapi import Request
from python_multipart.exceptions import FormParserError
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from app.api.context import Service
from app.errors import quoted, refuse
from app.intake.files import File
from app.intake.isolation import Body, Parsed, is_heavy, read_isolated
from app.intake.uploads import Upload
from app.settings import MEGABYTE, Limits

JSON, MULTIPART = "application/json", "multipart/form-data"


def media_type(request: Request, *accepted: str) -> str:
    given = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if given not in accepted:
        raise refuse(415, f"Send the header Content-Type: {' or '.join(accepted)}.")
    return given


async def _chunks(request: Request, limits: Limits) -> AsyncGenerator[bytes, None]:
    too_large = refuse(413, f"The body has more megabytes than {limits.describe('max_upload_mb')}.")
    size, most = 0, limits.max_upload_mb * MEGABYTE
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    async for chunk in request.stream():
        size += len(chunk)
        if size > most:
            raise too_large
        yield chunk


async def json_body(request: Request, limits: Limits) -> bytes:
    return b"".join([chunk async for chunk in _chunks(request, limits)])


async def upload(request: Request, limits: Limits) -> Upload:
    parser = MultiPartParser(request.headers, _chunks(request, limits), max_files=20, max_fields=20)
    try:
        form = await parser.parse()
    except (MultiPartException, FormParserError, LookupError, UnicodeError) as error:
        cause = error.message if isinstance(error, MultiPartException) else "It is malformed."
        raise refuse(422, f"The multipart body cannot be read. {cause}", "") from None
    files: dict[str, File] = {}
    try:
        for name, value in form.multi_items():
            if name in files:
                raise refuse(422, f"The field {quoted(name)} stands twice.", file=name[:60])
            if isinstance(value, UploadFile):
                files[name] = File(name[:60], (value.filename or name)[:200], await value.read())
            elif name == "settings":
                files[name] = File(name, name, value.encode())
            elif value:
                detail = f"The field {quoted(name)} must be a file; settings go in 'settings'."
                raise refuse(422, f"{detail} With curl, write -F name=@path.", file=name[:60])
    finally:
        await form.close()
    settings = files.pop("settings", None)
    return Upload(files, settings.content if settings else None)


async def read(service: Service, reader: Callable[[Body, Limits], Parsed], body: Body) -> Parsed:
    if is_heavy(body):
        arguments = reader, body, service.limits
        return await to_thread.run_sync(read_isolated, *arguments, limiter=service.readers)
    return await to_thread.run_sync(reader, body, service.limits)

"""Receive a body within the size limit, and have it read without stalling other requests."""

import io
from collections.abc import AsyncGenerator, Callable
from tempfile import SpooledTemporaryFile

from anyio import to_thread
from fastapi import Request
from python_multipart.exceptions import FormParserError
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from app.api.context import Service
from app.errors import quoted, refuse
from app.intake.isolation import Parsed, read_guarded, read_isolated
from app.intake.spool import IN_MEMORY, Body, Part, Spooled, only_content
from app.intake.uploads import Upload
from app.settings import MEGABYTE, Limits

JSON, MULTIPART = "application/json", "multipart/form-data"
_MOST_PARTS = 20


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


async def json_body(request: Request, limits: Limits) -> Spooled[bytes]:
    stream = SpooledTemporaryFile(IN_MEMORY)  # noqa: SIM115, as `read` closes it
    body, writer = Spooled([Part("", "", stream)], only_content), UploadFile(stream)  # type: ignore[arg-type]
    try:
        async for chunk in _chunks(request, limits):
            await writer.write(chunk)
    except BaseException:
        body.close()
        raise
    return body


async def upload(request: Request, limits: Limits) -> Spooled[Upload]:
    parser = MultiPartParser(
        request.headers, _chunks(request, limits), max_files=_MOST_PARTS, max_fields=_MOST_PARTS
    )
    parser.spool_max_size = IN_MEMORY
    try:
        form = await parser.parse()
    except (MultiPartException, FormParserError, LookupError, UnicodeError) as error:
        cause = error.message if isinstance(error, MultiPartException) else "It is malformed."
        raise refuse(422, f"The multipart body cannot be read. {cause}", "") from None
    parts: list[Part] = []
    try:
        for name, value in form.multi_items():
            if name != "files" and any(part.field == name[:60] for part in parts):
                raise refuse(422, f"The field {quoted(name)} stands twice.", file=name[:60])
            if isinstance(value, UploadFile):
                parts.append(Part(name[:60], _distinct(value.filename or name, parts), value.file))
            elif name == "settings":
                parts.append(Part(name, name, io.BytesIO(value.encode())))
            elif value:
                detail = f"The field {quoted(name)} must be a file; settings go in 'settings'."
                raise refuse(422, f"{detail} With curl, write -F name=@path.", file=name[:60])
    except BaseException:
        await form.close()
        raise
    return Spooled(parts, Upload.of)


def _distinct(filename: str, parts: list[Part]) -> str:
    """The settings tell `files` apart by name, and some clients give them all the same."""
    name = filename.replace("\0", "")[:200]
    taken = {part.filename for part in parts if part.field == "files"}
    return f"{name} ({len(taken) + 1})" if name in taken else name


async def read(
    service: Service, reader: Callable[[Body, Limits], Parsed], body: Spooled[Body]
) -> Parsed:
    try:
        if (files := await to_thread.run_sync(body.files_if_light)) is not None:
            return await to_thread.run_sync(read_guarded, reader, body.build(files), service.limits)
        arguments = reader, body, service.limits
        return await to_thread.run_sync(read_isolated, *arguments, limiter=service.readers)
    finally:
        body.close()

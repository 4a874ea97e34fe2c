"""Every error leaves as a problem document."""

import errno
import logging
from http import HTTPStatus
from typing import Any

import sqlalchemy as sa
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from app.errors import Refused, refuse
from app.schemas.problems import Fault, ProblemDocument
from app.store.outages import OUTAGES, OutageLog
from app.store.schema import WrongSchema

MEDIA_TYPE = "application/problem+json"
_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "30"},
    503: {"Retry-After": "5"},
}
_NO_ROOM = errno.ENOSPC, errno.EDQUOT, errno.EFBIG

log = logging.getLogger(__name__)


def respond(refusal: Refused) -> Response:
    more = f" ({refusal.count - 1:,} more found.)" if refusal.count > 1 else ""
    document = ProblemDocument(
        title=HTTPStatus(refusal.status).phrase,
        status=refusal.status,
        detail=f"{refusal.faults[0]}{more}",
        code=refusal.faults[0].code,
        errors=refusal.faults,
        questions=refusal.questions or None,
    )
    body = document.model_dump_json(exclude_none=True)
    return Response(body, refusal.status, _HEADERS.get(refusal.status), MEDIA_TYPE)


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDocument"}}}
    return {s: {"description": HTTPStatus(s).phrase, "content": content} for s in statuses}


async def _handle(request: Request, error: Exception) -> Response:
    match error:
        case Refused():
            return respond(error)
        case HTTPException():
            response = respond(refuse(error.status_code, f"{error.detail}."))
            response.headers.update(error.headers or {})
            return response
        case RequestValidationError():
            faults = [Fault(detail=f"{e['msg']}.", parameter=e["loc"][-1]) for e in error.errors()]
            return respond(Refused(422, faults))
        case ClientDisconnect():
            return respond(refuse(400, "The upload was cut short.", code="upload_cut_short"))
        case WrongSchema():
            return respond(refuse(503, str(error), code="database_not_migrated"))
        case MemoryError():
            detail = "The service has too little memory for this request."
            return respond(refuse(413, detail, code="out_of_memory"))
        case OSError():
            return respond(_no_temp_folder(error))
    cause = request.app.state.outages.failed(error)
    advice = "The service's log has more." if cause.lasting else "Try again shortly."
    return respond(refuse(503, f"{cause.summary} {advice}", code=cause.code))


def _no_temp_folder(error: OSError) -> Refused:
    """Temporary files are the only ones that a request writes. Any other error is our fault."""
    if error.errno not in _NO_ROOM and "No usable temporary directory" not in str(error.strerror):
        raise error
    log.error("Cannot write a temporary file: %s", error.strerror, extra={"code": "storage_full"})
    detail = "The service's temp folder is full. Its operator must free space, or set TMPDIR."
    return refuse(503, detail, code="storage_full")


def install(app: FastAPI) -> None:
    app.state.outages = OutageLog(log, "answer requests")
    known = Refused, HTTPException, RequestValidationError, ClientDisconnect, WrongSchema
    for kind in (*known, MemoryError, OSError, sa.exc.DataError, *OUTAGES):
        app.add_exception_handler(kind, _handle)

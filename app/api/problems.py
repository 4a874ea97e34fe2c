"""Every error leaves as a problem document."""

import logging
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from app.errors import Refused, refuse
from app.schemas.problems import Fault, ProblemDocument
from app.store.database import OUTAGES
from app.store.schema import WrongSchema

MEDIA_TYPE = "application/problem+json"
_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "30"},
    503: {"Retry-After": "5"},
}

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
            return respond(refuse(400, "The upload was cut short."))
        case WrongSchema():
            return respond(refuse(503, str(error)))
        case MemoryError():
            return respond(refuse(413, "The service has too little memory for this request."))
    log.warning("The database is away (%s)", type(error).__name__)
    return respond(refuse(503, "The database is away, busy or not migrated. Try again shortly."))


def install(app: FastAPI) -> None:
    known = Refused, HTTPException, RequestValidationError, ClientDisconnect, WrongSchema
    for kind in (*known, MemoryError, *OUTAGES):
        app.add_exception_handler(kind, _handle)

"""What the routes of one running API share."""

from dataclasses import dataclass, field
from typing import Annotated

import anyio
from fastapi import Depends, Header, Path, Query, Request

from app.broker import Waker
from app.settings import Limits
from app.store.database import Database


@dataclass(frozen=True)
class Service:
    database: Database
    waker: Waker
    limits: Limits
    # Heavy work queues apart from the threads that answer polls.
    readers: anyio.CapacityLimiter = field(default_factory=lambda: anyio.CapacityLimiter(2))
    writers: anyio.CapacityLimiter = field(default_factory=lambda: anyio.CapacityLimiter(2))


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


ServiceOf = Annotated[Service, Depends(_service)]

# PostgreSQL refuses a NUL in text, so none gets as far as a query.
NO_NUL = r"^[^\x00]*$"
PathId = Annotated[str, Path(pattern=NO_NUL, description="As given when it was posted.")]
PageSize = Annotated[int, Query(ge=1, le=500, description="Items on a page.")]
Cursor = Annotated[
    str | None, Query(pattern=r"^[0-9]{1,18}$", description="The last page's `next_cursor`.")
]
Filter = Annotated[str | None, Query(pattern=NO_NUL)]
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Repeating a POST with the same key and body returns what the first one made.",
    ),
]
NEWEST = 2**62


def before(cursor: str | None) -> int:
    return int(cursor) if cursor else NEWEST

"""A POST that is repeated with its Idempotency-Key finds what it made the first time."""

from typing import NamedTuple

import sqlalchemy as sa

from app.errors import Refused
from app.schemas.problems import Fault


class Receipt(NamedTuple):
    idempotency_key: str | None  # as `Caller.scoped` gives it
    fingerprint: str  # of what was posted


def earlier(connection: sa.Connection, table: sa.Table, receipt: Receipt | None) -> str | None:
    """Return the id of the job or instance that was posted with this key."""
    if receipt is None or receipt.idempotency_key is None:
        return None
    query = sa.select(table.c.id, table.c.fingerprint)
    row = connection.execute(query.filter_by(idempotency_key=receipt.idempotency_key)).first()
    if row and row.fingerprint != receipt.fingerprint:
        detail = "This Idempotency-Key was used with another body. Use a new key for a new one."
        fault = Fault(detail=detail, parameter="Idempotency-Key", code="idempotency_key_reused")
        raise Refused(422, [fault])
    return str(row.id) if row else None

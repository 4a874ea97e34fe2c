"""The arrays that a job's finished parts hand to its later ones."""

from collections.abc import Mapping

import sqlalchemy as sa

from app.store.tables import handover_chunks as chunks

_CHUNK = 2**20


def put(connection: sa.Connection, job_id: str, name: str, content: bytes) -> None:
    for position, first in enumerate(range(0, len(content), _CHUNK)):
        chunk = {"position": position, "content": content[first : first + _CHUNK]}
        connection.execute(chunks.insert(), chunk | {"job_id": job_id, "name": name})


def of_job(
    connection: sa.Connection, job_id: str, known: Mapping[str, bytes] | None = None
) -> dict[str, bytes]:
    """Return `known` and the rest. A query per chunk, so that none times out on a slow link."""
    known = known or {}
    ours, found = chunks.c.job_id == job_id, dict[str, list[bytes]]()
    listed = sa.select(chunks.c.name, chunks.c.position).where(ours).order_by(chunks.c.position)
    for name, position in connection.execute(listed.where(chunks.c.name.not_in(list(known)))).all():
        query = sa.select(chunks.c.content).where(ours).filter_by(name=name, position=position)
        found.setdefault(name, []).append(connection.execute(query).scalar_one())
    return dict(known) | {name: b"".join(pieces) for name, pieces in found.items()}


def drop(connection: sa.Connection, job_id: str) -> None:
    connection.execute(chunks.delete().where(chunks.c.job_id == job_id))

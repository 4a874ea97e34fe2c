"""Storing, reading and deleting instances."""

import uuid
from typing import Any

import sqlalchemy as sa

from app.errors import Refused, counted, quoted, refuse
from app.instance import Outline, Packed
from app.schemas.instances import InstanceOut
from app.store.database import now
from app.store.result_tables import RESULT_TABLES, STUDENT_TABLES
from app.store.tables import instance_chunks, instances, jobs

_CHUNK = 8 * 2**20
_SHOWN = instances.c.serial, instances.c.id, instances.c.created_at, instances.c.summary
_PRESENT = instances.c.deleted_at.is_(None)


def new_id() -> str:
    return uuid.uuid4().hex


def unknown(instance_id: str, status: int = 404, pointer: str | None = None) -> Refused:
    return refuse(status, f"There is no instance {quoted(instance_id)}.", pointer)


def add(connection: sa.Connection, packed: Packed, inline: bool = False) -> InstanceOut:
    stored = InstanceOut(id=new_id(), created_at=now(connection), **dict(packed.summary))
    connection.execute(
        instances.insert().values(
            id=stored.id,
            created_at=stored.created_at,
            inline=inline,
            summary=packed.summary.model_dump(),
            outline=packed.outline,
        )
    )
    for position, first in enumerate(range(0, len(packed.arrays), _CHUNK)):
        chunk = {"position": position, "content": packed.arrays[first : first + _CHUNK]}
        connection.execute(instance_chunks.insert(), chunk | {"instance_id": stored.id})
    return stored


def _shown(row: sa.Row[*tuple[Any, ...]]) -> InstanceOut:
    return InstanceOut(id=row.id, created_at=row.created_at, **row.summary)


def get(connection: sa.Connection, instance_id: str, lock: bool = False) -> InstanceOut | None:
    query = sa.select(*_SHOWN).where(instances.c.id == instance_id, _PRESENT)
    row = connection.execute(query.with_for_update() if lock else query).first()
    return row and _shown(row)


def page(
    connection: sa.Connection, limit: int, before: int
) -> tuple[list[InstanceOut], int | None]:
    query = sa.select(*_SHOWN).where(_PRESENT, instances.c.serial < before)
    rows = connection.execute(query.order_by(instances.c.serial.desc()).limit(limit + 1)).all()
    return [_shown(row) for row in rows[:limit]], rows[-2].serial if len(rows) > limit else None


def outline(connection: sa.Connection, instance_id: str) -> Outline:
    query = sa.select(instances.c.outline).where(instances.c.id == instance_id)
    return Outline.model_validate_json(connection.execute(query).scalar_one())


def warnings(connection: sa.Connection, instance_id: str) -> list[str]:
    query = sa.select(instances.c.summary).where(instances.c.id == instance_id)
    return list(connection.execute(query).scalar_one()["warnings"])


def arrays(connection: sa.Connection, instance_id: str) -> bytes:
    query = sa.select(instance_chunks.c.content).where(instance_chunks.c.instance_id == instance_id)
    return b"".join(connection.scalars(query.order_by(instance_chunks.c.position)))


def delete(connection: sa.Connection, instance_id: str) -> None:
    """Remove its student records, also from its jobs. Their plans and figures stay."""
    if get(connection, instance_id, lock=True) is None:
        raise unknown(instance_id)
    its_jobs = sa.select(jobs.c.id).where(jobs.c.instance_id == instance_id)
    reads_it = (jobs.c.instance_id == instance_id) | (jobs.c.next_instance_id == instance_id)
    unfinished = sa.select(jobs.c.id).where(reads_it, jobs.c.finished_at.is_(None))
    if active := connection.scalars(unfinished).all():
        detail = f"It is still used by {counted(len(active), 'job')}, such as {active[0]}."
        raise refuse(409, f"{detail} Wait for them, or cancel them.")
    for table in (RESULT_TABLES[name] for name in STUDENT_TABLES):
        connection.execute(table.delete().where(table.c.job_id.in_(its_jobs)))
    connection.execute(instance_chunks.delete().where(instance_chunks.c.instance_id == instance_id))
    this = instances.c.id == instance_id
    connection.execute(instances.update().where(this).values(deleted_at=now(connection)))
    drop_if_orphaned(connection, instance_id)


def drop_if_orphaned(connection: sa.Connection, instance_id: str) -> None:
    """An inline or deleted instance goes with its last job."""
    this = instances.c.id == instance_id
    connection.execute(sa.select(instances.c.id).where(this).with_for_update())
    unused = ~sa.exists().where(jobs.c.instance_id == instance_id)
    connection.execute(instances.delete().where(this, instances.c.inline | ~_PRESENT, unused))

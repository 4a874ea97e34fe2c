"""Storing, reading and deleting instances."""

import uuid
from typing import Any

import sqlalchemy as sa

from app.caller import Caller
from app.errors import Refused, counted, quoted, refuse
from app.instance import Outline, Packed
from app.schemas.instances import InstanceOut
from app.store import audit, idempotency
from app.store.database import now, take_turns
from app.store.idempotency import Receipt
from app.store.result_tables import RESULT_TABLES, STUDENT_TABLES
from app.store.tables import handover_chunks, instance_chunks, instances, jobs

_CHUNK = 2**20
_SHOWN = [instances.c[name] for name in ("serial", "id", "created_at", "summary", "key_id")]
_PRESENT = instances.c.deleted_at.is_(None)


def new_id() -> str:
    return uuid.uuid4().hex


def unknown(instance_id: str, status: int = 404, pointer: str | None = None) -> Refused:
    detail = f"There is no instance {quoted(instance_id)}."
    return refuse(status, detail, pointer, code="unknown_instance")


def repeated(connection: sa.Connection, receipt: Receipt | None) -> str | None:
    return idempotency.earlier(connection, instances, receipt)


def add(connection: sa.Connection, packed: Packed, caller: Caller, receipt: Receipt | None) -> str:
    """With no `receipt` it came inline, and its job has one."""
    if receipt and receipt.idempotency_key:
        take_turns(connection, f"uploading {receipt.idempotency_key}")
    if earlier := repeated(connection, receipt):
        return earlier
    instance_id = new_id()
    connection.execute(
        instances.insert().values(
            id=instance_id,
            created_at=now(connection),
            inline=receipt is None,
            summary=packed.summary.model_dump(),
            outline=packed.outline,
            key_id=caller.key_id,
            **(receipt._asdict() if receipt and receipt.idempotency_key else {}),
        )
    )
    for position, first in enumerate(range(0, len(packed.arrays), _CHUNK)):
        chunk = {"position": position, "content": packed.arrays[first : first + _CHUNK]}
        connection.execute(instance_chunks.insert(), chunk | {"instance_id": instance_id})
    students = counted(packed.summary.students, "student")
    audit.record(connection, caller, "uploaded", instance_id=instance_id, detail=students)
    return instance_id


def _shown(row: sa.Row[*tuple[Any, ...]], caller: Caller) -> InstanceOut:
    permissions = caller.permissions(row.key_id, row.key_id)
    return InstanceOut(id=row.id, created_at=row.created_at, permissions=permissions, **row.summary)


def find(
    connection: sa.Connection, instance_id: str, lock: bool = False
) -> sa.Row[*tuple[Any, ...]] | None:
    """Return None if it never was there, or has been deleted."""
    query = sa.select(*_SHOWN).where(instances.c.id == instance_id, _PRESENT)
    return connection.execute(query.with_for_update() if lock else query).first()


def get(connection: sa.Connection, instance_id: str, caller: Caller) -> InstanceOut:
    if (row := find(connection, instance_id)) is None:
        raise unknown(instance_id)
    return _shown(row, caller)


def page(
    connection: sa.Connection, caller: Caller, limit: int, before: int
) -> tuple[list[InstanceOut], int | None]:
    query = sa.select(*_SHOWN).where(_PRESENT, instances.c.serial < before)
    rows = connection.execute(query.order_by(instances.c.serial.desc()).limit(limit + 1)).all()
    shown = [_shown(row, caller) for row in rows[:limit]]
    return shown, rows[-2].serial if len(rows) > limit else None


def outline(connection: sa.Connection, instance_id: str) -> Outline:
    """It outlasts the students' records for as long as a job needs it."""
    stored = connection.scalar(sa.select(instances.c.outline).where(instances.c.id == instance_id))
    if stored is None:
        raise unknown(instance_id)
    return Outline.model_validate_json(stored)


def warnings(connection: sa.Connection, instance_id: str) -> list[str]:
    query = sa.select(instances.c.summary).where(instances.c.id == instance_id)
    return list(connection.execute(query).scalar_one()["warnings"])


def arrays(connection: sa.Connection, instance_id: str) -> bytes:
    """A query per chunk, so that each is short on a slow link and the driver buffers only one."""
    chunks = instance_chunks.c
    ours = chunks.instance_id == instance_id
    positions = connection.scalars(sa.select(chunks.position).where(ours).order_by(chunks.position))
    content = sa.select(chunks.content).where(ours)
    return b"".join(
        connection.execute(content.filter_by(position=position)).scalar_one()
        for position in positions.all()
    )


def _reads(instance_id: str) -> sa.ColumnElement[bool]:
    return (jobs.c.instance_id == instance_id) | (jobs.c.next_instance_id == instance_id)


def delete(connection: sa.Connection, instance_id: str, caller: Caller) -> None:
    """Remove its student records, also from its jobs. Their plans and figures stay."""
    if (row := find(connection, instance_id, lock=True)) is None:
        raise unknown(instance_id)
    caller.must_own(row.key_id, "instance")
    its_jobs = sa.select(jobs.c.id).where(jobs.c.instance_id == instance_id)
    unfinished = sa.select(jobs.c.id).where(_reads(instance_id), jobs.c.finished_at.is_(None))
    if active := connection.scalars(unfinished).all():
        detail = f"It is still used by {counted(len(active), 'job')}, such as {active[0]}."
        raise refuse(409, f"{detail} Wait for them, or cancel them.", code="instance_in_use")
    for table in (handover_chunks, *(RESULT_TABLES[name] for name in STUDENT_TABLES)):
        connection.execute(table.delete().where(table.c.job_id.in_(its_jobs)))
    connection.execute(instance_chunks.delete().where(instance_chunks.c.instance_id == instance_id))
    this = instances.c.id == instance_id
    gone = {"deleted_at": now(connection), "idempotency_key": None, "fingerprint": None}
    connection.execute(instances.update().where(this).values(gone))
    drop_if_orphaned(connection, instance_id)
    audit.record(connection, caller, "deleted", instance_id=instance_id, detail="instance")


def drop_if_orphaned(connection: sa.Connection, instance_id: str) -> bool:
    """An inline or deleted instance goes with its last job. Return whether records went too."""
    this = instances.c.id == instance_id
    had_records = connection.scalar(sa.select(_PRESENT).where(this).with_for_update())
    unused = ~sa.exists().where(_reads(instance_id))
    orphan = instances.delete().where(this, instances.c.inline | ~_PRESENT, unused)
    return bool(connection.execute(orphan).rowcount and had_records)

"""Instances and jobs put straight into the tables, for tests of the store."""

import uuid

from app.store.database import now
from app.store.tables import instance_chunks, instances, jobs, parts


def add_instance(connection, content=b""):
    row = {"id": uuid.uuid4().hex, "inline": False, "summary": {}, "outline": ""}
    connection.execute(instances.insert().values(**row, created_at=now(connection)))
    chunk = {"instance_id": row["id"], "position": 0, "content": content}
    connection.execute(instance_chunks.insert(), chunk)
    return row["id"]


def add_job(connection, job_id, key_id=None, stages=(1,)):
    """`stages` has the number of parts in each."""
    job = {"id": job_id, "key_id": key_id, "instance_id": add_instance(connection), "request": {}}
    job |= {"kind": "plan", "status": "queued", "fingerprint": "", "stop_requested": False}
    connection.execute(jobs.insert().values(**job, created_at=now(connection)))
    shared = {"job_id": job_id, "fence": 0, "attempts": 0, "queued_at": now(connection)}
    for stage, count in enumerate(stages):
        ours = shared | {"stage": stage, "status": "waiting" if stage else "queued"}
        connection.execute(parts.insert(), [ours | {"name": f"{stage}.{i}"} for i in range(count)])

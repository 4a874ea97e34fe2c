"""Reading jobs, as a caller sees them."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import sqlalchemy as sa

from app.caller import Caller
from app.planning.parts import Searches, SearchResult
from app.schemas.jobs import JobOut
from app.schemas.requests import with_stored_defaults
from app.store import stored_results
from app.store.jobs import FAILED, unknown
from app.store.progress import progress_of
from app.store.result_tables import STUDENT_TABLES
from app.store.tables import instances, jobs, parts

_Row = sa.Row[*tuple[Any, ...]]
_JOBS = sa.select(jobs, instances.c.key_id.label("uploader")).join_from(jobs, instances)
_AS_STORED = "id kind status instance_id stop_requested created_at started_at finished_at"


def job(connection: sa.Connection, job_id: str, caller: Caller) -> JobOut:
    rows = connection.execute(_JOBS.where(jobs.c.id == job_id)).all()
    if not rows:
        raise unknown(job_id)
    return _shown(connection, rows, caller)[0]


def page(
    connection: sa.Connection, caller: Caller, limit: int, before: int, **filters: str | None
) -> tuple[list[JobOut], int | None]:
    query = _JOBS.where(jobs.c.serial < before).order_by(jobs.c.serial.desc())
    query = query.where(*(jobs.c[name] == v for name, v in filters.items() if v is not None))
    rows = connection.execute(query.limit(limit + 1)).all()
    return _shown(connection, rows[:limit], caller), rows[-2].serial if len(rows) > limit else None


def unfinished(connection: sa.Connection, job_ids: Collection[str]) -> set[str]:
    query = sa.select(jobs.c.id).where(jobs.c.id.in_(job_ids), jobs.c.finished_at.is_(None))
    return set(connection.scalars(query))


def _shown(connection: sa.Connection, rows: Sequence[_Row], caller: Caller) -> list[JobOut]:
    columns = parts.c.job_id, parts.c.name, parts.c.status, parts.c.attempts, parts.c.progress
    query = sa.select(*columns).where(parts.c.job_id.in_([row.id for row in rows]))
    parts_of = defaultdict(list)
    for part in connection.execute(query.order_by(parts.c.serial)):
        parts_of[part.job_id].append(part)
    matches = [row.id for row in rows if row.kind == "match"]
    having = {name: stored_results.having(connection, name, matches) for name in STUDENT_TABLES}
    return [
        JobOut(
            **{name: getattr(row, name) for name in _AS_STORED.split()},
            name=row.request.get("name"),
            request=with_stored_defaults(row.request),
            progress=progress_of(row, parts_of[row.id]),
            attempts=max(part.attempts for part in parts_of[row.id]),
            error=row.error and _with_codes(row.error),
            permissions=caller.permissions(row.key_id, row.uploader),
            links=_links(row, caller, [name for name in having if row.id in having[name]]),
        )
        for row in rows
    ]


def _with_codes(error: dict[str, Any]) -> dict[str, Any]:
    """Release 1.0.0 stored none."""
    code = {"code": FAILED}
    return code | error | {"errors": [code | fault for fault in error["errors"]]}


def _links(row: _Row, caller: Caller, student_tables: list[str]) -> dict[str, str]:
    paths = ["result"] if row.finished_at else ["result", "stop", "cancel"]
    if row.status == "succeeded":
        paths += ["plan.csv", "report.html", "report.xlsx", "tables"]
        if row.kind == "match" and caller.permissions(row.key_id, row.uploader).records:
            paths += [*(f"tables/{name}.csv" for name in student_tables), "assignments.csv"]
    root = f"{caller.root_path}/v1"
    links = {"self": f"{root}/jobs/{row.id}", "instance": f"{root}/instances/{row.instance_id}"}
    return links | {
        path.removeprefix("tables/").replace(".", "_"): f"{links['self']}/{path}" for path in paths
    }


def searches(connection: sa.Connection, job_id: str) -> Searches:
    """Return the outcome of every search of a job that has one, finished or not."""
    query = sa.select(parts.c.searches).where(parts.c.job_id == job_id).order_by(parts.c.serial)
    stored = (each or {} for each in connection.scalars(query))
    return {
        name: SearchResult.model_validate(found) for each in stored for name, found in each.items()
    }

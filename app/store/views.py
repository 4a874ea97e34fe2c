"""Reading jobs and their results."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from app.planning.parts import Searches, SearchResult
from app.schemas.jobs import JobOut, JobProgress
from app.store.jobs import FAILED, unknown
from app.store.result_tables import RESULT_TABLES, Row, column_names
from app.store.tables import jobs, parts, results


def job(connection: sa.Connection, job_id: str) -> JobOut:
    found = _shown(connection, connection.execute(jobs.select().where(jobs.c.id == job_id)).all())
    if not found:
        raise unknown(job_id)
    return found[0]


def page(
    connection: sa.Connection, limit: int, before: int, **filters: str | None
) -> tuple[list[JobOut], int | None]:
    query = jobs.select().where(jobs.c.serial < before).order_by(jobs.c.serial.desc())
    query = query.filter_by(**{name: value for name, value in filters.items() if value is not None})
    rows = connection.execute(query.limit(limit + 1)).all()
    return _shown(connection, rows[:limit]), rows[-2].serial if len(rows) > limit else None


def _shown(connection: sa.Connection, rows: Sequence[sa.Row[*tuple[Any, ...]]]) -> list[JobOut]:
    columns = parts.c.job_id, parts.c.status, parts.c.attempts, parts.c.progress
    query = sa.select(*columns).where(parts.c.job_id.in_([row.id for row in rows]))
    parts_of = defaultdict(list)
    for part in connection.execute(query.order_by(parts.c.serial)):
        parts_of[part.job_id].append(part)
    return [
        JobOut(
            **{name: value for name, value in row._asdict().items() if name in JobOut.model_fields}
            | {"error": row.error and _with_codes(row.error)},
            progress=_progress(row, parts_of[row.id]),
            attempts=max(part.attempts for part in parts_of[row.id]),
            links=_links(row),
        )
        for row in rows
    ]


def _with_codes(error: dict[str, Any]) -> dict[str, Any]:
    """Release 1.0.0 stored none."""
    code = {"code": FAILED}
    return code | error | {"errors": [code | fault for fault in error["errors"]]}


def _progress(
    row: sa.Row[*tuple[Any, ...]], its_parts: list[sa.Row[*tuple[Any, ...]]]
) -> JobProgress:
    shares = [
        1.0 if p.status == "done" else (p.progress or {}).get("fraction", 0) for p in its_parts
    ]
    running = [part.progress or {} for part in its_parts if part.status == "running"]
    phase = running[0].get("phase", "preparing") if running else "queued"
    # A plan's figures are those of its own search, not of its replications.
    figures = running[0] if running and row.kind == "study" else its_parts[0].progress or {}
    return JobProgress(
        phase="done" if row.finished_at else phase,
        fraction=round(sum(shares) / len(shares), 4),
        best_objective=figures.get("best_objective"),
        lower_bound=figures.get("lower_bound"),
    )


def _links(row: sa.Row[*tuple[Any, ...]]) -> dict[str, str]:
    names = ["result"] if row.finished_at else ["result", "stop", "cancel"]
    if row.status == "succeeded":
        names += ["plan.csv", "report.html", "report.xlsx", "tables"]
        names += ["assignments.csv"] * (row.kind == "match")
    links = {"self": f"/v1/jobs/{row.id}", "instance": f"/v1/instances/{row.instance_id}"}
    return links | {name.replace(".", "_"): f"{links['self']}/{name}" for name in names}


def searches(connection: sa.Connection, job_id: str) -> Searches:
    """Return the outcome of every search of a job that has one, finished or not."""
    query = sa.select(parts.c.searches).where(parts.c.job_id == job_id).order_by(parts.c.serial)
    stored = (each or {} for each in connection.scalars(query))
    return {
        name: SearchResult.model_validate(found) for each in stored for name, found in each.items()
    }


def document(connection: sa.Connection, job_id: str) -> str:
    query = sa.select(results.c.document).where(results.c.job_id == job_id)
    return str(connection.execute(query).scalar_one())


def table_names(connection: sa.Connection, job_id: str) -> list[str]:
    return [
        name
        for name, table in RESULT_TABLES.items()
        if connection.scalar(sa.select(sa.exists().where(table.c.job_id == job_id)))
    ]


def table_rows(connection: sa.Connection, job_id: str, name: str) -> list[Row]:
    table = RESULT_TABLES[name]
    query = sa.select(*(table.c[column] for column in column_names(name)))
    rows = connection.execute(query.where(table.c.job_id == job_id).order_by(table.c.position))
    return [tuple(row) for row in rows]

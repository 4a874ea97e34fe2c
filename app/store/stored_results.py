"""Reading a finished job's result and its tables."""

from collections.abc import Collection

import sqlalchemy as sa

from app.store.result_tables import RESULT_TABLES, Row, column_names
from app.store.tables import jobs, results


def document(connection: sa.Connection, job_id: str) -> str:
    """Return the result as JSON, just as the version that made it stored it."""
    query = sa.select(results.c.document).where(results.c.job_id == job_id)
    return str(connection.execute(query).scalar_one())


def having(connection: sa.Connection, table: str, job_ids: Collection[str]) -> set[str]:
    """Return those of the jobs that have rows in this table."""
    has_rows = sa.exists().where(RESULT_TABLES[table].c.job_id == jobs.c.id)
    query = sa.select(jobs.c.id).where(jobs.c.id.in_(job_ids), has_rows)
    return set(connection.scalars(query)) if job_ids else set()


def table_names(connection: sa.Connection, job_id: str) -> list[str]:
    return [name for name in RESULT_TABLES if having(connection, name, [job_id])]


def table_rows(
    connection: sa.Connection, job_id: str, name: str, student: str | None = None
) -> list[Row]:
    table = RESULT_TABLES[name]
    query = sa.select(*(table.c[column] for column in column_names(name)))
    query = query.where(table.c.job_id == job_id).order_by(table.c.position)
    if student is not None:
        query = query.where(table.c.student == student)
    return [tuple(row) for row in connection.execute(query)]

"""Routes that serve a job's tables. Students' records leave the service here and nowhere else."""

from typing import Annotated

import sqlalchemy as sa
from anyio import to_thread
from fastapi import APIRouter, Path, Query, Response

from app.api import auditing
from app.api.authorization import CallerOf, require
from app.api.context import NO_NUL, PathId, ServiceOf
from app.api.downloads import CSV, attachment, download
from app.api.problems import documented
from app.api.results import succeeded
from app.caller import Caller
from app.errors import Refused, quoted, refuse
from app.reports.csv_text import csv_text
from app.schemas.jobs import JobOut, TableList
from app.schemas.problems import Fault
from app.schemas.results import MatchResult
from app.store import instances, stored_results, views
from app.store.result_tables import RESULT_TABLES, STUDENT_TABLES, column_names

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["results"], responses=documented(404, 409))

Student = Annotated[
    str | None, Query(pattern=NO_NUL, description="Of students' records, only this student's.")
]


@router.get("/tables")
def list_tables(job_id: PathId, service: ServiceOf, caller: CallerOf) -> TableList:
    """List those of the job's tables that the caller may download."""
    with service.database.read() as connection:
        job = succeeded(views.job(connection, job_id, caller))
        names = stored_results.table_names(connection, job_id)
    allowed = [name for name in names if job.permissions.records or name not in STUDENT_TABLES]
    return TableList(tables={name: f"{job.links['tables']}/{name}.csv" for name in allowed})


@router.get("/assignments.csv", **download(CSV, 410))
async def get_assignments_csv(
    job_id: PathId, service: ServiceOf, caller: CallerOf, student: Student = None
) -> Response:
    """Download each student's school, for a job of kind `match`."""
    return await get_table(job_id, "assignments", service, caller, student)


@router.get("/tables/{table}.csv", **download(CSV, 410))
async def get_table(
    job_id: PathId,
    table: Annotated[str, Path(json_schema_extra={"enum": list(RESULT_TABLES)})],
    service: ServiceOf,
    caller: CallerOf,
    student: Student = None,
) -> Response:
    """Download one table. `assignments`, `explanations` and `differences` are students' records."""
    has_records = table in STUDENT_TABLES
    if student is not None and not has_records:
        detail = f"Only these tables have students: {', '.join(STUDENT_TABLES)}."
        raise Refused(422, [Fault(detail=detail, parameter="student")])

    def work() -> tuple[JobOut, str]:
        with service.database.read() as connection:
            job = views.job(connection, job_id, caller)
            if has_records:
                _guard_records(caller, job)
            _check_table(connection, succeeded(job), table)
            rows = stored_results.table_rows(connection, job_id, table, student)
        return job, csv_text(column_names(table), rows)

    job, text = await to_thread.run_sync(work, limiter=service.writers)
    # Records are not served unless the audit trail has taken note.
    record = auditing.record if has_records else auditing.record_or_log
    what = {"job_id": job_id, "instance_id": job.instance_id}
    detail = f"{table}.csv{'' if student is None else ', one student'}"
    await record(service.database, caller, "downloaded", detail=detail, **what)
    return attachment(text, CSV, f"{table}.csv")


def _guard_records(caller: Caller, job: JobOut) -> None:
    require(caller, "planner")
    if not job.permissions.records:
        detail = "Students' records are for admins, and the key that made both job and instance."
        raise refuse(403, detail, code="not_owner")


def _check_table(connection: sa.Connection, job: JobOut, table: str) -> None:
    """An empty table is there all the same if it is empty because no student belongs in it."""
    if table in RESULT_TABLES and stored_results.having(connection, table, [job.id]):
        return
    hint = " Only a job of kind 'match' has them." if table in STUDENT_TABLES else ""
    if hint and job.kind == "match":
        if instances.find(connection, job.instance_id) is None:
            detail = f"The {table} were deleted with their instance."
            raise refuse(410, detail, code="records_deleted")
        result = MatchResult.model_validate_json(stored_results.document(connection, job.id))
        if table == "differences" and result.official is None:
            hint = " Its instance has no `assigned` schools to compare with."
        elif result.empty_seats is None:
            hint = " An earlier version made it; post its request again."
        else:
            return
    raise refuse(404, f"The job has no table {quoted(table)}.{hint}", code="unknown_table")

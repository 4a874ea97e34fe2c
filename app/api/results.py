"""Routes that serve a job's result, as JSON, as tables and as reports."""

from collections.abc import Callable
from typing import Annotated, Any

import sqlalchemy as sa
from anyio import to_thread
from fastapi import APIRouter, Path, Query, Response

from app.api.context import PathId, Service, ServiceOf
from app.api.problems import documented
from app.errors import Refused, quoted, refuse
from app.planning.parts import unevaluated
from app.reports.content import Finished
from app.reports.csv_text import csv_text
from app.reports.html import REPORT_POLICY, report_html
from app.reports.workbook import XLSX, report_xlsx
from app.schemas.jobs import JobOut, TableList
from app.schemas.problems import Fault
from app.schemas.requests import stored_request
from app.schemas.results import RESULTS, AnyResult, PlanRow, SweepResult
from app.store import instances, views
from app.store.result_rows import headline_plan, plans_in
from app.store.result_tables import RESULT_TABLES, column_names

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["results"], responses=documented(404, 409))

CSV = "text/csv"
PlanName = Annotated[
    str | None,
    Query(
        description="For a job with several plans: a name of `evaluate`, a budget of a sweep, or"
        " `model/training` of a study. Default: the best, the largest, or the robust one."
    ),
]


def download(media_type: str, *statuses: int) -> dict[str, Any]:
    """Return the arguments of a route that answers with a file."""
    found = {"description": "The file", "content": {media_type: {"schema": {"type": "string"}}}}
    return {"response_class": Response, "responses": {200: found, **documented(*statuses)}}


def attachment(content: str | bytes, media_type: str, filename: str) -> Response:
    """`filename` never holds a user's text."""
    headers = {"Content-Disposition": f'attachment; filename="{filename}"'}
    return Response(content, headers=headers, media_type=media_type)


def _no_result(job: JobOut) -> Refused:
    cause = f" {job.error.detail}" if job.error else ""
    return refuse(409, f"There is no result: the job is {job.status}.{cause}")


def _succeeded(connection: sa.Connection, job_id: str) -> JobOut:
    if (job := views.job(connection, job_id)).status != "succeeded":
        raise _no_result(job)
    return job


def _finished(service: Service, job_id: str) -> Finished:
    with service.database.read() as connection:
        job = _succeeded(connection, job_id)
        document = views.document(connection, job_id)
        outline = instances.outline(connection, job.instance_id)
        warnings = instances.warnings(connection, job.instance_id)
    result = RESULTS[job.kind].model_validate_json(document)
    return Finished(job, stored_request(job.request), outline, result, warnings)


async def _slowly(service: Service, work: Callable[[], Response]) -> Response:
    return await to_thread.run_sync(work, limiter=service.writers)


@router.get("/result", response_model=AnyResult)
def get_result(job_id: PathId, service: ServiceOf) -> Response:
    """Get the result; while the job runs, its best plans so far with `final: false`."""
    with service.database.read() as connection:
        job = views.job(connection, job_id)
        if job.status == "succeeded":
            return Response(views.document(connection, job_id), media_type="application/json")
        if job.finished_at or not (searches := views.searches(connection, job_id)):
            raise _no_result(job)
        outline = instances.outline(connection, job.instance_id)
    if (result := unevaluated(stored_request(job.request), outline, searches)) is None:
        raise _no_result(job)
    return Response(result.model_dump_json(), media_type="application/json")


@router.get("/plan.csv", **download(CSV))
async def get_plan_csv(job_id: PathId, service: ServiceOf, plan: PlanName = None) -> Response:
    """Download the seats to add, a row per school."""

    def work() -> Response:
        result = _finished(service, job_id).result
        plans, name = plans_in(result), headline_plan(result) if plan is None else plan
        if isinstance(result, SweepResult):
            name = name.removesuffix(".0")  # as JSON spells a whole budget
        if name not in plans:
            detail = f"The job has no such plan; it has {', '.join(map(quoted, plans))}."
            raise Refused(422, [Fault(detail=detail, parameter="plan")])
        rows = (tuple(vars(row).values()) for row in plans[name])
        return attachment(csv_text(list(PlanRow.model_fields), rows), CSV, "plan.csv")

    return await _slowly(service, work)


@router.get("/assignments.csv", **download(CSV, 410))
async def get_assignments_csv(job_id: PathId, service: ServiceOf) -> Response:
    """Download each student's school, for a job of kind `match`."""
    return await get_table(job_id, "assignments", service)


@router.get("/tables")
def list_tables(job_id: PathId, service: ServiceOf) -> TableList:
    """List the tables that hold this job's figures."""
    with service.database.read() as connection:
        _succeeded(connection, job_id)
        names = views.table_names(connection, job_id)
    return TableList(tables={name: f"/v1/jobs/{job_id}/tables/{name}.csv" for name in names})


@router.get("/tables/{table}.csv", **download(CSV, 410))
async def get_table(
    job_id: PathId,
    table: Annotated[str, Path(json_schema_extra={"enum": list(RESULT_TABLES)})],
    service: ServiceOf,
) -> Response:
    """Download one table."""

    def work() -> Response:
        with service.database.read() as connection:
            job = _succeeded(connection, job_id)
            rows = views.table_rows(connection, job_id, table) if table in RESULT_TABLES else []
        if not rows and (job.kind, table) == ("match", "assignments"):
            raise refuse(410, "The assignments were deleted with their instance.")
        if not rows:
            hint = " Only a job of kind 'match' has them." if table == "assignments" else ""
            raise refuse(404, f"The job has no table {quoted(table)}.{hint}")
        return attachment(csv_text(column_names(table), rows), CSV, f"{table}.csv")

    return await _slowly(service, work)


@router.get("/report.html", **download("text/html"))
async def get_report_html(job_id: PathId, service: ServiceOf) -> Response:
    """Get the report as one self-contained page."""

    def work() -> Response:
        headers = {"Content-Security-Policy": REPORT_POLICY}
        return Response(report_html(_finished(service, job_id)), 200, headers, "text/html")

    return await _slowly(service, work)


@router.get("/report.xlsx", **download(XLSX))
async def get_report_xlsx(job_id: PathId, service: ServiceOf) -> Response:
    """Download the report's tables, in full, as a workbook."""
    return await _slowly(
        service, lambda: attachment(report_xlsx(_finished(service, job_id)), XLSX, "report.xlsx")
    )

"""Routes that serve a job's figures: its result, its plan and its reports."""

from collections.abc import Callable
from typing import Annotated

from anyio import to_thread
from fastapi import APIRouter, Query, Response

from app.api import auditing
from app.api.authorization import CallerOf
from app.api.context import PathId, Service, ServiceOf
from app.api.downloads import CSV, attachment, download
from app.api.problems import documented
from app.caller import Caller
from app.errors import Refused, quoted, refuse
from app.planning.results import unevaluated
from app.reports.content import Finished
from app.reports.csv_text import csv_text
from app.reports.html import REPORT_POLICY, report_html
from app.reports.workbook import XLSX, report_xlsx
from app.schemas.jobs import JobOut
from app.schemas.problems import Fault
from app.schemas.requests import stored_request
from app.schemas.results import RESULTS, AnyResult, PlanRow, SweepResult
from app.store import instances, stored_results, views
from app.store.result_rows import headline_plan, plans_in

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["results"], responses=documented(404, 409))

PlanName = Annotated[
    str | None,
    Query(
        description="For a job with several plans: a name of `evaluate`, a budget of a sweep, the"
        " number of a trade-off's point, or `model/training` of a study. Default: the report's."
    ),
]


def _no_result(job: JobOut) -> Refused:
    cause = f" {job.error.detail}" if job.error else ""
    return refuse(409, f"There is no result: the job is {job.status}.{cause}", code="no_result")


def succeeded(job: JobOut) -> JobOut:
    if job.status != "succeeded":
        raise _no_result(job)
    return job


async def _audit(service: Service, caller: Caller, job: JobOut, name: str) -> None:
    what = {"job_id": job.id, "instance_id": job.instance_id, "detail": name}
    await auditing.record_or_log(service.database, caller, "downloaded", **what)


async def _made(
    service: Service, caller: Caller, job_id: str, name: str, make: Callable[[Finished], Response]
) -> Response:
    """Make a file from the job's result, apart from the threads that answer polls."""

    def work() -> tuple[JobOut, Response]:
        with service.database.read() as connection:
            job = succeeded(views.job(connection, job_id, caller))
            document = stored_results.document(connection, job.id)
            outline = instances.outline(connection, job.instance_id)
            warnings = instances.warnings(connection, job.instance_id)
        result = RESULTS[job.kind].model_validate_json(document)
        return job, make(Finished(job, stored_request(job.request), outline, result, warnings))

    job, response = await to_thread.run_sync(work, limiter=service.writers)
    await _audit(service, caller, job, name)
    return response


@router.get("/result", response_model=AnyResult)
async def get_result(job_id: PathId, service: ServiceOf, caller: CallerOf) -> Response:
    """Get the result; while the job runs, its best plans so far with `final: false`."""

    def work() -> tuple[JobOut, str]:
        with service.database.read() as connection:
            job = views.job(connection, job_id, caller)
            if job.status == "succeeded":
                return job, stored_results.document(connection, job.id)
            if job.finished_at or not (searches := views.searches(connection, job_id)):
                raise _no_result(job)
            outline = instances.outline(connection, job.instance_id)
        if (result := unevaluated(stored_request(job.request), outline, searches)) is None:
            raise _no_result(job)
        return job, result.model_dump_json()

    job, document = await to_thread.run_sync(work)
    await _audit(service, caller, job, "result" if job.finished_at else "result so far")
    return Response(document, media_type="application/json")


@router.get("/plan.csv", **download(CSV))
async def get_plan_csv(
    job_id: PathId, service: ServiceOf, caller: CallerOf, plan: PlanName = None
) -> Response:
    """Download the seats to add, a row per school."""

    def make(finished: Finished) -> Response:
        result = finished.result
        plans, name = plans_in(result), headline_plan(result) if plan is None else plan
        if isinstance(result, SweepResult):
            name = name.removesuffix(".0")  # as JSON spells a whole budget
        if name not in plans:
            detail = f"The job has no such plan; it has {', '.join(map(quoted, plans))}."
            raise Refused(422, [Fault(detail=detail, parameter="plan", code="unknown_plan")])
        rows = (tuple(vars(row).values()) for row in plans[name])
        return attachment(csv_text(list(PlanRow.model_fields), rows), CSV, "plan.csv")

    return await _made(service, caller, job_id, "plan.csv", make)


@router.get("/report.html", **download("text/html"))
async def get_report_html(job_id: PathId, service: ServiceOf, caller: CallerOf) -> Response:
    """Get the report as one self-contained page."""

    def make(finished: Finished) -> Response:
        headers = {"Content-Security-Policy": REPORT_POLICY}
        return Response(report_html(finished), 200, headers, "text/html")

    return await _made(service, caller, job_id, "report.html", make)


@router.get("/report.xlsx", **download(XLSX))
async def get_report_xlsx(job_id: PathId, service: ServiceOf, caller: CallerOf) -> Response:
    """Download the report's tables, in full, as a workbook."""

    def make(finished: Finished) -> Response:
        return attachment(report_xlsx(finished), XLSX, "report.xlsx")

    return await _made(service, caller, job_id, "report.xlsx", make)

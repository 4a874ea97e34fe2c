"""Routes outside the versioned API: health, metrics, the planner's page and its examples."""

from importlib.resources import files
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import HTMLResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic import BaseModel

from app import VERSION, town
from app.api.context import ServiceOf
from app.api.downloads import CSV, attachment, download
from app.api.problems import documented
from app.errors import quoted, refuse
from app.reports.workbook import XLSX, template_xlsx
from app.store import health

router = APIRouter(tags=["service"], responses=documented(403))

_PAGE_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:;"
    " frame-ancestors 'none'; form-action 'none'; base-uri 'none'"
)


class Health(BaseModel):
    status: str = "ok"
    version: str = VERSION


@router.head("/health/live", include_in_schema=False)
@router.get("/health/live")
async def live() -> Health:
    """The process answers."""
    return Health()


@router.head("/health/ready", include_in_schema=False)
@router.get("/health/ready", responses=documented(503))
def ready(service: ServiceOf) -> Health:
    """A job would be stored: the database is there, migrated and writable."""
    health.probe(service.database)
    return Health()


@router.get("/metrics", **download("text/plain", 401))
def metrics(request: Request) -> Response:
    """Metrics for Prometheus."""
    return Response(generate_latest(request.app.state.registry), media_type=CONTENT_TYPE_LATEST)


@router.get("/", include_in_schema=False)
def page() -> Response:
    text = (files("app") / "web" / "index.html").read_text(encoding="utf-8")
    return HTMLResponse(text, headers={"Content-Security-Policy": _PAGE_POLICY})


@router.get("/static/examples/template.xlsx", **download(XLSX))
def template_workbook() -> Response:
    """Download a workbook to fill in, with a small example in its sheets."""
    return attachment(template_xlsx(), XLSX, "template.xlsx")


Year = Annotated[int, Query(ge=0, le=1)]


@router.get("/static/examples/town/{table}.csv", include_in_schema=False)
def town_table(table: str, year: Year = 0) -> Response:
    if table not in town.TABLES:
        raise refuse(404, f"The example has no table {quoted(table)}.")
    return attachment(town.town_tables(year)[table], CSV, f"{table}.csv")


@router.get("/static/examples/town/settings.json", include_in_schema=False)
def town_upload_settings(year: Year = 0) -> dict[str, Any]:
    return town.town_settings(year)

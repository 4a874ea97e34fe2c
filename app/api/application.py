"""The API, wired together."""

from importlib.resources import files

from fastapi import APIRouter, Depends, FastAPI, Request
from fastapi.staticfiles import StaticFiles
from fastapi_offline import FastAPIOffline

from app import VERSION
from app.api import instances, jobs, openapi, problems, results, site
from app.api.authentication import Authentication
from app.api.context import Service
from app.api.observability import Observer, new_registry
from app.errors import Refused, quoted, suggestion
from app.schemas.problems import Fault

_DESCRIPTION = (
    "Decide where to add school seats. Post an instance, post a job, poll it, and download the"
    " plan. The examples of `POST /v1/jobs` run as they stand."
)


async def _known_parameters_only(request: Request) -> None:
    """A misspelt filter would otherwise return everything."""
    known = [field.alias for field in request.scope["route"].dependant.query_params]
    for name in request.query_params:
        if name not in known:
            detail = f"The parameter {quoted(name)} is unknown here.{suggestion(name, known)}"
            raise Refused(422, [Fault(detail=detail, parameter=name[:60])])


def create_app(
    service: Service, api_keys: list[str], root_path: str = "", trust_proxy: bool = False
) -> FastAPI:
    app: FastAPI = FastAPIOffline(
        title="Seatplan",
        version=VERSION,
        description=_DESCRIPTION,
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service, app.state.registry = service, new_registry(service.database)
    versioned = APIRouter(
        dependencies=[Depends(_known_parameters_only)],
        responses=problems.documented(401, 403, 422, 503),
    )
    for router in (instances.router, jobs.router, results.router):
        versioned.include_router(router)
    app.include_router(versioned)
    app.include_router(site.router)
    app.mount("/static", StaticFiles(directory=str(files("app") / "web")))
    problems.install(app)
    app.add_middleware(Authentication, keys=api_keys)
    app.add_middleware(Observer, registry=app.state.registry)
    openapi.complete(app)
    return app

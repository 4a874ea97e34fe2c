"""The API, wired together."""

from importlib.resources import files

from fastapi import APIRouter, Depends, FastAPI, Request
from fastapi.staticfiles import StaticFiles
from fastapi_offline import FastAPIOffline

from app import VERSION
from app.api import access, instances, jobs, openapi, problems, results, site, tables
from app.api.auditing import Refusals
from app.api.authentication import Authenticator
from app.api.authorization import admit
from app.api.context import Service
from app.api.observability import Observer, new_registry
from app.api.prefix import PathPrefix
from app.api.waiting import JobWatcher
from app.errors import Refused, quoted, suggestion
from app.schemas.problems import Fault

_DESCRIPTION = (
    "Decide where to add school seats. Post an instance, post a job, poll it, and download the"
    " plan. The examples of `POST /v1/jobs` run as they stand."
)


async def _known_parameters_only(request: Request) -> None:
    """A misspelt filter would otherwise return everything."""
    own = request.scope["route"].dependant
    known = [field.alias for each in (own, *own.dependencies) for field in each.query_params]
    for name in request.query_params:
        if name not in known:
            detail = f"The parameter {quoted(name)} is unknown here.{suggestion(name, known)}"
            raise Refused(
                422, [Fault(detail=detail, parameter=name[:60], code="unknown_parameter")]
            )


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
        dependencies=[Depends(admit)],
    )
    app.state.service, app.state.registry = service, new_registry(service.database)
    app.state.authenticator = Authenticator(service.database, api_keys, trust_proxy)
    app.state.refusals, app.state.watcher = Refusals(service.database), JobWatcher(service.database)
    versioned = APIRouter(
        dependencies=[Depends(_known_parameters_only)],
        responses=problems.documented(401, 403, 422, 503),
    )
    for router in (instances.router, jobs.router, results.router, tables.router, access.router):
        versioned.include_router(router)
    app.include_router(versioned)
    app.include_router(site.router)
    app.mount("/static", StaticFiles(directory=str(files("app") / "web")))
    problems.install(app)
    app.add_middleware(PathPrefix, prefix=root_path)
    app.add_middleware(Observer, registry=app.state.registry)
    openapi.install(app)
    return app

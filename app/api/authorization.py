"""The role that each route needs. Every request passes here before anything of it is read."""

from collections.abc import AsyncIterator
from typing import Annotated

from anyio import to_thread
from fastapi import Depends, Request

from app.api.authentication import stranger
from app.caller import Caller
from app.errors import Refused, refuse
from app.schemas.access import Role

# By the routes' names. A route that is not listed is for admins alone.
_ROUTES: dict[Role | None, str] = {
    None: "live ready page template_workbook town_table town_upload_settings"
    " custom_swagger_ui_html swagger_ui_redirect",
    "viewer": "get_identity metrics list_instances get_instance get_outline list_jobs get_job"
    " get_result get_plan_csv list_tables get_table get_report_html get_report_xlsx",
    "planner": "create_instance preview_instance delete_instance create_job stop_job cancel_job"
    " delete_job get_assignments_csv",
}
_NEEDS = {name: role for role, names in _ROUTES.items() for name in names.split()}


def role_for(route: str) -> Role | None:
    """Return None for a route that is open to all."""
    return _NEEDS.get(route, "admin")


def require(caller: Caller, role: Role) -> None:
    if caller.role is None:
        detail = "Send a valid API key, as 'Authorization: Bearer <key>'."
        raise refuse(401, detail, code="key_needed")
    if not caller.has(role):
        detail = f"This needs a key with the role {role}, and yours has the role {caller.role}."
        raise refuse(403, detail, code="role_needed")


async def admit(request: Request) -> AsyncIterator[Caller]:
    """Let the caller in, and record it if they are refused, here or by the route."""
    route, state, caller = request.scope["route"].name, request.app.state, stranger(request)
    try:
        if role := role_for(route):
            despite_outage = route == "metrics"  # which has to report that very outage
            caller = await to_thread.run_sync(state.authenticator.identify, request, despite_outage)
            require(caller, role)
        yield caller
    except Refused as refusal:
        if refusal.status in (401, 403):
            await state.refusals.record(request, caller, refusal)
        raise


CallerOf = Annotated[Caller, Depends(admit)]

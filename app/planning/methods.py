"""Refuse a method that cannot hold a job's behavior, goal or rules, and name one that can."""

from collections.abc import Iterator

from app.errors import Findings
from app.instance import Outline
from app.planning.admissions import reserves_of
from app.planning.inputs import models_of
from app.schemas.methods import AnnealingMethod
from app.schemas.requests import AnyJob, PlanJob, SearchingJob
from solver.model.strategy import MODELLED_METHODS


def check_method(request: AnyJob, outline: Outline, findings: Findings) -> None:
    if not isinstance(request, SearchingJob):
        return
    method = request.method
    for what in _not_held(request, outline) if method.name in MODELLED_METHODS else ():
        detail = f"The method '{method.name}' cannot hold {what}. Use 'search' or 'enumerate'."
        findings.add(detail, "method", "name", code="method_unsuitable")
    if (
        isinstance(method, AnnealingMethod)
        and method.final_temperature > method.initial_temperature
    ):
        detail = "'final_temperature' must not be above 'initial_temperature'."
        findings.add(detail, "method", "final_temperature", code="settings_conflict")
    if isinstance(request, PlanJob) and request.replications and request.training == "average":
        detail = "Replications need 'sampled' training; the average never varies."
        findings.add(detail, "training", code="settings_conflict")


def _not_held(request: AnyJob, outline: Outline) -> Iterator[str]:
    assert isinstance(request, SearchingJob)
    if request.method.name != "milp" and set(models_of(request)) != {"um"}:
        yield "strategic behavior: it needs fixed lists, so it works under 'um' only"
    if reserves_of(outline, request):
        yield "reserved seats"
    if outline.secured:
        yield "secured places"
    if request.rules.min_use:
        yield "'rules.min_use'"

"""Refuse, when a job is posted, all that can be known then. One function per check."""

from app.errors import Findings, quoted, suggestion
from app.instance import Outline
from app.planning import rules, sizes
from app.planning.defaults import with_defaults
from app.planning.inputs import budgets_of, job_rules, models_of
from app.schemas.methods import AnnealingMethod
from app.schemas.requests import (
    AnyJob,
    EvaluateJob,
    MatchJob,
    PlanJob,
    SearchingJob,
    StudyJob,
    SweepJob,
)
from app.settings import Limits

_NO_REMOVAL = (
    "The instance's supplied chances do not cover removed seats, so none may be removed under"
    " 'ieum' or 'ceum'. Use 'um', or an instance whose chances are estimated."
)


def checked(
    request: AnyJob, outline: Outline, limits: Limits, following: Outline | None = None
) -> AnyJob:
    """Return the request with its defaults filled in, or raise `Refused`."""
    findings = Findings()
    request = with_defaults(request, outline, limits, findings)
    for check in (_behavior, _groups, _growth, _method, _comparison, _own_plans):
        check(request, outline, findings)
    if not isinstance(request, MatchJob):
        rules.check_names(outline, request.rules, findings)
    sizes.check_counts(request, outline, limits, findings)
    findings.raise_any()
    if isinstance(request, SearchingJob):
        _feasibility(request, outline, findings)
        findings.raise_any()
        sizes.check_search(request, outline, limits, findings)
    findings.raise_any()
    return request


def _is_strategic(request: AnyJob) -> bool:
    return any(model != "um" for model in models_of(request))


def _behavior(request: AnyJob, outline: Outline, findings: Findings) -> None:
    if _is_strategic(request) and outline.demand == "ranked_lists":
        findings.add(
            "Strategic behavior needs utilities, and this instance has ranked lists only. Use"
            " 'um', or upload utilities, or coordinates with the distance model.",
            *(("models",) if isinstance(request, StudyJob) else ("behavior", "model")),
        )


def _groups(request: AnyJob, outline: Outline, findings: Findings) -> None:
    for group in sorted(request.objective.group_weights.keys() - set(outline.groups))[:20]:
        detail = f"No student is in the group {quoted(group)}.{suggestion(group, outline.groups)}"
        findings.add(detail, "objective", "group_weights", group)


def _growth(request: AnyJob, outline: Outline, findings: Findings) -> None:
    if getattr(request, "growth", None) and outline.demand != "ranked_lists":
        findings.add("'growth' applies to ranked lists only, whose students are drawn.", "growth")


def _method(request: AnyJob, outline: Outline, findings: Findings) -> None:
    if not isinstance(request, SearchingJob):
        return
    method = request.method
    if method.name in ("asg", "lr") and _is_strategic(request):
        findings.add(
            f"The method '{method.name}' needs fixed lists, so it works under 'um' only. Use"
            " 'search', 'ls', 'sa' or 'milp'.",
            *("method", "name"),
        )
    if (
        isinstance(method, AnnealingMethod)
        and method.final_temperature > method.initial_temperature
    ):
        detail = "'final_temperature' must not be above 'initial_temperature'."
        findings.add(detail, "method", "final_temperature")
    if isinstance(request, PlanJob) and request.replications and request.training == "average":
        findings.add("Replications need 'sampled' training; the average never varies.", "training")


def _comparison(request: AnyJob, outline: Outline, findings: Findings) -> None:
    if isinstance(request, EvaluateJob | StudyJob) and not request.evaluation_scenarios:
        detail = f"A job of kind '{request.kind}' needs evaluation scenarios, and none are left."
        findings.add(detail, "evaluation_scenarios")
    for name in ("budgets", "models"):
        values = getattr(request, name, None) or []
        if len(set(values)) < len(values):
            findings.add(f"A value is repeated in '{name}'.", name)


def _own_plans(request: AnyJob, outline: Outline, findings: Findings) -> None:
    plans: dict[tuple[str, ...], dict[str, int]] = {}
    if isinstance(request, MatchJob):
        plans = {("plan",): request.plan}
    elif isinstance(request, EvaluateJob):
        plans = {("plans", name): plan for name, plan in request.plans.items()}
    schools = outline.schools
    for path, plan in plans.items():
        if not findings.count:
            rules.check_schools(outline, list(plan), findings, *path)
        for school, extra in plan.items():
            if school in schools.number and -extra > schools.capacity[schools.number[school]]:
                findings.add("The plan removes more seats than the school has.", *path, school)
            elif extra < 0 and outline.has_chances and _is_strategic(request):
                findings.add(_NO_REMOVAL, *path, school)


def _feasibility(
    request: PlanJob | SweepJob | StudyJob, outline: Outline, findings: Findings
) -> None:
    least = budgets_of(request)[0]
    path: tuple[str | int, ...] = ("budget",)
    if isinstance(request, SweepJob):
        path = ("budgets", request.budgets.index(least))
    tightest = job_rules(outline, request, least)
    rules.check_conflicts(outline, request.rules, tightest, findings, *path)
    if tightest.low.min() < 0 and outline.has_chances and _is_strategic(request):
        findings.add(_NO_REMOVAL, "rules", "min_extra")

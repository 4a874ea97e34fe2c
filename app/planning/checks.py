"""Refuse, when a job is posted, all that can be known then. One function per check."""

from app.errors import Findings, quoted, suggestion
from app.instance import Outline
from app.planning import rules, sizes
from app.planning.admissions import check_reserves
from app.planning.defaults import with_defaults
from app.planning.inputs import budgets_of, job_rules, models_of
from app.planning.methods import check_method
from app.schemas.requests import (
    AnyJob,
    BacktestJob,
    EvaluateJob,
    MatchJob,
    PlanJob,
    SearchingJob,
    StudyJob,
    SweepJob,
    TradeoffJob,
)
from app.settings import Limits

_WIDEST_WEIGHTS = 1000
_NO_REMOVAL = (
    "The instance's supplied chances do not cover removed seats, so none may be removed under"
    " 'ieum' or 'ceum'. Use 'um', or an instance whose chances are estimated."
)


def checked(
    request: AnyJob, outline: Outline, limits: Limits, following: Outline | None = None
) -> AnyJob:
    """Return the request with its defaults filled in, or raise `Refused`.

    `following` is the next year of a backtest.
    """
    findings = Findings()
    request = with_defaults(request, outline, limits, findings)
    for check in (_groups, _next_year, _budget, _tradeoff, _comparison, _own_plans):
        check(request, outline, findings)
    check_reserves(request, outline, findings)
    check_method(request, outline, findings)
    _both_years(request, outline, following, findings)
    if not isinstance(request, MatchJob):
        rules.check_names(outline, request.rules, findings)
    sizes.check_counts(request, outline, limits, findings)
    findings.raise_any()
    _budget_unit(request, outline, findings)
    if isinstance(request, SearchingJob):
        _feasibility(request, outline, findings)
        findings.raise_any()
        sizes.check_search(request, outline, limits, findings)
    findings.raise_any()
    return request


def _is_strategic(request: AnyJob) -> bool:
    return any(model != "um" for model in models_of(request))


def _groups(request: AnyJob, outline: Outline, findings: Findings) -> None:
    for group in sorted(request.objective.group_weights.keys() - set(outline.groups))[:20]:
        detail = f"No student is in the group {quoted(group)}.{suggestion(group, outline.groups)}"
        findings.add(detail, "objective", "group_weights", group, code="unknown_group")
    weights = [1.0, *filter(None, request.objective.group_weights.values())]
    if request.objective.goal != "rank" and max(weights) > _WIDEST_WEIGHTS * min(weights):
        detail = (
            f"Under this goal no weight may be more than {_WIDEST_WEIGHTS:,} times another, or rank"
            " would do more than break ties. A group that is not named weighs 1."
        )
        findings.add(detail, "objective", "group_weights", code="settings_conflict")


def _next_year(request: AnyJob, outline: Outline, findings: Findings) -> None:
    if isinstance(request, MatchJob):
        return
    if outline.demand != "ranked_lists":
        stated = request.growth, request.drift, request.resampling == "weighted"
        for name, value in zip(("growth", "drift", "resampling"), stated, strict=True):
            if value:
                detail = f"'{name}' applies to ranked lists only, whose students are drawn."
                findings.add(detail, name, code="needs_ranked_lists")
    elif isinstance(request.growth, dict):
        for area in sorted(request.growth.keys() - set(outline.areas))[:20]:
            detail = f"Nobody is in the area {quoted(area)}.{suggestion(area, outline.areas)}"
            findings.add(detail, "growth", area, code="unknown_area")


def _budget(request: AnyJob, outline: Outline, findings: Findings) -> None:
    if not isinstance(request, PlanJob):
        return
    if request.budget is None and request.target is None:
        findings.add("A plan needs a 'budget', or else a 'target'.", "budget", code="missing_field")
    elif request.budget is not None and request.target:
        detail = "Give a 'budget' or a 'target', not both."
        findings.add(detail, "target", code="settings_conflict")
    elif request.target:
        _refuse_fields(request, "a 'target', which has no fixed budget", findings)
        if request.replications:
            detail = "Replications need a fixed 'budget', not a 'target'."
            findings.add(detail, "replications", code="settings_conflict")


def _tradeoff(request: AnyJob, outline: Outline, findings: Findings) -> None:
    if isinstance(request, TradeoffJob):
        _refuse_fields(request, "a trade-off, which varies the objective itself", findings)
        chosen = request.objective.goal != "rank", request.objective.unassigned_cost is not None
        for name, stated in zip(("goal", "unassigned_cost"), chosen, strict=True):
            if stated:
                detail = f"A trade-off varies '{name}' itself. Leave it out, or post a plan."
                findings.add(detail, "objective", name, code="settings_conflict")


def _refuse_fields(request: SearchingJob, what: str, findings: Findings) -> None:
    for path, value in (
        (("certify",), request.certify),
        (("objective", "cost_weight"), request.objective.cost_weight),
    ):
        if value:
            detail = f"'{path[-1]}' does not go with {what}. Post a plan with a 'budget' for that."
            findings.add(detail, *path, code="settings_conflict")


def _both_years(
    request: AnyJob, outline: Outline, following: Outline | None, findings: Findings
) -> None:
    if not isinstance(request, BacktestJob) or following is None:
        return
    for field, year in (("instance_id", outline), ("next_instance_id", following)):
        if year.demand != "ranked_lists":
            detail = "A backtest needs the ranked lists that families really handed in."
            findings.add(detail, field, code="needs_ranked_lists")
    if request.next_instance_id == request.instance_id:
        detail = "This is the year that the plan is made on. A backtest needs another one."
        findings.add(detail, "next_instance_id", code="settings_conflict")


def _budget_unit(request: AnyJob, outline: Outline, findings: Findings) -> None:
    if isinstance(request, MatchJob) or request.budget_unit is None:
        return
    stated, number = request.rules, outline.schools.number
    prices = [(number[school], each.unit_cost) for school, each in stated.schools.items()]
    prices = [(c, price) for c, price in prices if price]
    if request.budget_unit == "money":
        if not (stated.unit_cost or prices or any(outline.schools.unit_cost)):
            detail = "A budget in money needs prices. Set 'rules.unit_cost'."
            findings.add(detail, "budget_unit", code="settings_conflict")
        return
    cost = job_rules(outline, request).unit_cost
    if any(cost[c] != price for c, price in prices) or stated.unit_cost not in (None, *cost):
        detail = (
            f"A budget in {request.budget_unit} sets the cost of a unit. Leave 'unit_cost' out."
        )
        findings.add(detail, "budget_unit", code="settings_conflict")


def _comparison(request: AnyJob, outline: Outline, findings: Findings) -> None:
    if isinstance(request, EvaluateJob | StudyJob) and request.evaluation_scenarios == 0:
        detail = f"A job of kind '{request.kind}' needs evaluation scenarios, and none are left."
        findings.add(detail, "evaluation_scenarios", code="too_few_scenarios")
    for name in ("budgets", "models"):
        values = getattr(request, name, None) or []
        if len(set(values)) < len(values):
            findings.add(f"A value is repeated in '{name}'.", name, code="repeated_value")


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
                detail = "The plan removes more seats than the school has."
                findings.add(detail, *path, school, code="rules_conflict")
            elif extra < 0 and outline.has_chances and _is_strategic(request):
                findings.add(_NO_REMOVAL, *path, school, code="chances_missing")


def _feasibility(request: AnyJob, outline: Outline, findings: Findings) -> None:
    assert isinstance(request, SearchingJob)
    least = min(budgets_of(request), default=None)
    path: tuple[str | int, ...] = ("budget",)
    if isinstance(request, SweepJob):
        path = ("budgets", request.budgets.index(min(request.budgets)))
    tightest = job_rules(outline, request, least)
    rules.check_conflicts(outline, request.rules, tightest, findings, *path)
    if tightest.low.min() < 0 and outline.has_chances and _is_strategic(request):
        findings.add(_NO_REMOVAL, "rules", "min_extra", code="chances_missing")

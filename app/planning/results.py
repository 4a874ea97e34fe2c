"""A job's result as far as its searches give it, before any evaluation."""

from typing import Any

from app.instance import Outline
from app.planning.inputs import budgets_of, job_rules
from app.planning.parts import MAIN_SEARCH, Searches, SearchResult, budget_name, study_searches
from app.planning.plans import plan_rows, seats_of, site_rows, spent_on
from app.schemas.requests import AnyJob, BacktestJob, StudyJob, SweepJob, TradeoffJob
from app.schemas.results import (
    UNITS,
    AnyResult,
    BacktestResult,
    PlanResult,
    StudyPlan,
    StudyResult,
    SweepPoint,
    SweepResult,
    TradeoffPoint,
    TradeoffResult,
)
from solver.model.rules import Rules


def heading(request: AnyJob, rules: Rules) -> dict[str, Any]:
    """Return the fields that every result begins with."""
    goal = request.objective.goal
    counted = "classes" if (rules.unit_cost == 1).all() else "money"
    counted = "seats" if (rules.unit_cost == rules.seats_per_unit).all() else counted
    units = {"unit": UNITS[goal], "budget_unit": getattr(request, "budget_unit", None) or counted}
    return {"final": False, "warnings": [], "goal": goal} | units


def unevaluated(request: AnyJob, outline: Outline, searches: Searches) -> AnyResult | None:
    """Return None if the searches give no plan."""
    rules = job_rules(outline, request)

    def fields(found: SearchResult) -> dict[str, Any]:
        extra_seats = seats_of(outline, found.plan)
        return heading(request, rules) | {
            "plan": plan_rows(outline, rules, extra_seats),
            "spent": spent_on(rules, extra_seats),
            "sites": site_rows(outline, rules, extra_seats),
            "training": found.training,
            "evaluation": None,
            "warnings": list(found.warnings),
            "warning_codes": list(found.warning_codes),
        }

    if not searches:
        return None
    if isinstance(request, SweepJob):
        points = [
            SweepPoint(budget=budget, marginal_gain=None, **fields(searches[name]))
            for budget in budgets_of(request)
            if (name := budget_name(budget)) in searches
        ]
        return SweepResult(points=points, **heading(request, rules))
    if isinstance(request, TradeoffJob):
        plans = [
            TradeoffPoint(objective=each.objective, **fields(each)) for each in searches.values()
        ]
        return TradeoffResult(points=plans, **heading(request, rules))
    if isinstance(request, StudyJob):
        study = StudyResult(**heading(request, rules))
        for name, (model, training) in study_searches(request).items():
            if name in searches:
                result = PlanResult(**fields(searches[name]))
                details = StudyPlan(spent=result.spent, training=result.training, evaluations={})
                study.plans.setdefault(model, {})[training] = result.plan
                study.details.setdefault(model, {})[training] = details
                study.warn(*(notice.about(name) for notice in result.notices))
        return study
    if MAIN_SEARCH not in searches:
        return None
    kind = BacktestResult if isinstance(request, BacktestJob) else PlanResult
    return kind(**fields(searches[MAIN_SEARCH]))

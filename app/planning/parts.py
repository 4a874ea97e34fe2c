"""A job's parts, and the plans that they hand on.

The searches of a study, and a plan's replications, are independent, so any worker can take each.
The final part waits for them, evaluates, and makes the result.
"""

from typing import get_args

from pydantic import BaseModel

from app.instance import Outline
from app.planning.inputs import budgets_of, job_rules, models_of
from app.planning.rules import plan_rows, seats_of, spent_on
from app.schemas.requests import AnyJob, PlanJob, StudyJob, SweepJob
from app.schemas.results import (
    AnyResult,
    PlanResult,
    StudyPlan,
    StudyResult,
    SweepPoint,
    SweepResult,
    TrainingFigures,
)
from solver.model.problem import Model, Training

FINAL, MAIN_SEARCH = "final", "plan"
TRAININGS: tuple[Training, ...] = get_args(Training)


class SearchResult(BaseModel):
    """The outcome of one search, or its best so far."""

    plan: dict[str, int]
    training: TrainingFigures
    rules_of_thumb: dict[str, dict[str, int]] = {}
    warnings: list[str] = []


Stages = list[list[str]]  # the names of parts; those of one stage can run side by side
Searches = dict[str, SearchResult]  # by the search's name


def study_searches(request: StudyJob) -> dict[str, tuple[Model, Training]]:
    return {f"{m}/{training}": (m, training) for m in models_of(request) for training in TRAININGS}


def replication_searches(request: PlanJob) -> dict[str, int]:
    return {f"replication {r}": r for r in range(1, (request.replications or 0) + 1)}


def budget_name(budget: float) -> str:
    return repr(float(budget)).removesuffix(".0")


def most_searches(request: AnyJob) -> int:
    """Return how many time limits one part may use up."""
    return len(request.budgets) if isinstance(request, SweepJob) else 1


def stages_of(request: AnyJob, outline: Outline) -> Stages:
    if isinstance(request, StudyJob):
        return [[*study_searches(request)], [FINAL]]
    if isinstance(request, PlanJob) and request.replications:
        return [[MAIN_SEARCH, *replication_searches(request)], [FINAL]]
    return [[FINAL]]


def unevaluated(request: AnyJob, outline: Outline, searches: Searches) -> AnyResult | None:
    """Return the result as far as these searches give it, or None if they give no plan."""
    rules = job_rules(outline, request)

    def plan_result(found: SearchResult) -> PlanResult:
        extra_seats = seats_of(outline, found.plan)
        return PlanResult(
            final=False,
            plan=plan_rows(outline, rules, extra_seats),
            spent=spent_on(rules, extra_seats),
            training=found.training,
            evaluation=None,
            warnings=list(found.warnings),
        )

    if not searches:
        return None
    if isinstance(request, SweepJob):
        points = [
            SweepPoint(budget=budget, marginal_gain=None, **dict(plan_result(searches[name])))
            for budget in budgets_of(request)
            if (name := budget_name(budget)) in searches
        ]
        return SweepResult(final=False, warnings=[], points=points)
    if isinstance(request, StudyJob):
        study = StudyResult(final=False, warnings=[])
        for name, (model, training) in study_searches(request).items():
            if name in searches:
                result = plan_result(searches[name])
                details = StudyPlan(spent=result.spent, training=result.training, evaluations={})
                study.plans.setdefault(model, {})[training] = result.plan
                study.details.setdefault(model, {})[training] = details
                study.warnings += [f"{name}: {warning}" for warning in result.warnings]
        return study
    return plan_result(searches[MAIN_SEARCH]) if MAIN_SEARCH in searches else None

"""A job's parts, in stages, and the plans that they hand on.

Any worker can take any part of a stage. The final part makes the result, and does all the steps
that have no part of their own. So a small job, which has only that part, gets the same result.
"""

from typing import Any, get_args

from pydantic import BaseModel

from app.instance import Outline
from app.planning.inputs import budgets_of, has_strategy, job_rules, models_of
from app.planning.plans import plan_rows, seats_of, site_rows, spent_on
from app.schemas.requests import (
    AnyJob,
    BacktestJob,
    EvaluateJob,
    MatchJob,
    PlanJob,
    StudyJob,
    SweepJob,
    TradeoffJob,
)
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
    TrainingFigures,
)
from app.schemas.warnings import Warned
from solver.model.problem import BATCHES, Model, Training
from solver.model.rules import Rules

FINAL, MAIN_SEARCH, CHANCES, RIVALS = "final", "plan", "chances", "rivals"
BATCH_NAMES = [f"evaluation {b}" for b in range(1, BATCHES + 1)]
TRAININGS: tuple[Training, ...] = get_args(Training)
TRADEOFF_POINTS, TRADEOFF_SEARCHES, TARGET_SEARCHES = 5, 8, 16

_LARGE = 100_000  # options, from which on an evaluation is worth spreading; a search, at a tenth


class SearchResult(Warned, BaseModel):
    """The outcome of one search, or its best so far."""

    warnings: list[str] = []
    plan: dict[str, int]
    training: TrainingFigures
    rules_of_thumb: dict[str, dict[str, int]] = {}
    left_out: dict[str, int] = {}
    objective: dict[str, Any] = {}  # of a trade-off's point


Stages = list[list[str]]  # the names of parts; those of one stage can run side by side
Searches = dict[str, SearchResult]  # by the search's name


def study_searches(request: StudyJob) -> dict[str, tuple[Model, Training]]:
    return {f"{m}/{training}": (m, training) for m in models_of(request) for training in TRAININGS}


def replication_searches(request: AnyJob) -> dict[str, int]:
    count = getattr(request, "replications", None) or 0
    return {f"replication {r}": r for r in range(1, count + 1)}


def budget_name(budget: float) -> str:
    return repr(float(budget)).removesuffix(".0")


def is_evaluated(request: AnyJob) -> bool:
    return not isinstance(request, MatchJob) and request.evaluation_scenarios != 0


def has_forecast(request: AnyJob) -> bool:
    return is_evaluated(request) and getattr(request, "forecast", False)


def rehearsal_names(request: AnyJob, outline: Outline) -> list[str]:
    """Small markets are noisier, and cheaper to rehearse."""
    if not has_forecast(request) or outline.demand != "ranked_lists":
        return []
    return [f"rehearsal {r}" for r in range(1, 4 if outline.options >= _LARGE else 5)]


def most_searches(request: AnyJob) -> int:
    """Return how many time limits one part may use up."""
    if isinstance(request, SweepJob):
        return len(request.budgets)
    if request.kind == "tradeoff":
        return TRADEOFF_SEARCHES
    return TARGET_SEARCHES if getattr(request, "target", None) else 1


def stages_of(request: AnyJob, outline: Outline) -> Stages:
    # A target's searches, rehearsals and evaluations each depend on the one before.
    if isinstance(request, MatchJob) or (isinstance(request, PlanJob) and request.target):
        return [[FINAL]]
    size = outline.options * (1 if isinstance(request, EvaluateJob) else 10)
    spread = size >= _LARGE and is_evaluated(request)
    if isinstance(request, StudyJob):
        searches = list(study_searches(request))
    elif spread:
        own = (
            [RIVALS] * has_forecast(request) if isinstance(request, EvaluateJob) else [MAIN_SEARCH]
        )
        # One rehearsal goes first, so that a search that is stopped still gets a forecast.
        rehearsals = rehearsal_names(request, outline)
        searches = [*rehearsals[:1], *own, *replication_searches(request), *rehearsals[1:]]
    elif replications := replication_searches(request):
        searches = [MAIN_SEARCH, *replications]
    else:
        return [[FINAL]]
    chances = [CHANCES] if has_strategy(request, outline) and not outline.has_chances else []
    return [stage for stage in (chances, searches, BATCH_NAMES * spread, [FINAL]) if stage]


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

"""A job's parts, in stages, and the plans that they hand on.

Any worker can take any part of a stage. The final part makes the result, and does all the steps
that have no part of their own. So a small job, which has only that part, gets the same result.
"""

from typing import Any, get_args

from pydantic import BaseModel

from app.instance import Outline
from app.planning.inputs import has_strategy, models_of
from app.schemas.requests import (
    AnyJob,
    EvaluateJob,
    MatchJob,
    PlanJob,
    StudyJob,
    SweepJob,
)
from app.schemas.results import (
    TrainingFigures,
)
from app.schemas.warnings import Warned
from solver.model.problem import BATCHES, Model, Training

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


def estimates_chances(request: AnyJob, outline: Outline) -> bool:
    return has_strategy(request, outline) and not outline.has_chances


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
    chances = [CHANCES] if estimates_chances(request, outline) else []
    return [stage for stage in (chances, searches, BATCH_NAMES * spread, [FINAL]) if stage]

"""A checked request as the solver's inputs."""

import numpy as np

from app.instance import Instance, Outline
from app.planning.rules import rules_of
from app.schemas import requests
from app.schemas.requests import (
    AnyJob,
    MatchJob,
    PlanJob,
    SearchingJob,
    SingleBehaviorJob,
    StudyJob,
    SweepJob,
)
from app.settings import Limits
from solver.model.problem import Behavior, Model, Objective, Problem, Sampling, Training
from solver.model.rules import Rules
from solver.model.strategy import METHODS, Strategy


def models_of(request: AnyJob) -> list[Model]:
    return (request.models or []) if isinstance(request, StudyJob) else [request.behavior.model]


def budgets_of(request: AnyJob) -> list[float]:
    if isinstance(request, SweepJob):
        return sorted(request.budgets)
    return [request.budget or 0] if isinstance(request, PlanJob | StudyJob) else []


def job_rules(outline: Outline, request: AnyJob, budget: float | None = None) -> Rules:
    """Return the rules at this budget, by default the job's largest."""
    stated = requests.Rules() if isinstance(request, MatchJob) else request.rules
    return rules_of(outline, stated, max([0, *budgets_of(request)]) if budget is None else budget)


def problem_of(
    instance: Instance,
    request: AnyJob,
    model: Model | None = None,
    training: Training | None = None,
    replication: int = 0,
) -> Problem:
    stated = request.objective
    weights = [stated.group_weights.get(group, 1.0) for group in instance.outline.groups]
    return Problem(
        market=instance.market,
        behavior=Behavior(model or models_of(request)[0], request.behavior.list_limit),
        objective=Objective(
            stated.unassigned_cost or 0.0, np.array([*weights, 1.0]), stated.cost_weight
        ),
        sampling=Sampling(
            training=training
            or (request.training if isinstance(request, SingleBehaviorJob) else "sampled"),
            scenarios=request.scenarios or 1,
            evaluation_scenarios=getattr(request, "evaluation_scenarios", None) or 0,
            seed=request.seed,
            growth=getattr(request, "growth", None) or 0.0,
            replication=replication,
        ),
    )


def strategy_of(request: SearchingJob, limits: Limits) -> Strategy:
    return Strategy(
        method=METHODS[request.method.name](**request.method.model_dump(exclude={"name"})),
        time_limit=request.time_limit or Strategy.time_limit,
        certify=request.certify,
        max_model_size=limits.max_model_size,
    )

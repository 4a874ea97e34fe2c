"""A checked request as the solver's inputs."""

from dataclasses import replace

import numpy as np

from app.instance import Instance, Outline
from app.planning.admissions import admissions_of
from app.planning.rules import rules_of
from app.schemas import requests
from app.schemas.requests import (
    AnyJob,
    MatchJob,
    SearchingJob,
    StudyJob,
    SweepJob,
)
from app.settings import Limits
from solver.model.problem import Behavior, Model, Objective, Problem, Sampling
from solver.model.rules import Rules
from solver.model.strategy import METHODS, Strategy


def models_of(request: AnyJob) -> list[Model]:
    return (request.models or []) if isinstance(request, StudyJob) else [request.behavior.model]


def has_strategy(request: AnyJob, outline: Outline) -> bool:
    """Whether some of the job's students choose their lists by their chances."""
    return outline.is_bound_by(request.behavior.list_limit) and set(models_of(request)) != {"um"}


def budgets_of(request: AnyJob) -> list[float]:
    if isinstance(request, SweepJob):
        return sorted(request.budgets)
    budget: float | None = getattr(request, "budget", None)
    return [] if budget is None else [budget]


def most_growth(request: requests.Job) -> float:
    growth = getattr(request, "growth", None) or 0.0
    return max(0.0, *growth.values()) if isinstance(growth, dict) else growth


def job_rules(outline: Outline, request: AnyJob, budget: float | None = None) -> Rules:
    """Return the rules at this budget, by default the job's largest.

    For a target, that is the cost of a seat for every application, at the dearest price.
    """
    if isinstance(request, MatchJob):
        return rules_of(outline, requests.Rules(), 0)
    largest = max([0, *budgets_of(request)])
    rules = rules_of(
        outline, request.rules, largest if budget is None else budget, request.budget_unit
    )
    if budget is None and getattr(request, "target", None):
        seats = outline.options * (1 + most_growth(request)) + rules.seats_per_unit.sum()
        dearest = float((rules.unit_cost / rules.seats_per_unit).max())
        return replace(rules, budget=rules.spent(rules.rest) + dearest * seats)
    return rules


def problem_of(instance: Instance, request: AnyJob) -> Problem:
    """A study has several; this is the one for its first model and sampled training."""
    stated, outline = request.objective, instance.outline
    weights = np.array([*(stated.group_weights.get(group, 1.0) for group in outline.groups), 1.0])
    growth = getattr(request, "growth", None) or 0.0
    if isinstance(growth, dict):
        growth = np.array([*(growth.get(area, 0.0) for area in outline.areas), 0.0])
    return Problem(
        market=instance.market,
        behavior=Behavior(models_of(request)[0], request.behavior.list_limit),
        objective=Objective(
            stated.unassigned_cost or 0.0, weights, stated.cost_weight, stated.goal
        ),
        sampling=Sampling(
            training=getattr(request, "training", "sampled"),
            scenarios=request.scenarios or 1,
            seed=request.seed,
            growth=growth,
            drift=getattr(request, "drift", None) or 0.0,
            resampling=getattr(request, "resampling", None) or "plain",
        ),
        admissions=admissions_of(instance, request),
    )


def strategy_of(request: SearchingJob, limits: Limits) -> Strategy:
    return Strategy(
        method=METHODS[request.method.name](**request.method.model_dump(exclude={"name"})),
        time_limit=request.time_limit or Strategy.time_limit,
        certify=request.certify,
        max_model_size=limits.max_model_size,
        explained=request.evaluation_scenarios != 0,
    )

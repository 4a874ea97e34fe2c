"""Fill in the defaults that depend on the instance."""

from typing import Any

from app.errors import Findings
from app.instance import Outline
from app.schemas.requests import (
    AnyJob,
    EvaluateJob,
    MatchJob,
    PlanJob,
    SearchingJob,
    SingleBehaviorJob,
    StudyJob,
)
from app.settings import Limits
from solver.model.problem import MOST_EVALUATION_SCENARIOS, USUAL_DRIFT, Sampling
from solver.model.strategy import MODELLED_METHODS, Strategy


def samples_training(request: AnyJob) -> bool:
    if isinstance(request, SingleBehaviorJob):
        return request.training == "sampled"
    return isinstance(request, StudyJob)


def with_defaults(request: AnyJob, outline: Outline, limits: Limits, findings: Findings) -> AnyJob:
    """`evaluation_scenarios` stays unset where their number follows from the precision."""
    values: dict[str, Any] = {
        "scenarios": min(Sampling.scenarios, limits.max_scenarios),
        "time_limit": min(Strategy.time_limit, limits.max_time_limit),
        "models": ["um", "ceum", "ieum"],
    }
    modelled = isinstance(request, SearchingJob) and request.method.name in MODELLED_METHODS
    if outline.demand == "ranked_lists":
        values |= {"drift": USUAL_DRIFT, "resampling": "weighted"}
        binds = outline.is_bound_by(request.behavior.list_limit)
        if not binds or modelled:  # all three would be the same, or the method needs fixed lists
            values["models"] = ["um"]
    if outline.scenarios:
        most = values | {"evaluation_scenarios": most_evaluation_scenarios(limits)}
        values |= _share_tables(request, outline.scenarios, most, findings)
    elif not samples_training(request):
        values["scenarios"] = None
    changes = {name: value for name, value in values.items() if getattr(request, name, "") is None}
    if getattr(request, "target", None) and "goal" not in request.objective.model_fields_set:
        changes["objective"] = request.objective.model_copy(update={"goal": "places"})
    if modelled and isinstance(request, SearchingJob):
        changes["rules"] = request.rules.model_copy(
            update={"min_use": request.rules.min_use or 0.0}
        )
    return request.model_copy(update=changes)


def most_evaluation_scenarios(limits: Limits) -> int:
    return min(MOST_EVALUATION_SCENARIOS, limits.max_evaluation_scenarios)


def _share_tables(
    request: AnyJob, tables: int, most: dict[str, Any], findings: Findings
) -> dict[str, int | None]:
    """Training takes the first tables and evaluation the last, and they never overlap."""
    blocks = 1 + (request.replications or 0 if isinstance(request, PlanJob) else 0)
    fresh = 0 if isinstance(request, MatchJob) else request.evaluation_scenarios
    usual = min(most["scenarios"], min(tables // 2, tables - (fresh or 0)) // blocks)
    training = request.scenarios or max(usual, 0 if isinstance(request, EvaluateJob) else 1)
    left = tables - blocks * training
    if left < (fresh or 0):
        samples = f" in each of {blocks} samples" if blocks > 1 else ""
        findings.add(
            f"The instance has {tables:,} scenarios, too few for {training:,} in training{samples}"
            f" and {fresh or 0:,} in evaluation, which must not overlap.",
            "scenarios" if left < 0 else "evaluation_scenarios",
            code="too_few_scenarios",
        )
    evaluation = max(0, min(most["evaluation_scenarios"], left))
    return {"scenarios": training or None, "evaluation_scenarios": evaluation}

"""Fill in the defaults that depend on the instance."""

from typing import Any

from app.errors import Findings
from app.instance import Outline
from app.schemas.requests import (
    AnyJob,
    EvaluateJob,
    MatchJob,
    PlanJob,
    SingleBehaviorJob,
    StudyJob,
)
from app.settings import Limits
from solver.model.problem import Sampling
from solver.model.strategy import Strategy


def samples_training(request: AnyJob) -> bool:
    if isinstance(request, SingleBehaviorJob):
        return request.training == "sampled"
    return isinstance(request, StudyJob)


def with_defaults(request: AnyJob, outline: Outline, limits: Limits, findings: Findings) -> AnyJob:
    values: dict[str, Any] = {
        "scenarios": min(Sampling.scenarios, limits.max_scenarios),
        "evaluation_scenarios": min(Sampling.evaluation_scenarios, limits.max_evaluation_scenarios),
        "time_limit": min(Strategy.time_limit, limits.max_time_limit),
        "models": ["um"] if outline.demand == "ranked_lists" else ["um", "ceum", "ieum"],
    }
    if outline.scenarios:
        values |= _share_tables(request, outline.scenarios, values, findings)
    elif not samples_training(request):
        values["scenarios"] = None
    unset = {name for name in values if getattr(request, name, "") is None}
    return request.model_copy(update={name: values[name] for name in unset})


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
        )
    evaluation = max(0, min(most["evaluation_scenarios"], left))
    return {"scenarios": training or None, "evaluation_scenarios": evaluation}

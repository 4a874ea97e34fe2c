"""Fill in the defaults that depend on the instance, and say which settings have no effect."""

from typing import Any

from app.errors import Findings, counted
from app.instance import Outline
from app.planning.inputs import job_rules, models_of
from app.schemas.instances import SchoolRules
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
from solver.methods.settings import Strategy
from solver.problem import Sampling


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


def idle_settings(request: AnyJob, outline: Outline) -> list[str]:
    """Return warnings for settings that are valid, but change nothing in this job."""
    warnings, limit = [], request.behavior.list_limit
    if request.scenarios and not outline.scenarios and not samples_training(request):
        warnings.append("'scenarios' has no effect, because this job samples none for training.")
    if set(models_of(request)) != {"um"} and (limit is None or limit >= outline.longest_list):
        warnings.append(
            "Students may list all their options, so strategic behavior is the same as truthful."
            " Set a lower behavior.list_limit to tell them apart."
        )
    if request.objective.unassigned_cost is not None and request.objective.unassigned_cost <= 1:
        warnings.append("'unassigned_cost' has no effect: it counts only above list length + 1.")
    if isinstance(request, StudyJob) and request.objective.cost_weight:
        warnings.append(
            "'cost_weight' shapes the plans, but their losses count total rank alone, so a plan"
            " that spends more looks better. Compare each plan's 'spending_charge' too."
        )
    if isinstance(request, MatchJob):
        if request.objective.cost_weight:
            warnings.append("'cost_weight' has no effect on a match.")
        return warnings
    if not request.evaluation_scenarios:
        warnings.append(
            "There are no evaluation scenarios. The training objective flatters the plan, which"
            " was chosen to lower it."
        )
        if request.growth and not samples_training(request):
            warnings.append("'growth' has no effect: the average scenario is the lists as given.")
    for name in SchoolRules.model_fields:
        general = getattr(request.rules, name)
        own = sum(value not in (None, general) for value in getattr(outline.schools, name))
        if general is not None and own:
            warnings.append(
                f"'rules.{name}' does not hold at {counted(own, 'school')} for which the instance"
                " has its own value. Only 'rules.schools' overrides that."
            )
    rules = job_rules(outline, request)
    if isinstance(request, SearchingJob) and rules.budget and not rules.room(rules.low).any():
        warnings.append("The rules leave no choice: no school can get a further unit.")
    return warnings

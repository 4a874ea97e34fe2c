"""Warnings for settings that are valid, but do less than they seem to."""

import math
from collections.abc import Iterator

from app.errors import counted, quoted
from app.instance import Outline
from app.planning.defaults import samples_training
from app.planning.inputs import job_rules, models_of
from app.schemas.instances import SchoolRules
from app.schemas.requests import AnyJob, EvaluatedJob, MatchJob, SearchingJob, StudyJob


def request_warnings(request: AnyJob, outline: Outline) -> Iterator[str]:
    if request.scenarios and not outline.scenarios and not samples_training(request):
        yield "'scenarios' has no effect, because this job samples none for training."
    longest = min(outline.longest_list, request.behavior.list_limit or outline.longest_list)
    if set(models_of(request)) != {"um"} and longest == outline.longest_list:
        yield (
            "Students may list all their options, so strategic behavior is the same as truthful."
            " Set a lower behavior.list_limit to tell them apart."
        )
    yield from _of_the_objective(request, longest)
    if isinstance(request, MatchJob):
        return
    yield from _of_the_scenarios(request)
    yield from _of_the_rules(request, outline)
    rules = job_rules(outline, request)
    if isinstance(request, SearchingJob) and rules.budget and not rules.room(rules.low).any():
        yield "The rules leave no choice: no school can get a further unit."


def _of_the_objective(request: AnyJob, longest_list: int) -> Iterator[str]:
    cost = request.objective.unassigned_cost
    if cost is not None and cost <= longest_list + 1:
        whom = f" on those who list {math.ceil(cost - 1)} or more schools" if cost > 1 else ""
        yield f"'unassigned_cost' has no effect{whom}: it counts only above list length + 1."
    if isinstance(request, StudyJob) and request.objective.cost_weight:
        yield (
            "'cost_weight' shapes the plans, but their losses count total rank alone, so a plan"
            " that spends more looks better. Compare each plan's 'spending_charge' too."
        )
    if isinstance(request, MatchJob) and request.objective.cost_weight:
        yield "'cost_weight' has no effect on a match."


def _of_the_scenarios(request: EvaluatedJob) -> Iterator[str]:
    if not request.evaluation_scenarios:
        yield (
            "There are no evaluation scenarios. The training objective flatters the plan, which"
            " was chosen to lower it."
        )
    if isinstance(request.growth, float) and request.growth >= 1:
        yield f"'growth' makes {request.growth:.0%} more students. For 5% more, it is 0.05."
    if request.growth and isinstance(request, StudyJob):
        yield (
            "'growth' has no effect on the plan for the average scenario, which is the lists as"
            " given. So VSS includes the cost of overlooking growth, besides that of uncertainty."
        )
    elif request.growth and getattr(request, "training", None) == "average":
        yield "'growth' has no effect on the plan: the average scenario is the lists as given."


def _of_the_rules(request: EvaluatedJob, outline: Outline) -> Iterator[str]:
    stated, schools = request.rules, outline.schools
    for name in SchoolRules.model_fields:
        general = getattr(stated, name)
        own = sum(value not in (None, general) for value in getattr(schools, name))
        if general is not None and own:
            yield (
                f"'rules.{name}' does not hold at {counted(own, 'school')} for which the instance"
                " has its own value. Only 'rules.schools' overrides that."
            )
    priced = {school for school, rules in stated.schools.items() if rules.unit_cost}
    blank = [c for c, cost in zip(schools.id, schools.unit_cost, strict=True) if cost is None]
    unpriced = [school for school in blank if school not in priced]
    if unpriced and len(blank) < len(schools.id) and stated.unit_cost is None:
        yield (
            f"The instance has prices, but none for {counted(len(unpriced), 'school')}, such as"
            f" {quoted(unpriced[0])}. A unit there costs 1, unless 'rules.unit_cost' is set."
        )

"""Warnings for settings that are valid, but do less than they seem to."""

import math
from collections.abc import Iterator

from app.errors import counted, quoted, suggestion
from app.instance import Outline
from app.planning.admissions import reserves_of
from app.planning.defaults import samples_training
from app.planning.inputs import has_strategy, job_rules, models_of, most_growth
from app.planning.parts import has_forecast
from app.planning.rules import removable_seats
from app.schemas.instances import SchoolRules
from app.schemas.requests import AnyJob, EvaluatedJob, MatchJob, SearchingJob, StudyJob
from solver.model.problem import USUAL_DRIFT
from solver.model.strategy import MODELLED_METHODS
from solver.runtime.notice import Notice


def request_warnings(request: AnyJob, outline: Outline) -> Iterator[Notice]:
    if request.scenarios and not outline.scenarios and not samples_training(request):
        yield _no_effect("'scenarios' has no effect, because this job samples none for training.")
    longest = min(outline.longest_list, request.behavior.list_limit or outline.longest_list)
    if set(models_of(request)) != {"um"} and not has_strategy(request, outline):
        yield Notice(
            "list_limit_never_binds",
            "Students may list all their options, so strategic behavior is the same as truthful."
            " Set a lower behavior.list_limit to tell them apart.",
        )
    yield from _of_the_objective(request, outline, longest)
    yield from _of_the_reserves(request, outline)
    yield from _of_secured_seats(request, outline)
    if isinstance(request, MatchJob):
        return
    yield from _of_the_scenarios(request)
    if request.drift not in (None, 0, USUAL_DRIFT) and not (
        has_forecast(request) or samples_training(request)
    ):
        yield _no_effect("'drift' has no effect: this job neither forecasts nor samples training.")
    yield from _of_the_prices(request, outline)
    yield from _of_the_rules(request, outline)


def _no_effect(text: str) -> Notice:
    return Notice("no_effect", text)


def _of_the_objective(request: AnyJob, outline: Outline, longest_list: int) -> Iterator[Notice]:
    cost, goal = request.objective.unassigned_cost, request.objective.goal
    if cost is not None and goal in ("places", "first_choices"):
        yield _no_effect(f"'unassigned_cost' has no effect under the goal '{goal}'.")
    elif cost is not None and cost <= longest_list + 1:
        whom = f" on those who list {math.ceil(cost - 1)} or more schools" if cost > 1 else ""
        yield _no_effect(
            f"'unassigned_cost' has no effect{whom}: it counts only above list length + 1."
        )
    if goal == "first_choices" and has_strategy(request, outline):
        yield Notice(
            "first_choices_as_listed",
            "A first choice is the first school on the list handed in, which a strategic family"
            " may not like best. The goal 'true_rank' counts what families really want.",
        )
    if isinstance(request, StudyJob) and request.objective.cost_weight:
        yield Notice(
            "losses_ignore_spending",
            "'cost_weight' shapes the plans, but their losses count the goal alone, so a plan"
            " that spends more looks better. Compare each plan's 'spending_charge' too.",
        )
    if isinstance(request, MatchJob) and request.objective.cost_weight:
        yield _no_effect("'cost_weight' has no effect on a match.")


def _of_the_reserves(request: AnyJob, outline: Outline) -> Iterator[Notice]:
    known = [*outline.tags, *outline.groups]
    for tag in sorted({reserve.tag for reserve in request.reserves or []} - set(known))[:20]:
        text = f"No student has the tag {quoted(tag)} of a reserve.{suggestion(tag, known)}"
        yield Notice("unused_tag", text)
    if request.fill_order and not reserves_of(outline, request):
        yield _no_effect("'fill_order' has no effect, because there are no reserves.")


def _of_secured_seats(request: AnyJob, outline: Outline) -> Iterator[Notice]:
    plans = (
        [request.plan] if isinstance(request, MatchJob) else getattr(request, "plans", {}).values()
    )
    removable = removable_seats(outline)
    taken = {
        c
        for plan in plans
        for c, extra in plan.items()
        if -extra > removable[outline.schools.number[c]]
    }
    if taken:
        yield Notice(
            "secured_seats_removed",
            f"A plan removes seats that children with a secured place hold, at"
            f" {counted(len(taken), 'school')}, such as {quoted(min(taken))}. They stay all the"
            " same, above capacity, so the figures hide that loss.",
        )


def _of_the_scenarios(request: EvaluatedJob) -> Iterator[Notice]:
    if request.evaluation_scenarios == 0:
        yield Notice(
            "not_evaluated",
            "There are no evaluation scenarios. The training objective flatters the plan, which"
            " was chosen to lower it.",
        )
    if (growth := most_growth(request)) >= 1:
        text = f"'growth' makes {growth:.0%} more students. For 5% more, it is 0.05."
        yield Notice("large_growth", text)


def _of_the_rules(request: AnyJob, outline: Outline) -> Iterator[Notice]:
    assert not isinstance(request, MatchJob)
    rules = job_rules(outline, request)
    if request.rules.site_max_extra is not None and not any(outline.schools.site):
        text = "No school names a site, so 'site_max_extra' holds for each school by itself."
        yield Notice("no_sites", text)
    if not isinstance(request, SearchingJob):
        return
    if rules.budget and not rules.room(rules.low).any():
        yield Notice("no_choice", "The rules leave no choice: no school can get a further unit.")
    if request.method.name in MODELLED_METHODS and rules.seats_per_unit.max() > 1:
        yield Notice(
            "min_use_not_held",
            f"The method '{request.method.name}' cannot hold 'min_use', so it may build classes"
            " that stay nearly empty. The methods 'search' and 'enumerate' can.",
        )


def _of_the_prices(request: EvaluatedJob, outline: Outline) -> Iterator[Notice]:
    stated, schools = request.rules, outline.schools
    priced_by_unit = request.budget_unit in ("seats", "classes")
    for name in SchoolRules.model_fields:
        general = getattr(stated, name)
        own = sum(value not in (None, general) for value in getattr(schools, name))
        if general is not None and own and not (name == "unit_cost" and priced_by_unit):
            yield Notice(
                "rule_overridden",
                f"'rules.{name}' does not hold at {counted(own, 'school')} for which the instance"
                " has its own value. Only 'rules.schools' overrides that.",
            )
    priced = {school for school, rules in stated.schools.items() if rules.unit_cost}
    blank = [c for c, cost in zip(schools.id, schools.unit_cost, strict=True) if cost is None]
    unpriced = [school for school in blank if school not in priced]
    if unpriced and len(blank) < len(schools.id) and not (stated.unit_cost or priced_by_unit):
        yield Notice(
            "missing_prices",
            f"The instance has prices, but none for {counted(len(unpriced), 'school')}, such as"
            f" {quoted(unpriced[0])}. A unit there costs 1, unless 'rules.unit_cost' is set.",
        )

"""How a plan compares with a rule of thumb, and with the best that any plan could do."""

from app.reports import budget, columns, words
from app.reports.columns import spanned
from app.reports.plans import Case, Plan
from app.schemas.results import TrainingFigures


def lead_over_rule(case: Case, whose: str) -> list[str]:
    plan, outlook = case.plan, case.plan.outlook
    if not outlook or not outlook.rule or not outlook.advantage:
        return []
    thumb = plan.evaluation.rules_of_thumb.get(outlook.rule) if plan.evaluation else None
    if not (thumb.plan if thumb else plan.changed):
        idle = "A rule of thumb would change nothing here, so there is no lead to report."
        return [idle] if plan.changed else []
    spends = ""
    if thumb and thumb.spent != plan.spent:
        spends = f", and spends {budget.amount(thumb.spent, case.unit)}"
    what = "the same cost" if plan.budget is None else "the budget"
    rule = (
        f"The better of two rules of thumb shares out {what} in proportion to"
        f" {words.RULES[outlook.rule]}{spends}."
    )
    placed, first = outlook.advantage_placed, outlook.advantage_first_choices
    lead = []
    if placed and first:  # release 1.0.0 compared the gain alone
        places = spanned(words.about_more_children(placed.value, "about as many"), placed)
        firsts = f"{words.about_more_children(first.value, 'about as many')} their first choice"
        lead.append(
            f"Compared with that, {whose} places {places}, and gives {spanned(firsts, first)}."
        )
    theirs = columns.ratio(outlook.gain.value - outlook.advantage.value, outlook.gain.value)
    if theirs is not None and theirs >= 0 and not case.counts_children:
        lead.append(f"In ranks, the rule brings {words.percent(theirs)} of the benefit of {whose}.")
    return [rule, *lead] if lead else []


def gain_bound_ratio(training: TrainingFigures) -> float | None:
    gain = training.baseline_objective - training.objective
    if training.gain_bound_ratio is None and training.lower_bound is not None and gain > 0:
        return (training.baseline_objective - training.lower_bound) / gain  # stored by 1.0.0
    return training.gain_bound_ratio


def bound(plan: Plan, whose: str) -> list[str]:
    """A bound holds in training, so it would mislead beside a rule that does better next year."""
    training, is_beaten = plan.training, plan.outlook and plan.outlook.is_beaten
    if training is None or is_beaten or not plan.changed:
        return []
    years = "one year" if training.scenarios == 1 else "years"
    basis = f"By its goal, and in the {years} simulated for planning,"
    if training.stop_reason == "optimal":
        return [f"{basis} it is proved that no allowed plan does better."]
    if (ratio := gain_bound_ratio(training)) is None:
        return []
    return [
        f"{basis} no allowed plan gains more than {words.times(ratio)} times as much as {whose}."
    ]

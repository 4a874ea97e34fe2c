"""A plan, for a budget or for a target."""

from dataclasses import replace

from app.reports import words
from app.reports.content import Summary
from app.reports.page_one import plan_summary
from app.reports.plans import Case
from app.schemas.results import PlanResult


def summary(case: Case, result: PlanResult) -> Summary:
    page, target = plan_summary(case), result.target
    if target is None:
        none = "The search found no change that helps, within this budget and these rules."
        return page if case.plan.changed or case.was_stopped else replace(page, answer=[none])
    wanted = words.children(target.placed, "more")
    if target.reached:
        answer = (
            f"This is the cheapest plan found that is expected to place {wanted}. That is an"
            " average: in any one year it may well fall short."
        )
        return replace(page, answer=[answer])
    return replace(
        page,
        headline=f"No plan was found that places {wanted}.",
        answer=[f"The nearest found within the rules is to {case.plan.decision}."],
    )

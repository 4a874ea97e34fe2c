"""A sweep: what each budget buys."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from app.reports import budget, columns, words
from app.reports.content import Curve, Section, Summary
from app.reports.outlook import Outlook
from app.reports.page_one import outlook_columns, plan_summary, table_note
from app.reports.plans import Case
from app.schemas.results import SweepResult


def _rates(
    case: Case, result: SweepResult, measure: Callable[[Outlook], float]
) -> list[float | None]:
    """Return what each plan adds to the one before, per unit of further spending."""
    levels = [(p.spent, measure(p.outlook)) if p.outlook else None for p in case.plans.values()]
    # Where seats can be moved, no money at all already gains some unknown amount.
    start = (0.0, 0.0) if result.points[0].marginal_gain else None
    return [
        (b[1] - a[1]) / (b[0] - a[0]) if a and b and b[0] > a[0] else None
        for a, b in pairwise([start, *levels])
    ]


def _per_step(
    case: Case, result: SweepResult, measure: Callable[[Outlook], float]
) -> tuple[str, list[float | None]]:
    """Return a round sum in words, such as "class" or "100 seats", and the rates for it."""
    placing = [rate for rate in _rates(case, result, lambda it: it.placed.value) if rate]
    step = budget.round_sum(max(placing, default=0), result.points[-1].budget, case.unit)
    name = budget.amount(step, case.unit)
    rates = [None if rate is None else step * rate for rate in _rates(case, result, measure)]
    return name if case.unit == "money" else name.removeprefix("1 "), rates


def summary(case: Case, result: SweepResult) -> Summary:
    page, plans, last = plan_summary(case, "the largest plan"), list(case.plans.values()), case.plan
    largest = budget.amount(result.points[-1].budget, case.unit)
    step, placed = _per_step(case, result, lambda it: it.placed.value)
    table = Section(
        "What each budget buys",
        table_note(case),
        [
            columns.exact(f"Budget in {case.unit}", (plan.budget for plan in plans)),
            columns.exact("Spent", (plan.spent for plan in plans)),
            *outlook_columns(plans),
            columns.whole(f"Placed per further {step}", placed),
        ],
        marked=case.position,
    )
    facts = {"Largest plan": page.headline} | page.facts
    page = replace(page, facts=facts, figures=[], table=table)
    if not last.outlook or not plans[0].outlook:
        return replace(page, headline=f"With a budget of {largest}: {last.decision}.")
    headline = (
        f"A budget of {largest} places {words.about_more_children(last.outlook.placed.value)}"
    )
    if len(plans) > 1 and result.points[0].budget:
        smallest, fewer = words.money(result.points[0].budget), plans[0].outlook.placed.value
        headline += f"; a budget of {smallest}, about {words.more(fewer)}"
    answer = []
    if len(known := [rate for rate in placed if rate is not None]) > 1:
        answer.append(
            f"For each further {step}, the first step places {words.about_more_children(known[0])},"
            f" and the last step {words.about_more_children(known[-1])}."
        )
    return replace(page, headline=f"{headline}.", answer=answer)


def sections(case: Case) -> list[Section]:
    points = [(p.budget or 0, p.outlook.placed, "") for p in case.plans.values() if p.outlook]
    if len(points) < 2:
        return []
    return [
        Section(
            "Children placed, by budget",
            "The sections after this one describe the plan for the largest budget.",
            chart=Curve(f"Budget in {case.unit}", "More children placed", points),
        )
    ]


def appendix(case: Case, result: SweepResult) -> list[Section]:
    step, gains = _per_step(case, result, lambda it: it.gain.value)
    table = [
        columns.exact(f"Budget in {case.unit}", (point.budget for point in result.points)),
        case.gain_column(f"Gain per further {step}", gains),
    ]
    note = f"In {result.unit}, beyond the plan before, for what is really spent."
    return [Section("Gain per further sum", note, table)] if gains.count(None) < len(gains) else []

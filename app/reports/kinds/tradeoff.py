"""A trade-off: plans for one budget, from best ranks to most placed."""

import json
from dataclasses import replace

from app.reports import columns, words
from app.reports.content import Curve, Section, Summary
from app.reports.page_one import outlook_columns, plan_summary, table_note, weights
from app.reports.plans import Case
from app.schemas.results import TradeoffResult

_NEARLY_ALL = 0.98


def _shares_of_best(values: list[float]) -> list[float | None]:
    return [columns.ratio(value, max(values)) for value in values]


def _shares(case: Case) -> tuple[list[float | None], list[float | None]]:
    """Return each plan's share of the best gain in rank, and of the most children placed."""
    outlooks = [plan.outlook for plan in case.plans.values()]
    return (
        _shares_of_best([it.gain.value if it else 0 for it in outlooks]),
        _shares_of_best([it.placed.value if it else 0 for it in outlooks]),
    )


def summary(case: Case, result: TradeoffResult) -> Summary:
    page, plans, chosen = (
        plan_summary(case, "the balanced plan"),
        list(case.plans.values()),
        case.plan,
    )
    goal = "Both best ranks and most children placed. Which matters more is for you to decide."
    page = replace(page, facts=page.facts | {"Goal": " ".join([goal, *weights(case.request)])})
    if len(plans) == 1:
        same = "Of the plans found, this one is best for ranks and for places: there is no trade."
        return replace(page, answer=[same] * ("no_tradeoff" in result.warning_codes))
    ranks, places = _shares(case)
    table = Section(
        "The plans to choose from",
        table_note(case),
        [
            columns.text("Plan", (p.label + ", balanced" * (p is chosen) for p in plans)),
            columns.exact(f"Cost in {case.unit}", (plan.spent for plan in plans)),
            *outlook_columns(plans),
            columns.share("Share of best gain in rank", ranks),
        ],
        marked=case.position,
    )
    answer = []
    if placed := [plan.outlook.placed.value for plan in plans if plan.outlook]:
        answer.append(
            "Against no new seats, the plan with the best ranks places"
            f" {words.about_more_children(placed[0])}, and the plan made to place the most, about"
            f" {words.more(placed[-1])}."
        )
    if places[0] and places[0] >= _NEARLY_ALL:
        answer.append("So there is little to trade: the best ranks cost hardly any places.")
    elif (rank := ranks[case.position]) and (place := places[case.position]):
        answer.append(
            f"{chosen.label} comes nearest to both, with {words.percent(rank)} of the best gain in"
            f" rank and {words.percent(place)} of the most children placed."
        )
    return replace(
        page,
        headline=f"The balanced plan: {chosen.decision}.",
        answer=[" ".join(answer)] if answer else [],
        figures=[],
        table=table,
    )


def sections(case: Case) -> list[Section]:
    points = [
        (100 * share, columns.Figure(plan.outlook.placed.value), name)
        for (name, plan), share in zip(case.plans.items(), _shares(case)[0], strict=True)
        if plan.outlook and share is not None
    ]
    if len(points) < 2:
        return []
    note = (
        "Higher is more children placed, and further right is better ranks. The axes need not"
        f" start at zero. The sections after this one describe {case.plan.label.lower()}."
    )
    chart = Curve("Share of the best gain in rank, %", "More children placed", points, False)
    return [Section("Places against ranks", note, chart=chart)]


def appendix(case: Case, result: TradeoffResult) -> list[Section]:
    settings = (json.dumps(point.objective, ensure_ascii=False) for point in result.points)
    table = [
        columns.text("Plan", (plan.label for plan in case.plans.values())),
        columns.text("objective", settings),
    ]
    return [Section("To repeat one plan", "Give these settings to a job of kind plan.", table)]

"""What page one says of a plan: its cost, its goal, next year, and its lead."""

from app.errors import counted
from app.planning.inputs import models_of
from app.reports import budget, columns, words
from app.reports.columns import Column, Figure, span
from app.reports.content import KeyFigure, Summary
from app.reports.lead import bound, lead_over_rule
from app.reports.outlook import Outlook
from app.reports.plans import Case, Plan
from app.schemas.requests import AnyJob, EvaluateJob
from solver.model.problem import Goal

_AIMS: dict[Goal, str] = {
    "rank": "each step that a child moves up their list counts the same",
    "places": "it counts children who get a place, and ranks only break ties",
    "first_choices": "it counts children at their first choice, and ranks only break ties",
    "true_rank": "each step up a child’s true order of schools counts, listed or not",
}
_OTHER_GOALS: dict[Goal, str] = {
    "rank": "A plan made to place the most children may place more; a trade-off shows both.",
    "places": "A plan made for the best ranks may move more children up; a trade-off shows both.",
    "first_choices": "A plan made to place the most children may place more.",
    "true_rank": "A plan made to place the most children may place more.",
}
_MOST_WEIGHTS = 4


def plan_summary(case: Case, whose: str = "this plan") -> Summary:
    """`whose` names the plan, where the page has several."""
    plan, outlook = case.plan, case.plan.outlook
    lead = lead_over_rule(case, whose) + bound(plan, whose)
    return Summary(
        headline=words.sentence(plan.decision),
        facts={"Cost": cost(plan, case.unit), "Goal": goal(case.request)} | families(case.request),
        figures_title="What to expect next year" if has_forecast(case) else "In simulated years",
        figures=_key_figures(outlook, bool(plan.changed)) if outlook else [],
        figures_note=ranges_note(case),
        against_rule=[" ".join(lead)] if lead else [],
    )


def has_forecast(case: Case) -> bool:
    return bool(case.plan.outlook and case.plan.outlook.is_forecast)


def ranges_note(case: Case) -> str:
    if not has_forecast(case):
        return ""
    drift = getattr(case.request, "drift", None)
    assumed = ", and for an assumed drift in schools’ popularity" if drift else ""
    return (
        f"Ranges hold in 8 years of 10. They allow for chance in what families ask for{assumed},"
        " but not for new schools or new admission rules."
    )


def table_note(case: Case) -> str:
    """Return the note on a table of `outlook_columns`."""
    if has_forecast(case):
        return f"About so many children next year. {ranges_note(case)}"
    return "About so many children, in the simulated years." if case.plan.outlook else ""


def cost(plan: Plan, unit: budget.Unit) -> str:
    text = budget.amount(abs(plan.spent), unit)
    sizes = {row.extra_seats / row.cost for row in plan.changed}
    if unit == "money":
        text += " in money"
    elif unit == "classes" and len(sizes) == 1 and plan.spent:
        text += f" of {words.whole(sizes.pop())} seats"
    if plan.spent < 0:
        return f"None: it frees {text}{', and leaves the budget unspent' * bool(plan.budget)}."
    if any(row.extra_seats < 0 for row in plan.changed):
        text += ", net of what the removed seats save"
    if plan.budget is None:
        return f"{text}."
    if plan.spent == plan.budget:
        return f"{text}, the whole budget." if plan.budget else f"{text}. The budget is 0."
    return f"{text}, of a budget of {words.money(plan.budget)}. The rest stays unspent."


def goal(request: AnyJob) -> str:
    aim = request.objective.goal
    other = "" if isinstance(request, EvaluateJob) else _OTHER_GOALS[aim]
    return " ".join(filter(None, [f"{words.GOALS[aim]}: {_AIMS[aim]}.", *weights(request), other]))


def weights(request: AnyJob) -> list[str]:
    objective, found = request.objective, []
    if stated := [(group, w) for group, w in objective.group_weights.items() if w != 1]:
        named = [f"“{group}” {words.money(w)} times" for group, w in stated[:_MOST_WEIGHTS]]
        named += ["others as the appendix lists"] * (len(stated) > _MOST_WEIGHTS)
        found.append(f"Groups are weighted ({', '.join(named)}), but counts of children are not.")
    if objective.unassigned_cost:
        place = words.money(objective.unassigned_cost)
        found.append(f"Having no place counts as choice number {place} or worse.")
    if objective.cost_weight and not isinstance(request, EvaluateJob):
        found.append("Spending counts against a plan.")
    return found


def limit(request: AnyJob) -> list[str]:
    most = request.behavior.list_limit
    return [f"A list holds at most {counted(most, 'school')}."] if most else []


def families(request: AnyJob) -> dict[str, str]:
    model = models_of(request)[0]
    if model == "um" and not limit(request):
        return {}
    habit = f"Taken to be {words.BEHAVIORS[model]}: they {words.HABITS[model]}."
    return {"Families": " ".join([habit, *limit(request)])}


def _key_figures(outlook: Outlook, changes: bool) -> list[KeyFigure]:
    def key(figure: Figure, phrase: str, is_change: bool, *notes: str) -> KeyFigure:
        count = round(figure.value)
        way = ("fewer " if count < 0 else "more ") * is_change
        detail = "; ".join(filter(None, [span(figure) and f"range {span(figure)}", *notes]))
        hedge = "about" if figure.value else ""
        return KeyFigure(
            hedge, words.whole(abs(count)), f"{way}{words.child(count)} {phrase}", detail
        )

    if not changes:
        return [
            key(outlook.first_choices, "at their first choice", False),
            key(outlook.unassigned, "left with no place", False),
        ]
    without = f"about {words.whole(outlook.baseline_unassigned.value)} without the plan"
    return [
        key(outlook.placed, "with a place", True),
        key(outlook.more_first_choices, "at their first choice", True),
        key(outlook.improving, "moved from one school to one they prefer", False),
        key(outlook.unassigned, "left with no place", False, without),
    ]


def outlook_columns(plans: list[Plan]) -> list[Column]:
    """The key figures, for a table with a row per plan."""
    outlooks = [plan.outlook for plan in plans]
    return [
        columns.whole("More children placed", (it.placed if it else None for it in outlooks)),
        columns.whole(
            "More first choices", (it.more_first_choices if it else None for it in outlooks)
        ),
        columns.whole("Move up", (it.improving if it else None for it in outlooks)),
        columns.whole("Left with no place", (it.unassigned if it else None for it in outlooks)),
    ]

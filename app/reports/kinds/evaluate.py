"""An evaluation of the planner's own plans."""

from dataclasses import replace

from app.reports import budget, columns, words
from app.reports.columns import Figure, figure, spanned
from app.reports.content import Section, Summary
from app.reports.page_one import has_forecast, outlook_columns, plan_summary, table_note
from app.reports.plans import Case, Plan
from app.schemas.results import Difference, EvaluateResult


def _placed(each: Difference) -> Figure:
    return figure(each.forecast.placed) if each.forecast else Figure(-each.unassigned.mean)


def _negated(it: Figure) -> Figure:
    if it.low is None or it.high is None:
        return Figure(-it.value)
    return Figure(-it.value, -it.high, -it.low)


def _gain(plan: Plan) -> float:
    return plan.outlook.gain.value if plan.outlook else 0


def _leads(plan: Plan, pair: Difference) -> bool:
    """Whether it gains more beyond doubt: on average, or in nearly all years of the forecast."""
    leads = [figure(each) for each in (pair.gain, pair.forecast and pair.forecast.gain) if each]
    return any(((it if pair.plan == plan.label else _negated(it)).low or 0) > 0 for it in leads)


def summary(case: Case, result: EvaluateResult) -> Summary:
    page, plans, best = (
        plan_summary(case, f"“{case.plan.label}”"),
        list(case.plans.values()),
        case.plan,
    )
    if len(plans) == 1:
        return replace(page, headline=f"The plan “{best.label}”: {best.decision}.")
    second = max((plan for plan in plans if plan is not best), key=_gain)
    pair = next(d for d in result.differences if {d.plan, d.other} == {best.label, second.label})
    placed = _placed(pair) if pair.plan == best.label else _negated(_placed(pair))
    clear = _leads(best, pair)
    verdict = "gains most" if _gain(best) > 0 else "does best, though none gains"
    headline = f"The plan “{best.label}” {verdict}: {best.decision}."
    if not clear:
        headline = (
            f"The plans “{best.label}” and “{second.label}” cannot be told apart by the goal."
        )
    places = spanned(words.about_more_children(placed.value, "about as many"), placed)
    answer = f"Compared with “{second.label}”, the plan “{best.label}” places {places}."
    if best.spent != second.spent:
        way = "more" if best.spent > second.spent else "less"
        gap = budget.amount(round(abs(best.spent - second.spent), 9), case.unit)
        answer += f" It costs {way}, by {gap}."
    if clear and pair.forecast and pair.forecast.gain.low < 0 < pair.forecast.gain.high:
        answer += f" In some years “{second.label}” does better."
    table = Section(
        "The plans side by side",
        table_note(case),
        [
            columns.text("Plan", (plan.label for plan in plans)),
            columns.exact(f"Cost in {case.unit}", (plan.spent for plan in plans)),
            *outlook_columns(plans),
            columns.share(
                "Share of best gain", (columns.ratio(_gain(p), _gain(best)) for p in plans)
            ),
        ],
        marked=case.position,
    )
    facts = {f"Plan “{best.label}”": page.headline} | page.facts if not clear else page.facts
    return replace(page, headline=headline, answer=[answer], facts=facts, figures=[], table=table)


def sections(case: Case, result: EvaluateResult) -> list[Section]:
    pairs = result.differences
    ranges = " Small figures are the range of 8 years in 10." * has_forecast(case)
    return [
        Section(
            "Differences",
            f"Each pair of plans, in the same simulated years.{ranges} The sections after this one"
            f" describe the plan “{case.plan.label}”.",
            [
                columns.text("Plan", (each.plan for each in pairs)),
                columns.text("Compared with", (each.other for each in pairs)),
                columns.change("Children placed", map(_placed, pairs)),
                columns.change(
                    "First choices",
                    (d.forecast.first_choices if d.forecast else None for d in pairs),
                ),
            ],
        )
    ]


def appendix(case: Case, result: EvaluateResult) -> list[Section]:
    pairs = result.differences
    return [
        Section(
            "Differences in gain",
            f"In {result.unit}. A difference whose 95% interval includes zero may be chance.",
            [
                columns.text("Plan", (each.plan for each in pairs)),
                columns.text("Compared with", (each.other for each in pairs)),
                case.gain_column(
                    "Forecast", (d.forecast.gain if d.forecast else None for d in pairs)
                ),
                case.gain_column("Simulated mean", (each.gain for each in pairs)),
            ],
        )
    ]

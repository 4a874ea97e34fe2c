"""A backtest: the forecast beside what the next year's lists gave."""

from dataclasses import replace

from app.errors import counted
from app.reports import budget, columns, words
from app.reports.columns import Figure
from app.reports.content import Section, Summary
from app.reports.page_one import has_forecast, plan_summary
from app.reports.plans import Case
from app.schemas.forecast import YearChange
from app.schemas.results import BacktestResult

_WITHIN = "Within"


def _verdict(foreseen: Figure | None, actual: float) -> str | None:
    """Judge by the whole numbers that the reader sees."""
    if foreseen is None or foreseen.low is None or foreseen.high is None:
        return None
    if round(actual) < round(foreseen.low):
        return "Below"
    return "Above" if round(actual) > round(foreseen.high) else _WITHIN


def summary(case: Case, result: BacktestResult) -> Summary:
    page, actual, outlook = plan_summary(case), result.actual, case.plan.outlook
    if actual is None:
        return page
    foreseen = [getattr(outlook, name) if outlook else None for name in words.MEASURES]
    happened = [getattr(actual, name) for name in words.MEASURES]
    ranges = " The forecast’s ranges hold in 8 years of 10." * has_forecast(case)
    name = "forecast" if has_forecast(case) else "simulated mean"
    table = Section(
        "The forecast and the replay" if has_forecast(case) else "The replay",
        "In children. The plan was made on the first year’s lists alone, and replayed on the next"
        f" year’s.{ranges}",
        [
            columns.text("What", words.MEASURES.values()),
            columns.whole(name.capitalize(), foreseen),
            columns.whole("Replay", happened),
            columns.text("Against the range", map(_verdict, foreseen, happened)),
        ],
    )
    placed = words.about_more_children(actual.placed, "no more").removeprefix("about ")
    headline = f"On the next year’s lists, the plan would have placed {placed}"
    if outlook:
        headline += f"; the {name} was about {words.whole(outlook.placed.value)}"
    caveats = [
        "One year is one trial, and its figures tend to miss together. It proves little either way."
    ]
    if actual.advantage < 0:
        caveats.insert(0, "On the next year’s lists the rule of thumb did better, by the goal.")
    verdicts = [each for each in map(_verdict, foreseen, happened) if each]
    held = (
        f"Of {len(verdicts)} figures, {verdicts.count(_WITHIN)} fell within the forecast’s range."
    )
    change = result.change
    if change and (change.appeared or change.vanished):
        caveats.append("Some school ids stand in only one of the two years.")
    return replace(
        page,
        headline=f"{headline}.",
        answer=[held] if verdicts else [],
        facts={"Plan": page.headline}
        | page.facts
        | ({"Next year": _moved(case, change)} if change else {}),
        figures=[],
        table=table,
        against_rule=[],
        caveats=caveats,
    )


def _moved(case: Case, change: YearChange) -> str:
    size = f"{words.percent(abs(change.growth))} {'fewer' if change.growth < 0 else 'more'}"
    text = words.sentence(f"{size if change.growth else 'as many'} children applied")
    if change.drift is None:
        return f"{text} There are too few schools to measure the drift in their popularity."
    assumed = getattr(case.request, "drift", None)
    beside = "" if assumed is None else f"; the forecast assumed {words.percent(assumed)}"
    drift = words.percent(change.drift)
    return f"{text} Beyond chance, schools’ popularity drifted by {drift}{beside}."


def sections(case: Case, result: BacktestResult) -> list[Section]:
    if result.actual is None or result.change is None:
        return []
    rules, change = result.actual_rules_of_thumb, result.change
    replays = [result.actual, *rules.values()]
    thumbs = result.evaluation.rules_of_thumb if result.evaluation else {}
    costs = [result.spent, *(thumbs[name].spent if name in thumbs else None for name in rules)]
    new_ids = set(change.renamed.values())
    ids = [
        *(
            (old, f"Now has the id {new}; its seats follow it")
            for old, new in change.renamed.items()
        ),
        *((old, "Only in the first year") for old in change.vanished if old not in change.renamed),
        *((new, "Only in the next year") for new in change.appeared if new not in new_ids),
    ]
    return [
        Section(
            "Rules of thumb, replayed",
            f"The same budget of {budget.amount(case.plan.budget or 0, case.unit)}, on the next"
            " year’s lists.",
            [
                columns.text(
                    "Seats shared", ["By this plan", *(f"By {words.RULES[r]}" for r in rules)]
                ),
                columns.exact(f"Cost in {case.unit}", costs),
                columns.whole("More children placed", (each.placed for each in replays)),
                columns.whole("More first choices", (each.more_first_choices for each in replays)),
                columns.whole("Move up", (each.improving for each in replays)),
            ],
            marked=0,
        ),
        Section(
            "Growth by area",
            "From the first year to the next. The sections on the plan, further down, rest on the"
            " first year alone.",
            [
                columns.text("Area", change.growth_by_area),
                columns.share("Growth", change.growth_by_area.values()),
            ],
        ),
        Section(
            "School ids that changed",
            f"{counted(len(ids), 'school')} cannot be found under the same id in both years.",
            [
                columns.text("School id", (school for school, _ in ids)),
                columns.text("What happened", (what for _, what in ids)),
            ],
        ),
    ]

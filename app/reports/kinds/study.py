"""A study: what a plan loses if families behave otherwise, or if it was made for one year.

The paper gives losses in percent of the total rank, where they look tiny. Here they are shares of
the benefit, and the paper's figures stand in the appendix.
"""

from dataclasses import replace

from app.reports import columns, words
from app.reports.content import Section, Summary
from app.reports.page_one import limit, plan_summary
from app.reports.plans import Case, study_label
from app.schemas.results import StudyResult
from solver.model.problem import Model, Training

_STOPPED = "The study was stopped early, so it cannot say which plan is safest."


def _loss(result: StudyResult, model: Model, training: Training, actual: Model) -> float | None:
    """Return the share of the right plan's gain that this plan misses."""
    right = result.details[actual]["sampled"].evaluations[actual].gain.mean
    return columns.ratio(
        right - result.details[model][training].evaluations[actual].gain.mean, right
    )


def _worst(result: StudyResult, model: Model, training: Training) -> float:
    return max(_loss(result, model, training, actual) or 0 for actual in result.plans)


def _loses(share: float, at_most: bool = False) -> str:
    if share < 0.005:
        return "loses next to nothing"
    if share >= 0.995:
        return f"{'can lose' if at_most else 'loses'} all of its benefit"
    return f"loses {'up to ' * (at_most)}{words.fraction(share)} of its benefit"


def _headline(result: StudyResult) -> str:
    models = list(result.plans)
    if len(models) == 1:
        loses = _loses(_worst(result, models[0], "average"))
        return f"A plan made for one average year {loses}, against one made for many."
    if "um" not in models:
        loses = _loses(max(_worst(result, model, "sampled") for model in models), True)
        return f"A plan made for the wrong behavior {loses}."
    loses = _loses(_worst(result, "um", "sampled"), len(models) > 2)
    return f"If families are strategic, the plan for truthful families {loses}."


def _doubts(result: StudyResult) -> list[str]:
    losses = [
        each.worst_loss_interval
        for each in result.worst_losses
        if each.training == "sampled" and (each.model == "um" or "um" not in result.plans)
    ]
    if len(result.plans) == 1:
        losses = [each.objective_interval for each in result.vss.values()]
    worst = max(filter(None, losses), key=lambda each: each.mean, default=None)
    if worst and worst.mean > 0 and (worst.low or 0) <= 0:
        return ["The loss in the headline is too small to tell from chance."]
    return []


def summary(case: Case, result: StudyResult) -> Summary:
    page, robust, models = plan_summary(case, "the safest plan"), result.robust, list(result.plans)
    assert robust
    average = " in one average year" * (robust.training == "average")
    answer = (
        f"The safest of the {len(case.plans)} plans is the one made for"
        f" {words.BEHAVIORS[robust.model]} families{average}: {case.plan.decision}."
    )
    if case.was_stopped:
        answer = (
            f"Among the unfinished plans, the one that looks safest is to {case.plan.decision}."
        )
    elif len(models) == 1:
        answer += " No other behavior was studied."
    else:
        loses = _loses(_worst(result, robust.model, robust.training), True)
        answer += f" Under the behaviors studied, it {loses}."
    habits = (f"{words.BEHAVIORS[m].capitalize()} ones {words.HABITS[m]}." for m in models)
    return replace(
        page,
        headline=_STOPPED if case.was_stopped else _headline(result),
        caveats=[] if case.was_stopped else _doubts(result),
        answer=[answer],
        facts=page.facts | {"Families": " ".join([*habits, *limit(case.request)])},
        figures_title=f"{page.figures_title}, if families are {words.BEHAVIORS[robust.model]}",
    )


def sections(result: StudyResult) -> list[Section]:
    models, ordered = list(result.plans), result.worst_losses
    losses = Section(
        "What each plan loses",
        "The share of the benefit that a plan misses, against the plan made for the way that"
        " families really behave and for many possible years. Below zero, it does better than that"
        " plan. The safest comes first, judged by the total over all children as in the appendix;"
        " the later sections describe it.",
        [
            columns.text("Plan made for", (study_label(e.model, e.training) for e in ordered)),
            *(
                columns.share(
                    f"If families are {words.BEHAVIORS[actual]}",
                    (_loss(result, each.model, each.training, actual) for each in ordered),
                )
                for actual in models
            ),
        ],
        marked=0,
    )
    levels = [result.details[m]["sampled"].evaluations[m].baseline for m in models]
    everyone = [sum(level.by_rank) + level.unassigned.mean for level in levels]
    unplaced = map(columns.ratio, (level.unassigned.mean for level in levels), everyone)
    behaviors = Section(
        "What behavior alone changes",
        "In the simulated years, with no new seats.",
        [
            columns.text("If families are", (words.BEHAVIORS[m].capitalize() for m in models)),
            columns.share("Children with no place", unplaced),
        ],
        minor=True,
    )
    return [losses, behaviors] if len(models) > 1 else [losses]


def appendix(result: StudyResult) -> list[Section]:
    vss, gaps, worst = result.vss.values(), result.behavior_gaps, result.worst_losses
    intervals = " Small figures are 95% intervals."
    return [
        Section(
            "Worst losses",
            f"How much higher each plan’s total is under its worst behavior.{intervals}",
            [
                columns.text("Plan made for", (study_label(e.model, e.training) for e in worst)),
                columns.text("Worst behavior", (_coded(e.worst_behavior) for e in worst)),
                columns.points("Higher total, %", (e.worst_loss_interval for e in worst)),
            ],
        ),
        Section(
            "Does uncertainty matter",
            f"What planning for one average year loses (VSS, VSS-E and VSS-I).{intervals}",
            [
                columns.text("Behavior", map(_coded, result.vss)),
                columns.points("Higher total, %", (e.objective_interval for e in vss)),
                columns.points("Fewer get a place, %", (e.entering_interval for e in vss)),
                columns.points("Fewer move up, %", (e.improving_interval for e in vss)),
            ],
        ),
        Section(
            "Cost of a wrong assumption",
            f"What a plan loses against the plan made for the actual behavior.{intervals}",
            [
                columns.text("Plan made for", (study_label(g.assumed, g.training) for g in gaps)),
                columns.text("Actual behavior", (_coded(g.actual) for g in gaps)),
                columns.points("Higher total, %", (g.objective_interval for g in gaps)),
                columns.points("Fewer benefit, %", (g.benefit_interval for g in gaps)),
            ],
        ),
    ]


def _coded(model: Model) -> str:
    return f"{words.BEHAVIORS[model].capitalize()} ({model})"

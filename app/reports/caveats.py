"""The caveats of page one, gravest first. They quote no field name and no simulated mean.

Those that the figures show are read from the figures, so that they are about the plan on the page,
and hold for results that were stored without codes. The others follow the warnings' codes.
"""

from collections.abc import Iterator

from app.reports import words
from app.reports.plans import Case, Plan
from app.schemas.requests import TradeoffJob
from app.schemas.results import AnyResult

_WORTH_A_WORD = 0.03  # of the plan's own figure, for a rule's lead in it
_BY_CODE = {
    "rules_broken": "At least one plan breaks the rules that were set. It was evaluated as given.",
    "missing_prices": "Some schools have no price and were taken to cost 1, so the cost may be"
    " far too low.",
    "large_growth": "The number of children was set to double or more. Check that this was meant.",
    "seats_not_replayed": "Some schools that are changed are missing from next year’s data. Their"
    " changes could not be replayed, so the replay is no fair test of the plan.",
    "secured_seats_removed": "A plan removes seats that children already hold. They stay above"
    " capacity, so the figures hide that loss.",
    "crowding_is_mostly_chance": "The schools differ in crowding by little more than chance. This"
    " year’s lists then say little about the next, and even the forecast may flatter the plan.",
    "evaluation_stopped": "The job was stopped during its simulations, so the figures are rough.",
    "search_unfinished": "A search ended while it was still improving, so a better plan may exist.",
    "overfitted": "A plan fits the years that it was made for too closely. Planning on more"
    " simulated years may give a better one.",
    "rule_overridden": "At some schools, the data’s own limits or prices replace the job’s.",
    "unused_tag": "Seats are reserved for a tag that no child has. It may be misspelt.",
    "list_limit_never_binds": "Every family can list all its schools, so being strategic changes"
    " nothing here. That says nothing of a system with shorter lists.",
    "lists_taken_as_sincere": "The uploaded lists are taken to be families’ true and whole"
    " preferences.",
    "lists_look_capped": "Many lists stop at the same length. If that was a cap, they may not be"
    " families’ whole preferences.",
    "first_choices_as_listed": "A strategic family’s first choice may not be its favourite school.",
    "losses_ignore_spending": "The losses leave cost out, so a plan that spends more looks better.",
    "strict_priorities": "The priorities may hide last year’s lottery, which every simulated year"
    " then repeats.",
    "lottery_not_given": "The official lottery numbers were not given, so some differences from the"
    " official result are only another draw.",
}
# Page one says these from the figures, and their own texts quote simulated means.
_FROM_THE_FIGURES = {
    *("search_stopped", "time_limit", "no_forecast", "not_evaluated", "seats_stay_empty"),
    *("negative_gain", "uncertain_gain", "target_not_reached", "no_tradeoff"),
    *("rule_gains_more", "rule_places_more", "rule_more_first_choices"),
}
# Their own texts name the school, tag or setting to mend, which the caveat does not.
_WITH_DETAILS = {"rules_broken", "missing_prices", "large_growth", "rule_overridden", "unused_tag"}


def other_warnings(result: AnyResult) -> list[str]:
    """Return the warnings that say more than page one."""
    said = (_FROM_THE_FIGURES | set(_BY_CODE)) - _WITH_DETAILS
    return [each.text for each in result.notices if each.code not in said]


def caveats(case: Case, result: AnyResult) -> list[str]:
    coded = (text for code, text in _BY_CODE.items() if code in result.warning_codes)
    found = [*_of_the_search(case), *_of_the_figures(case.plan), *_of_the_rules(case), *coded]
    return list(dict.fromkeys(found))


def _of_the_search(case: Case) -> Iterator[str]:
    which = "The search" if len(case.plans) == 1 else "At least one search"
    if case.was_stopped:
        yield (
            f"{which} was stopped early, so its plan may be poor, and comparisons with it mislead."
            " Run it to the end before you decide."
        )
    elif "time_limit" in case.stop_reasons:
        yield f"{which} ran out of time, so a better plan may exist."


def _of_the_figures(plan: Plan) -> Iterator[str]:
    outlook = plan.outlook
    if outlook is None:
        if plan.training:
            yield (
                "The plan was not tried on any further year, so nothing here says what it will"
                " bring. The search’s own score, in the appendix, flatters it."
            )
        return
    if not outlook.is_forecast:
        yield (
            "No forecast was made. These figures are averages of simulated years, with no range,"
            " and may flatter the plan. Run the job again with a forecast before you quote them."
        )
    if not plan.changed:
        return
    if outlook.gain.value < 0:
        yield "By the goal, children do worse under this plan than with no change."
    elif outlook.gain.value == 0:
        yield "By the goal, this plan gains nothing."
    elif outlook.gain.low is not None and outlook.gain.low <= 0:
        yield "The gain is uncertain: in at least 1 year of 10 the plan brings nothing."
    if round(outlook.worse_off.value):
        losing = round(outlook.entering.value - outlook.placed.value)
        yield (
            f"The plan leaves about {words.children(outlook.worse_off.value)} worse off"
            + f", about {losing:,} of them with no place" * (losing > 0)
            + ". The figures for places and first choices are net of that."
        )
    if any(row.extra_seats < 0 for row in plan.changed):
        yield "Removing a seat is taken to save as much as adding one there would cost."
    if plan.share_filled is not None and plan.share_filled < 0.5:
        yield f"Most new seats stay empty: {words.percent(plan.share_filled)} of them are filled."


def _of_the_rules(case: Case) -> Iterator[str]:
    plan, outlook = case.plan, case.plan.outlook
    if not outlook or not outlook.rule or not plan.evaluation:
        return
    if isinstance(case.request, TradeoffJob) and len(case.plans) > 1:
        return  # that the balanced plan gives up some of each goal is the trade-off itself
    thumbs = plan.evaluation.rules_of_thumb
    dearer = outlook.rule in thumbs and thumbs[outlook.rule].spent > plan.spent
    if outlook.is_beaten:
        advice = ", though it spends more." if dearer else ". The workbook has its plan."
        yield f"The rule of thumb is expected to do better, by this plan’s own goal{advice}"
    else:
        for goal, what, own, lead in (
            ("places", "places more children", outlook.placed, outlook.advantage_placed),
            (
                "first_choices",
                "gives more first choices",
                outlook.more_first_choices,
                outlook.advantage_first_choices,
            ),
        ):
            if lead and round(lead.value) < -_WORTH_A_WORD * abs(own.value):
                advice = " If that matters most, make it the goal."
                yield f"The rule of thumb {what}.{advice * (goal != case.request.objective.goal)}"
    for name, thumb in thumbs.items():
        behind = thumb.advantage_placed and round(thumb.advantage_placed.high or 0) < 0
        if name != outlook.rule and behind:
            yield (
                f"The other rule of thumb, in proportion to {words.RULES[name]}, places more"
                " children than this plan."
            )

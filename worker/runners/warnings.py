"""Warnings about a job's market, its searches, and what its plans do."""

from collections.abc import Iterator

import numpy as np

from app.planning.inputs import has_strategy
from app.planning.parts import SearchResult, has_forecast
from app.schemas import evaluation as contract
from solver.analysis.estimates import Estimate, estimate
from solver.analysis.forecast import real_crowding
from solver.analysis.warnings import overfitting, uncertain_gain
from solver.model.problem import Sampling
from solver.runtime.arrays import Ints
from solver.runtime.notice import Notice
from worker.runners.forecasts import Yearly
from worker.runners.work import Work

_STRICT = 0.9  # distinct priorities per application, from which on they count as strict
_AT_A_CAP = 0.1  # of the students
_ENOUGH_SCHOOLS = 5
_LEADS = {
    "placed": ("rule_places_more", "places about {} more children", "places"),
    "more_first_choices": (
        "rule_more_first_choices",
        "gives about {} more first choices",
        "first_choices",
    ),
}

NOT_REHEARSED = Notice(
    "no_forecast",
    "The stop came before any rehearsal, so there is no forecast, and the evaluation flatters the"
    " plan. A job of kind 'evaluate' can forecast it.",
)


def market_warnings(work: Work) -> Iterator[Notice]:
    market, request = work.instance.market, work.request
    strict = market.options.first_tier[-1] > _STRICT * len(market.school) > market.schools
    simulated = has_forecast(request) and work.outline.demand != "scenarios"
    if simulated and strict and market.lottery_number is None:
        yield Notice(
            "strict_priorities",
            "Hardly any two applicants share a priority. If a lottery is part of it, every"
            " simulated year repeats that draw. Upload priority classes and a 'lottery_number'"
            " column instead.",
        )
    if work.outline.demand != "ranked_lists":
        return
    if has_forecast(request) and market.schools >= _ENOUGH_SCHOOLS and real_crowding(market) < 1:
        yield Notice(
            "crowding_is_mostly_chance",
            "The schools differ in crowding by little more than chance would make them. One year's"
            " lists then say little about the next, and even the forecast may flatter the plan.",
        )
    if has_strategy(request, work.outline):
        yield Notice(
            "lists_taken_as_sincere",
            "Strategic behavior is simulated on the assumption that the uploaded lists are sincere"
            " and whole: every school that a family accepts, in its true order.",
        )
        newcomers = slice(None) if market.current_school is None else market.current_school < 0
        yield from _of_a_cap(np.bincount(np.diff(market.start)[newcomers]))
    if has_forecast(request) and work.outline.is_bound_by(request.behavior.list_limit):
        yield Notice(
            "rank_depends_on_list_limit",
            "Totals of rank cannot be compared across list limits, since a shorter list makes"
            " having no place cheaper. Compare children placed instead.",
        )


def _of_a_cap(lengths: Ints) -> Iterator[Notice]:
    """Lists that end by themselves thin out slowly. At a cap many end, and next to none after."""
    longer = lengths.sum() - np.cumsum(lengths)
    capped = (lengths >= max(_AT_A_CAP * lengths.sum(), 10)) & (longer <= _AT_A_CAP * lengths)
    for length in np.flatnonzero(capped)[:1]:
        yield Notice(
            "lists_look_capped",
            f"{lengths[length] / lengths.sum():.0%} of the lists stop at {length} schools, which"
            " suggests a cap. Those lists may already be strategic, and are then not whole.",
        )


def search_warnings(found: SearchResult) -> Iterator[Notice]:
    if found.training.stop_reason == "stopped_by_user":
        text = "The search was stopped, so the plan may be poor, and comparisons with it mislead."
        yield Notice("search_stopped", text)
    if found.training.stop_reason == "time_limit":
        yield Notice(
            "time_limit",
            "The time limit was reached. More time may give a better plan or bound, and another"
            " machine may give different ones.",
        )


def gain_warnings(
    found: SearchResult, summary: contract.Summary, sampling: Sampling
) -> Iterator[Notice | None]:
    gain, training = Estimate(**dict(summary.gain)), found.training
    training_gain = training.baseline_objective - training.objective + summary.spending_charge
    yield overfitting(training_gain, gain, sampling, summary.scenarios)
    yield uncertain_gain(gain)


def idle_seats(evaluation: contract.Evaluation) -> Notice | None:
    added = sum(max(school.extra_seats, 0) for school in evaluation.schools)
    used = sum(each.new_seats_used.mean for each in evaluation.schools if each.extra_seats > 0)
    if used >= added / 2:
        return None
    return Notice(
        "seats_stay_empty",
        f"Most new seats stay empty: about {used:,.0f} of {added:,} are taken in an average year."
        " A smaller budget or a higher 'rules.min_use' wastes less.",
    )


def rule_warnings(ours: Yearly, rivals: dict[str, Yearly], thriftier: set[str]) -> Iterator[Notice]:
    """Warn where a rule of thumb clearly does better, and is charged no more for its spending."""
    for name in sorted(thriftier):
        behind = {key: estimate(rivals[name][key] - ours[key]) for key in ("gain", *_LEADS)}
        clear = {key: each.mean for key, each in behind.items() if (each.low or 0) > 0}
        if "gain" in clear:
            yield Notice(
                "rule_gains_more",
                f"On fresh scenarios the rule of thumb '{name}' gains {clear['gain']:,.2f} more"
                " than this plan. Use its plan, or search again with more sampled scenarios.",
            )
        though = "" if behind["gain"].mean >= 0 else ", though it does less for the plan's own goal"
        for key, (code, deed, goal) in _LEADS.items():
            if clear.get(key, 0) >= 1:
                yield Notice(
                    code,
                    f"The rule of thumb '{name}' {deed.format(f'{clear[key]:,.0f}')} than this"
                    f" plan{though}. If that matters most, plan with the goal '{goal}'.",
                )

"""Estimate perceived chances by the paper's bootstrap.

A school's cutoff only loosens as it grows. So a resample comes down to one number per option: the
fewest extra seats with which that student clears that school's cutoff.
"""

from dataclasses import replace

import numpy as np

from solver.demand.draws import Draw, Source
from solver.demand.ties import lottery_number, sort_range
from solver.matching.curves import FREE_SEAT, cutoff_curves
from solver.model.market import ALWAYS, LEAST_CHANCE, Chances, Options
from solver.model.problem import Behavior, Problem
from solver.runtime.arrays import Floats, Ints, Records
from solver.runtime.compiled import kernel, step
from solver.runtime.control import Control, Progress
from solver.scenarios.builder import NO_CHANCES, ScenarioBuilder
from solver.scenarios.scenario import NEVER, Scenario, match_plan

RESAMPLES = 20

# The last student admitted. A school with a free seat has the tier NEVER, one with no seats -1.
_CUTOFF = np.dtype([("tier", "i8"), ("number", "f8")])


def scenario_builder(
    problem: Problem, fewest: Ints, most: Ints, control: Control
) -> ScenarioBuilder:
    """Return a builder for plans in this range and for the baseline, with any chances it needs."""
    fewest, most = np.minimum(fewest, 0), np.maximum(most, 0)
    chances = NO_CHANCES
    if problem.strategic:
        chances = problem.market.chances or estimate_chances(problem, fewest, most, control)
    return ScenarioBuilder(problem, chances, fewest, most)


def estimate_chances(problem: Problem, fewest: Ints, most: Ints, control: Control) -> Chances:
    market, source = problem.market, Source(problem.market, problem.sampling)
    truthful = ScenarioBuilder(replace(problem, behavior=Behavior()), NO_CHANCES, fewest, most)
    multiple = market.lottery == "multiple"

    def seats_needed(r: int) -> Ints:
        draw = source.resample(r)
        scenario = truthful.build(draw)
        match_plan(scenario, NO_CHANCES, np.zeros(market.schools, np.int64))
        # Past one seat more than it has applicants, a school always has a free seat.
        applicants = scenario.matching.schools["end"] - scenario.matching.schools["first"]
        top = np.clip(applicants + 1 - market.capacity, fewest, most)
        start, curves = cutoff_curves(scenario.matching, fewest, np.ones_like(top), top - fewest)
        cutoffs = _last_admitted(scenario, market.options, draw, curves, start, multiple)
        return _seats_needed(market.options, draw, start, cutoffs, fewest, multiple)

    needed = np.empty((RESAMPLES, len(market.school)), np.int32)
    for r, row in enumerate(control.threads.map(seats_needed, range(RESAMPLES))):
        needed[r] = row
        control.report(Progress("preparing", r / RESAMPLES / 2))
    return Chances.of(*_count_clearances(needed))


@kernel
def _last_admitted(
    scenario: Scenario, options: Options, draw: Draw, curves: Records, start: Ints, multiple: bool
) -> Records:
    cutoffs = np.empty(len(curves), _CUTOFF)
    for c in range(len(start) - 1):
        for i in range(start[c], start[c + 1]):
            slot = curves[i].last_admitted
            cutoffs[i].tier, cutoffs[i].number = (NEVER if slot == FREE_SEAT else -1), 0.0
            if slot >= 0:
                s = scenario.matching.owner[slot]
                at = scenario.choices.tastes[s].first
                while scenario.choices.candidates[at].slot != slot:
                    at += 1
                cutoffs[i].tier = options.tier[scenario.choices.candidates[at].option]
                cutoffs[i].number = lottery_number(draw.salt, draw.ticket[s], c * multiple)
    return cutoffs


@step
def _clears(cutoffs: Records, at: int, tier: int, number: float) -> bool:
    cutoff = cutoffs[at]
    return bool(tier < cutoff.tier or (tier == cutoff.tier and number <= cutoff.number))


@kernel
def _seats_needed(
    options: Options, draw: Draw, start: Ints, cutoffs: Records, fewest: Ints, multiple: bool
) -> Ints:
    needed = np.empty(len(options.school), np.int32)
    for s in range(len(options.start) - 1):
        for option in range(options.start[s], options.start[s + 1]):
            c, tier = options.school[option], options.tier[option]
            number = lottery_number(draw.salt, s, c * multiple)
            low, high = start[c], start[c + 1]
            if _clears(cutoffs, low, tier, number):
                needed[option] = ALWAYS
                continue
            while low < high:
                middle = (low + high) >> 1
                if _clears(cutoffs, middle, tier, number):
                    high = middle
                else:
                    low = middle + 1
            needed[option] = NEVER if low == start[c + 1] else fewest[c] + low - start[c]
    return needed


@kernel
def _count_clearances(needed: Ints) -> tuple[Ints, Ints, Floats]:
    """Return the steps of each option's share of resamples in which it clears the cutoff."""
    resamples, options = needed.shape
    start = np.zeros(options + 1, np.int64)
    since, value = np.empty(0, np.int32), np.empty(0)
    seats, unused = np.empty(resamples), np.empty(resamples, np.int32)
    for writing in (False, True):  # the first pass only counts the steps
        if writing:
            since, value = np.empty(start[-1], np.int32), np.empty(start[-1])
        for option in range(options):
            for r in range(resamples):
                seats[r] = needed[r, option]
            sort_range(seats, unused, 0, resamples)
            at, level = start[option], float(ALWAYS)
            for cleared in range(resamples + 1):
                following = seats[cleared] if cleared < resamples else float(NEVER)
                if following > level:
                    if writing:
                        since[at], value[at] = level, max(cleared / resamples, LEAST_CHANCE)
                    at, level = at + 1, following
            start[option + 1] = at
    return start, since, value

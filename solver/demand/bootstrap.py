"""Estimate perceived chances by the paper's bootstrap.

A school's cutoff only loosens as it grows. So a resample comes down to one number per option: the
fewest extra seats with which that student clears that school's cutoff.
"""

from dataclasses import replace

import numpy as np

from solver.arrays import Floats, Ints, Records
from solver.builder import NO_CHANCES, ScenarioBuilder
from solver.compiled import kernel, step
from solver.control import Control, Progress
from solver.demand.draws import Draw, Source
from solver.demand.ties import lottery_number, sort_range
from solver.market import ALWAYS, LEAST_CHANCE, Chances, Options
from solver.matching.bits import last_bit_before
from solver.matching.chains import set_seats
from solver.problem import Behavior, Problem
from solver.scenario import NEVER, Scenario, match_plan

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
        start, cutoffs = _cutoffs(scenario, market.options, draw, fewest, top, multiple)
        return _seats_needed(market.options, draw, start, cutoffs, fewest, multiple)

    needed = np.empty((RESAMPLES, len(market.school)), np.int32)
    for r, row in enumerate(control.threads.map(seats_needed, range(RESAMPLES))):
        needed[r] = row
        control.report(Progress("preparing", r / RESAMPLES / 2))
    return Chances.of(*_count_clearances(needed))


@kernel
def _cutoffs(
    scenario: Scenario, options: Options, draw: Draw, fewest: Ints, most: Ints, multiple: bool
) -> tuple[Ints, Records]:
    """Return each school's cutoffs from its fewest to its most extra seats, the others at none."""
    matching, candidates = scenario.matching, scenario.choices.candidates
    start = np.zeros(len(fewest) + 1, np.int64)
    for c in range(len(fewest)):
        start[c + 1] = start[c] + most[c] - fewest[c] + 1
    cutoffs = np.empty(start[-1], _CUTOFF)
    for c in range(len(fewest)):
        school = matching.schools[c]
        for extra in range(most[c], fewest[c] - 2, -1):
            restoring = extra < fewest[c]
            set_seats(matching, c, school.capacity + (0 if restoring else extra))
            if restoring:
                break
            cutoff = cutoffs[start[c] + extra - fewest[c]]
            cutoff.tier, cutoff.number = (NEVER if school.filled < school.seats else -1), 0.0
            if school.filled == school.seats > 0:
                s = matching.owner[last_bit_before(matching.applied, school.cutoff)]
                # Truthful lists with no limit are the candidates themselves.
                cutoff.tier = options.tier[candidates[matching.students[s].at].option]
                cutoff.number = lottery_number(draw.salt, draw.ticket[s], c * multiple)
    return start, cutoffs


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

"""Estimate perceived chances by the paper's bootstrap.

A chance never falls as a school grows. So a resample comes down to one number per option: the
fewest extra seats with which that student clears the cutoff of a part that they may enter.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.demand.draws import Draw, Source
from solver.demand.ties import lottery_number, sort_range
from solver.matching.bits import last_bit_before
from solver.model.admissions import Parts
from solver.model.market import ALWAYS, LEAST_CHANCE, Chances, Options
from solver.model.problem import Behavior, Objective, Problem
from solver.runtime.arrays import Ints, Records, starts
from solver.runtime.compiled import kernel, step
from solver.runtime.control import Control, Progress
from solver.scenarios.builder import NO_CHANCES, ScenarioBuilder
from solver.scenarios.division import BARRED, parts_of, standing_in
from solver.scenarios.scenario import NEVER, Scenario, match_plan, resize

RESAMPLES = 20

# The last student admitted. Standing and tier make one `order`, which is largest with a free seat.
_CUTOFF = np.dtype([("order", "i8"), ("number", "f8")])
_FREE_SEAT, _NO_SEATS = 2**62, -1


class Clearances(NamedTuple):
    """Estimated chances as small counts, which take far less room when they are handed on."""

    steps: Ints  # per option
    since: Ints  # per step, in extra seats
    cleared: Ints  # per step: in how many resamples
    resamples: Ints  # one number

    def chances(self) -> Chances:
        count = int(self.resamples)
        shares = np.maximum(np.arange(count + 1) / count, LEAST_CHANCE)
        return Chances.of(starts(self.steps.astype(np.int64)), self.since, shares[self.cleared])


class _Resample(NamedTuple):
    options: Options
    parts: Parts
    claims: Ints
    draw: Draw
    multiple: bool
    fewest: Ints  # extra seats, per school
    start: Ints  # part p has a cutoff for fewest + k extra seats at start[p] + k


def scenario_builder(
    problem: Problem, fewest: Ints, most: Ints, control: Control
) -> ScenarioBuilder:
    """Return a builder for plans in this range and for the baseline, with any chances it needs."""
    fewest, most = np.minimum(fewest, 0), np.maximum(most, 0)
    chances = NO_CHANCES
    if problem.strategic:
        known = problem.market.chances or problem.estimated_chances
        chances = known or estimate_chances(problem, fewest, most, control).chances()
    return ScenarioBuilder(problem, chances, fewest, most)


def estimate_chances(problem: Problem, fewest: Ints, most: Ints, control: Control) -> Clearances:
    """After a stop, the estimate rests on the resamples that are done."""
    market, source = problem.market, Source(problem)
    sincere = replace(problem, behavior=Behavior(), objective=Objective())
    truthful, parts = ScenarioBuilder(sincere, NO_CHANCES, fewest, most), problem.parts
    school = parts.rules["school"] if problem.divided else np.arange(market.schools)
    fewest, multiple = np.array(fewest, np.int64), market.lottery == "multiple"

    patient = control.with_grace(0.25)

    def seats_needed(r: int) -> Ints | None:
        if r and patient.stop_requested():  # it was handed to the threads before the stop
            return None
        draw = source.resample(r)
        scenario = truthful.build(draw)
        match_plan(scenario, NO_CHANCES, np.zeros(market.schools, np.int64))
        slots = scenario.division.schools["end"] - scenario.division.schools["first"]
        top = np.clip(problem.admissions.seats_for(slots + 1) - market.capacity, fewest, most)
        start = starts((top - fewest + 1)[school])
        known = _Resample(market.options, parts, truthful.claims, draw, multiple, fewest, start)
        return _seats_needed(known, _cutoffs(scenario, known))

    needed, count = np.empty((RESAMPLES, len(market.school)), np.int32), 0
    for row in control.threads.map(seats_needed, range(RESAMPLES)):
        if row is None:
            break
        needed[count] = row
        count += 1
        control.report(Progress("preparing", count / RESAMPLES))
    return Clearances(*_count_clearances(needed[:count]), np.array(count))


@step
def _order(known: _Resample, p: int, option: int) -> int:
    standing = standing_in(known.parts, p, known.claims[option]) if len(known.claims) else 0
    return (
        _FREE_SEAT + 1 if standing == BARRED else (standing << 32) + int(known.options.tier[option])
    )


@step
def _clears(cutoffs: Records, at: int, order: int, number: float) -> bool:
    cutoff = cutoffs[at]
    return bool(order < cutoff.order or (order == cutoff.order and number <= cutoff.number))


@step
def _note_cutoff(scenario: Scenario, known: _Resample, c: int, p: int, cutoff: Records) -> None:
    matching, choices, _ = scenario
    part, point = matching.schools[p], cutoff[0]
    point.order, point.number = (_FREE_SEAT if part.filled < part.seats else _NO_SEATS), 0.0
    if part.filled == part.seats > 0:
        s = matching.owner[last_bit_before(matching.applied, part.cutoff)]
        at = choices.tastes[s].first
        while choices.candidates[at].school != c:
            at += 1
        point.order = _order(known, p, choices.candidates[at].option)
        point.number = lottery_number(known.draw.salt, known.draw.ticket[s], c * known.multiple)


@kernel
def _cutoffs(scenario: Scenario, known: _Resample) -> Records:
    """Vary one school at a time. A cutoff counts as the loosest with so many seats or fewer."""
    cutoffs, start = np.empty(known.start[-1], _CUTOFF), known.start
    for c in range(len(known.fewest)):
        capacity, (first, end) = known.options.capacity[c], parts_of(known.parts, c)
        steps = start[first + 1] - start[first]
        for k in range(steps - 1, -2, -1):  # downwards, which is cheaper; -1 restores the school
            resize(scenario, c, capacity + (known.fewest[c] + k if k >= 0 else 0))
            for p in range(first, end if k >= 0 else first):
                _note_cutoff(scenario, known, c, p, cutoffs[start[p] + k :])
        for p in range(first, end):
            for at in range(start[p] + 1, start[p + 1]):
                if not _clears(cutoffs, at, cutoffs[at - 1].order, cutoffs[at - 1].number):
                    cutoffs[at] = cutoffs[at - 1]
    return cutoffs


@kernel
def _seats_needed(known: _Resample, cutoffs: Records) -> Ints:
    options, start = known.options, known.start
    needed = np.empty(len(options.school), np.int32)
    for s in range(len(options.start) - 1):
        for option in range(options.start[s], options.start[s + 1]):
            c, needed[option] = options.school[option], NEVER
            number = lottery_number(known.draw.salt, s, c * known.multiple)
            first, end = parts_of(known.parts, c)
            for p in range(first, end):
                order, low, high = _order(known, p, option), start[p], start[p + 1]
                if _clears(cutoffs, low, order, number):
                    needed[option] = ALWAYS
                    break
                while low < high:
                    middle = (low + high) >> 1
                    if _clears(cutoffs, middle, order, number):
                        high = middle
                    else:
                        low = middle + 1
                if low < start[p + 1]:
                    needed[option] = min(needed[option], known.fewest[c] + low - start[p])
    return needed


@kernel
def _count_clearances(needed: Ints) -> tuple[Ints, Ints, Ints]:
    """Return the steps of each option's count of resamples in which it clears the cutoff."""
    resamples, options = needed.shape
    steps, at = np.zeros(options, np.int8), 0
    since, counts = np.empty(0, np.int32), np.empty(0, np.int8)
    seats, unused = np.empty(resamples), np.empty(resamples, np.int32)
    for writing in (False, True):  # the first pass only counts the steps
        if writing:
            since, counts, at = np.empty(at, np.int32), np.empty(at, np.int8), 0
        for option in range(options):
            for r in range(resamples):
                seats[r] = needed[r, option]
            sort_range(seats, unused, 0, resamples)
            first, level = at, float(ALWAYS)
            for cleared in range(resamples + 1):
                following = seats[cleared] if cleared < resamples else float(NEVER)
                if following > level:
                    if writing:
                        since[at], counts[at] = level, cleared
                    at, level = at + 1, following
            steps[option] = at - first
    return steps, since, counts

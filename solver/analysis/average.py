"""One matching, on the average scenario, and why each student missed the schools above theirs."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solver.analysis import tally
from solver.demand.draws import Draw, Source
from solver.demand.ties import lottery_numbers
from solver.matching.state import goal_total
from solver.model.admissions import OPEN, STAY
from solver.model.problem import Problem
from solver.runtime.arrays import Floats, Ints, ranges
from solver.runtime.control import Control
from solver.scenarios.builder import ScenarioBuilder
from solver.scenarios.chances import scenario_builder
from solver.scenarios.division import OTHER, standings_in
from solver.scenarios.scenario import Scenario, match_plan


class Applications(NamedTuple):
    """Tries at a school, or at one of its parts. In a part, lower keys go first."""

    student: Ints
    school: Ints
    rank: Ints  # of the school, in the reported list
    tag: Ints  # of the part, or OPEN
    standing: Ints  # the first key
    priority: Floats
    lottery: Floats  # the market's own number, or else the one drawn

    def select(self, which: Ints) -> "Applications":
        return Applications._make(column[which] for column in self)


@dataclass(frozen=True)
class AverageMatch:
    objective: float
    by_rank: Floats
    school: Ints  # per student; -1 if unassigned
    rank: Ints  # per student, in the reported list
    first_listed: Ints  # per student, a school or -1
    favourite: Ints  # likewise, their true first choice
    above_capacity: int
    filled: Ints  # per school, those above capacity included
    empty: Ints  # per school
    parts: Floats  # as `tally_parts` gives them
    cutoff: Floats  # per school, the priority of the last in its open seats; NaN if not all taken
    missed: Applications  # every refusal at a school above the student's place
    held: Applications  # every admission
    last: Ints  # per missed try, the last that its part admitted in `held`; -1 with no seats


def match_average(problem: Problem, extra_seats: Ints, control: Control) -> AverageMatch:
    market = problem.market
    problem = replace(problem, sampling=replace(problem.sampling, growth=0.0))
    builder = scenario_builder(problem, extra_seats, extra_seats, control)
    scenario = builder.build(draw := Source(problem).average())
    match_plan(scenario, builder.chances, extra_seats)
    matching, school = scenario.matching, tally.places(scenario, tally.NO_PLACES)["school"]
    first, at, end = (matching.students[name].astype(np.int64) for name in ("first", "at", "end"))
    student, entry = ranges(first, np.minimum(at + 1, end))
    tries, part = (
        _applications(builder, draw, scenario, student, entry),
        matching.entries["school"][entry],
    )

    admitted = np.flatnonzero(entry == at[student])
    admitted = admitted[np.argsort(matching.entries["slot"][entry[admitted]])]
    held, last = tries.select(admitted), np.full(len(matching.schools), -1)
    np.maximum.at(last, part[admitted], np.arange(len(admitted)))
    missed = np.flatnonzero(tries.school != school[student])

    rank, first_listed = np.zeros(market.students, np.int64), np.full(market.students, -1)
    rank[held.student], first_listed[student[tries.rank == 1]] = (
        held.rank,
        tries.school[tries.rank == 1],
    )
    seated = np.bincount(held.school[held.tag != STAY], minlength=market.schools)
    is_open = problem.parts.rules["tag"] == OPEN if problem.divided else slice(None)
    full = (matching.schools["filled"] == matching.schools["seats"])[is_open]
    return AverageMatch(
        objective=goal_total(matching),
        by_rank=tally.tally_ranks(scenario, problem.list_length),
        school=school,
        rank=rank,
        first_listed=first_listed,
        favourite=scenario.choices.tastes["favourite"],
        above_capacity=int((held.tag == STAY).sum()),
        filled=np.bincount(held.school, minlength=market.schools),
        empty=market.capacity + extra_seats - seated,
        parts=tally.tally_parts(scenario, draw.origin, builder.tags),
        cutoff=np.append(held.priority, np.nan)[np.where(full, last[is_open], -1)],
        missed=tries.select(missed),
        held=held,
        last=last[part[missed]],
    )


def _applications(
    builder: ScenarioBuilder, draw: Draw, scenario: Scenario, student: Ints, entry: Ints
) -> Applications:
    problem, market = builder.problem, builder.problem.market
    matching, choices, division = scenario
    part, candidates = matching.entries["school"][entry].astype(np.int64), choices.candidates
    option_in_slot = np.empty(len(matching.owner), np.int64)
    if problem.divided:
        widths = np.diff(division.first_route)
        option_in_slot[division.routes["slot"]] = np.repeat(candidates["option"], widths)
    else:
        option_in_slot[candidates["slot"]] = candidates["option"]
    option = option_in_slot[matching.entries["slot"][entry]]
    school = market.school[option].astype(np.int64)
    rank = entry - matching.students["first"][student] + 1
    tag, standing = np.full(len(part), OPEN), np.full(len(part), OTHER)
    if problem.divided:
        rank, tag = matching.ranks["listed"][entry + student], problem.parts.rules["tag"][part]
        standing = standings_in(problem.parts, part, builder.claims[option])
    if market.lottery_number is None:
        lottery = lottery_numbers(draw.salt, student, school * (market.lottery == "multiple"))
    else:
        lottery = market.lottery_number[option]
    return Applications(student, school, rank, tag, standing, market.priority[option], lottery)

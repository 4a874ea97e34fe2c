"""One matching, on the average scenario."""

from dataclasses import dataclass, replace

import numpy as np

from solver.analysis.tally import NO_PLACES, places, tally_ranks
from solver.demand.draws import Source
from solver.model.problem import Problem
from solver.runtime.arrays import Floats, Ints
from solver.runtime.control import Control
from solver.scenarios.chances import scenario_builder
from solver.scenarios.scenario import match_plan


@dataclass(frozen=True)
class AverageMatch:
    objective: float
    by_rank: Floats
    school: Ints  # per student; -1 if unassigned
    rank: Ints  # per student, in the reported list
    filled: Ints  # per school
    cutoff: Floats  # the priority of its last student; NaN with a free seat or no seats


def match_average(problem: Problem, extra_seats: Ints, control: Control) -> AverageMatch:
    market, sampling = problem.market, replace(problem.sampling, training="average")
    builder = scenario_builder(problem, extra_seats, extra_seats, control)
    scenario = builder.build(Source(market, sampling).training(0))
    objective = match_plan(scenario, builder.chances, extra_seats)
    (matching, choices), school = scenario, places(scenario, NO_PLACES)["school"]

    option_in_slot = np.empty(len(matching.owner), np.int64)
    option_in_slot[choices.candidates["slot"]] = choices.candidates["option"]
    held = option_in_slot[matching.entries["slot"][matching.students["at"][school >= 0]]]
    cutoff = np.full(market.schools, np.nan)
    np.fmax.at(cutoff, market.school[held], market.priority[held])
    cutoff[matching.schools["filled"] < matching.schools["seats"]] = np.nan
    return AverageMatch(
        objective=objective,
        by_rank=tally_ranks(scenario, problem.list_length),
        school=school,
        rank=matching.students["at"] - matching.students["first"] + 1,
        filled=matching.schools["filled"],
        cutoff=cutoff,
    )

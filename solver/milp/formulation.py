"""The whole sample average program. Its objective is the sum over scenarios, not their mean.

It holds no divided schools, and leaves `min_use` to whoever takes its plans.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from solver.milp import second_stage
from solver.milp.applications import (
    Applications,
    strategic_applications,
    truthful_applications,
)
from solver.milp.first_stage import PlanVariables, plan_variables
from solver.milp.model import ONE, Model, Program
from solver.milp.reported_lists import reported_lists
from solver.milp.sizes import Sizes
from solver.model.rules import Rules
from solver.model.strategy import Formulation
from solver.runtime.arrays import Ints
from solver.scenarios.sample import Sample

_TIE_BREAK_SCALE = 2.0**10  # lifts the tie-break well above the tolerances of HiGHS


@dataclass(frozen=True)
class Formulated:
    program: Program
    plan: PlanVariables
    table: Applications
    y: Ints
    scale: float  # of the program's objective over the mean cost of a scenario
    whole_values: bool  # whether every plan's objective is a whole number

    def mean_bound(self, bound: float) -> float:
        """Turn a bound on the program into one on the mean over its scenarios."""
        if self.whole_values:
            bound = float(np.ceil(bound - 1e-4))
        return bound / self.scale


def formulate(
    model: Model, sample: Sample, rules: Rules, stability: Formulation | Literal["none"]
) -> Formulated:
    assert not sample.problem.divided
    scenarios = range(len(sample.scenarios))
    price = sample.problem.objective.cost_weight * len(scenarios)
    plan = plan_variables(model, rules, price, levels=stability != "none")
    thresholds = None
    if sample.problem.strategic:
        table, ranks = strategic_applications(model, sample)
        y = second_stage.placements(model, table, integer=True)
        listed = reported_lists(model, sample, table, plan)
        second_stage.reported_ranks(model, table, ranks, y, listed)
    else:
        sizes = Sizes.of(sample.problem, rules)
        table, thresholds = truthful_applications(sample, rules, sizes, scenarios, model.expect)
        # With no stability, whole seats make each scenario a network flow, so y may be fractional.
        y = second_stage.placements(model, table, integer=stability != "none")
        listed = np.full(len(y), ONE)
    second_stage.one_place_each(model, table, y)
    second_stage.seats(model, table, y, plan)
    if stability == "cutoff":
        second_stage.cutoff_scores(model, table, y, listed, plan)
    elif stability == "l_constraints":
        clears = second_stage.l_constraints(model, table, y, listed)
        if thresholds:
            second_stage.cutoffs_follow_plan(model, table, clears, thresholds, plan)
    program, scale = model.program(), 1.0
    if sample.problem.objective.goal != "rank":
        scale = _TIE_BREAK_SCALE
        program = program._replace(cost=scale * program.cost, offset=scale * program.offset)
    whole_values = bool((np.append(program.cost, program.offset) % 1 == 0).all())
    return Formulated(program, plan, table, y, scale * len(scenarios), whole_values)

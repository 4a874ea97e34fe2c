"""The whole sample average program. Its objective is the sum over scenarios, not their mean."""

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
from solver.model.rules import Rules
from solver.model.strategy import Formulation
from solver.runtime.arrays import Ints
from solver.scenarios.sample import Sample


@dataclass(frozen=True)
class Formulated:
    program: Program
    plan: PlanVariables
    table: Applications
    y: Ints
    scenarios: int
    whole_values: bool  # whether every plan's objective is a whole number

    def mean_bound(self, bound: float) -> float:
        """Turn a bound on the program into one on the mean over its scenarios."""
        if self.whole_values:
            bound = float(np.ceil(bound - 1e-4))
        return bound / self.scenarios


def formulate(
    model: Model, sample: Sample, rules: Rules, stability: Formulation | Literal["none"]
) -> Formulated:
    scenarios = range(len(sample.scenarios))
    price = sample.problem.objective.cost_weight * len(scenarios)
    plan = plan_variables(model, rules, price, levels=stability != "none")
    thresholds = None
    if sample.problem.strategic:
        table = strategic_applications(model, sample)
        y = second_stage.placements(model, table, integer=True)
        listed = reported_lists(model, sample, table, plan)
        second_stage.reported_ranks(model, table, y, listed)
    else:
        table, thresholds = truthful_applications(sample, rules, scenarios, model.expect)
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
    program = model.program()
    prices = np.append(program.cost, program.offset)
    return Formulated(program, plan, table, y, len(scenarios), bool((prices % 1 == 0).all()))

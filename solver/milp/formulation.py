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
    model: Model,
    sample: Sample,
    rules: Rules,
    stability: Formulation | Literal["none"],
    scenarios: range | None = None,
) -> Formulated:
    """Build the program for all scenarios or, for truthful students, for some of them."""
    scenarios = scenarios or range(len(sample.scenarios))
    price = sample.problem.objective.cost_weight * len(scenarios)
    plan = plan_variables(model, rules, price, levels=stability != "none")
    thresholds = None
    if sample.problem.strategic:
        table = strategic_applications(model, sample)
        y = model.variables(len(table.site), integer=True)
        listed = reported_lists(model, sample, table, plan)
        second_stage.reported_ranks(model, table, y, listed)
    else:
        table, thresholds = truthful_applications(model, sample, rules, scenarios)
        model.offset = table.constant + float((table.weight * table.penalty).sum())
        saving = table.weight[table.student] * (table.penalty[table.student] - table.rank)
        # With no stability, whole seats make each scenario a network flow, so y may be fractional.
        y = model.variables(len(table.site), cost=-saving, integer=stability != "none")
        listed = np.full(len(y), ONE)
    second_stage.one_place_each(model, table, y)
    second_stage.seats(model, table, y, plan)
    if stability == "cutoff":
        second_stage.cutoff_scores(model, table, y, listed, plan)
    elif stability == "l_constraints":
        clears = second_stage.l_constraints(model, table, y, listed)
        if thresholds:
            second_stage.cutoffs_follow_plan(model, table, clears, thresholds, plan)
    objective, program = sample.problem.objective, model.program()
    weights = sample.scenarios[0].matching.weights
    prices = np.concatenate([weights, [objective.unassigned_cost], price * rules.unit_cost])
    return Formulated(program, plan, table, y, len(scenarios), bool((prices % 1 == 0).all()))

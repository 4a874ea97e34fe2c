"""The paper's Lagrangian heuristic: price the stability constraints by subgradient steps.

The steps solve the subproblem's linear relaxation, which restarts from the last basis and is a
valid bound too. The plan is integer at the first multipliers and at the best ones.
"""

import numpy as np

from solver.methods.assignment import integer_request, new_model, solve_integer
from solver.methods.run import Run
from solver.milp.formulation import Formulated, formulate
from solver.milp.highs import Highs, relaxation
from solver.milp.second_stage import stability_pairs
from solver.model.strategy import Lagrangian
from solver.runtime.arrays import Floats

_SMALLEST_STEP = 0.001


class _Stability:
    """The relaxed constraints y(later) <= Y(earlier), and a multiplier for each."""

    def __init__(self, run: Run, formulated: Formulated) -> None:
        self._formulated = formulated
        self._earlier, self._later = stability_pairs(new_model(run), formulated.table)
        self._row, self._above = formulated.table.at_or_above(np.arange(len(formulated.y)))
        self.multipliers = np.zeros(len(self._earlier))

    def cost(self) -> Floats:
        y, cost = self._formulated.y, self._formulated.program.cost.copy()
        reward = np.bincount(self._earlier, self.multipliers, len(y))
        cost[y] += np.bincount(self._later, self.multipliers, len(y))
        cost[y] -= np.bincount(self._above, reward[self._row], len(y))
        return cost

    def subgradient(self, values: Floats) -> Floats:
        """Return the violations, less those that would only push a multiplier below zero."""
        y = values[self._formulated.y]
        placed = np.bincount(self._row, y[self._above], len(y))
        violation = y[self._later] - placed[self._earlier]
        return np.where((self.multipliers > 0) | (violation > 1e-9), violation, 0.0)


def lagrangian_heuristic(run: Run, settings: Lagrangian) -> None:
    formulated = formulate(new_model(run), run.sample, run.rules, "none")
    stability = _Stability(run, formulated)
    with Highs(formulated.program) as highs:
        solve_integer(run, highs, formulated, integer_request(formulated))
        best_cost = _ascend(run, settings, highs, formulated, stability)
        if not run.proved:
            solve_integer(
                run, highs, formulated, integer_request(formulated)._replace(cost=best_cost)
            )


def _ascend(
    run: Run, settings: Lagrangian, highs: Highs, formulated: Formulated, stability: _Stability
) -> Floats:
    """Return the costs under the best multipliers found."""
    program, scale = formulated.program, settings.initial_step
    best, best_cost, stalled = -np.inf, program.cost, 0
    smallest_step = _SMALLEST_STEP * formulated.scale / len(run.sample.scenarios)
    for iteration in range(settings.max_iterations):
        cost = stability.cost()
        finished = highs.solve(relaxation(program)._replace(cost=cost), run.deadline)
        if finished.values is None or finished.duals is None:
            break
        bound = program._replace(cost=cost).bound_from(finished.duals)
        run.add_bound(formulated.mean_bound(bound))
        run.try_plan(formulated.plan.plan_in(finished.values[formulated.plan.units]))
        run.report(iteration / settings.max_iterations)
        stalled += 1
        if bound > best + 1e-9:
            best, best_cost, stalled = bound, cost, 0
        elif stalled % settings.halve_after == 0:
            scale /= 2
        direction = stability.subgradient(finished.values)
        length = float((direction * direction).sum())
        step = scale * (run.best_value * formulated.scale - bound) / max(length, 1e-12)
        if run.proved or length < 1e-12 or step < smallest_step or stalled >= settings.patience:
            break
        stability.multipliers = np.maximum(stability.multipliers + step * direction, 0)
    return best_cost

"""Spend the remaining time on a lower bound, from the cheapest to the strongest."""

import contextlib
from typing import Literal

import numpy as np

from solver.methods.assignment import new_model
from solver.methods.branching import branch_and_bound
from solver.methods.enumeration import can_enumerate, enumerate_plans
from solver.methods.exact import formulate_exactly, prove
from solver.methods.run import Run
from solver.milp.formulation import formulate
from solver.milp.relaxations import Relaxations
from solver.runtime.arrays import Floats
from solver.runtime.control import TooLarge
from solver.scenarios.scenario import match_plan

_SMALL_PROGRAM = 60_000  # nonzeros up to which HiGHS's own cuts beat our branching
_BLOCK = 400_000  # nonzeros of a relaxation that takes seconds
_NONZEROS_PER_SECOND = 12_000


def certify(run: Run, processes: int) -> None:
    run.phase = "certifying"
    strategic = run.sample.problem.strategic
    costs = _first_choice_costs(run) if strategic else _costs_with_all_seats(run)
    costs += run.sample.problem.objective.cost_weight * run.rules.spent(run.rules.low)
    run.add_bound(float(costs.mean()))
    if run.proved:
        return
    if can_enumerate(run, run.deadline.remaining() / 2):
        enumerate_plans(run)
        return
    with contextlib.suppress(TooLarge):
        if strategic:
            prove(run, formulate_exactly(run))
        else:
            _certify_truthful(run, costs, processes)


def _certify_truthful(run: Run, costs: Floats, processes: int) -> None:
    one = formulate(new_model(run), run.sample, run.rules, "l_constraints", range(1))
    size, count = len(one.program.value), len(costs)
    if size * count <= _SMALL_PROGRAM:
        prove(run, formulate_exactly(run))
        return
    block = max(1, _BLOCK // size)
    _relax_in_blocks(run, costs.copy(), "none", 3 * block, processes)
    if size * count > _NONZEROS_PER_SECOND * run.deadline.remaining():
        _relax_in_blocks(run, costs, "l_constraints", max(1, block // 8), processes)
    branch_and_bound(run, max(1, min(processes, run.strategy.max_model_size // (size * count))))


def _relax_in_blocks(
    run: Run, costs: Floats, stability: Literal["none", "l_constraints"], size: int, processes: int
) -> None:
    """Let each block of scenarios have a plan of its own, and raise `costs` to what it achieves.

    Afterwards they are a bound only in sum, so blocks of another size cannot build on them.
    """
    blocks = [range(w, min(w + size, len(costs))) for w in range(0, len(costs), size)]
    with Relaxations[range](processes) as relaxations:
        while blocks or relaxations.running:
            while blocks and relaxations.has_room:
                block = blocks.pop()
                model = formulate(new_model(run), run.sample, run.rules, stability, block)
                relaxations.submit(block, model)
            block, relaxed = relaxations.next_finished(run.deadline.check)
            costs[block] = max(relaxed.bound, costs[block].mean())
            run.add_bound(float(costs.mean()))


def _costs_with_all_seats(run: Run) -> Floats:
    """Under um no plan beats giving every school the most that it could get."""
    sample = run.sample
    chances, most, current = sample.builder.chances, run.rules.high, sample.units
    costs = np.empty(len(sample.scenarios))
    for w, scenario in enumerate(sample.scenarios):
        run.deadline.check()
        costs[w] = match_plan(scenario, chances, run.rules.seats(most))
        match_plan(scenario, chances, run.rules.seats(current))
    return costs


def _first_choice_costs(run: Run) -> Floats:
    """Every student costs at least 1, and those beyond all possible seats are unassigned."""
    rules, market = run.rules, run.sample.problem.market
    bought = rules.slack(rules.low) * (rules.seats_per_unit / rules.unit_cost).max()
    extra = min(rules.seats(rules.high).sum(), rules.seats(rules.low).sum() + int(bought + 1e-6))
    costs = []
    for matching, _ in run.sample.scenarios:
        students = matching.students
        weight, length = matching.weights[students["group"]], students["end"] - students["first"]
        loss = weight * (np.maximum(length + 1, matching.ledger["unassigned_cost"]) - 1)
        left_out = max(0, np.count_nonzero(length) - market.capacity.sum() - extra)
        losses = loss[length == 0].sum() + np.sort(loss[length > 0])[:left_out].sum()
        costs.append(weight.sum() + losses)
    return np.array(costs)

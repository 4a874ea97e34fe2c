"""Spend the remaining time on a lower bound, from the cheapest to the strongest."""

import contextlib

import numpy as np

from solver.methods.assignment import new_model
from solver.methods.branching import branch_and_bound, rising_bounds
from solver.methods.enumeration import can_enumerate, enumerate_plans
from solver.methods.exact import formulate_exactly, prove
from solver.methods.run import Run
from solver.milp.applications import truthful_applications
from solver.runtime.arrays import Floats, Ints
from solver.runtime.control import TooLarge
from solver.runtime.threads import Threads
from solver.scenarios.scenario import match_plan

_SMALL_PROGRAM = 4_000  # contested applications up to which HiGHS's own cuts beat our branching
_APPLICATIONS_PER_NONZERO = 4  # that the relaxation holds in under half of HiGHS's memory


def certify(run: Run, processes: int) -> None:
    run.phase = "certifying"
    strategic = run.sample.problem.strategic
    # Under um no plan beats giving every school the most that it could get.
    costs = _first_choice_costs(run) if strategic else _costs_under(run, run.rules.high)
    costs += _charge(run, run.rules.low)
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
            _certify_truthful(run, costs, Threads(processes))


def _certify_truthful(run: Run, costs: Floats, threads: Threads) -> None:
    room = _APPLICATIONS_PER_NONZERO * run.strategy.max_model_size
    new_model(run).expect(float((run.rules.high - run.rules.low).sum()))
    first, _ = truthful_applications(run.sample, run.rules, range(1), lambda size: None)
    each = max(1, len(first.queue))
    if each * len(costs) <= _SMALL_PROGRAM:
        with contextlib.suppress(TooLarge):
            prove(run, formulate_exactly(run))
    if run.proved or each > room:
        return
    if each * len(costs) <= room:
        branch_and_bound(run, threads)
    else:
        _relax_in_groups(run, costs, -(-len(costs) // (room // each)), threads)


def _relax_in_groups(run: Run, costs: Floats, count: int, threads: Threads) -> None:
    """Let each group of scenarios have a plan of its own, and raise `costs` to what it achieves."""
    known = _costs_under(run, run.best) + _charge(run, run.best)
    for i in range(count):
        group = range(i, len(costs), count)
        floor, ceiling = costs[group].mean(), known[group].mean()
        with run.share_of_time(1 / (count - i)):
            for relaxed in rising_bounds(run, run.rules, group, threads, ceiling):
                costs[group] = max(relaxed.bound, floor)
                run.add_bound(float(costs.mean()))


def _charge(run: Run, units: Ints) -> float:
    return run.sample.problem.objective.cost_weight * run.rules.spent(units)


def _costs_under(run: Run, units: Ints) -> Floats:
    sample = run.sample
    chances, current = sample.builder.chances, sample.units
    costs = np.empty(len(sample.scenarios))
    for w, scenario in enumerate(sample.scenarios):
        run.deadline.check()
        costs[w] = match_plan(scenario, chances, run.rules.seats(units))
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

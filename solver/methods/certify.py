"""Spend the remaining time on a lower bound, from the cheapest to the strongest."""

import contextlib

import numpy as np

from solver.matching.state import entry_costs
from solver.methods.branching import branch_and_bound, rising_bounds
from solver.methods.enumeration import can_enumerate, enumerate_plans
from solver.methods.exact import formulate_exactly, prove
from solver.methods.run import Run
from solver.milp.applications import borrowed, points_at, truthful_applications
from solver.milp.sizes import Sizes, match_sizes
from solver.runtime.arrays import Floats, Ints
from solver.runtime.control import TooLarge
from solver.runtime.threads import Threads

_SHORT_ENUMERATION_SECONDS = 3.0
_SMALL_PROGRAM = 4_000  # contested applications up to which HiGHS's own cuts beat our branching
_BYTES_PER_NONZERO = 800  # by which `max_model_size` follows from the limit on memory
_BYTES_PER_APPLICATION = 110


def certify(run: Run, threads: int) -> None:
    run.phase, problem = "certifying", run.sample.problem
    with contextlib.suppress(TooLarge):
        costs = _first_choice_costs(run) if problem.strategic else _costs_with_most_seats(run)
        costs += _charge(run, run.rules.low)
        run.add_bound(float(costs.mean()))
        if run.proved:
            return
        if can_enumerate(run, run.deadline.remaining() / 2):
            # An unfinished enumeration bounds nothing, so a long one comes second.
            if not problem.strategic and not can_enumerate(run, _SHORT_ENUMERATION_SECONDS):
                with run.share_of_time(0.25):
                    _certify_truthful(run, costs, Threads(threads))
            if not run.proved:
                enumerate_plans(run)
        elif not problem.strategic:
            _certify_truthful(run, costs, Threads(threads))
        elif not problem.divided:
            prove(run, formulate_exactly(run))


def _certify_truthful(run: Run, costs: Floats, threads: Threads) -> None:
    sample, rules = run.sample, run.rules
    sizes = Sizes.of(sample.problem, rules)
    first, _ = truthful_applications(sample, rules, sizes, range(1), lambda size: None)
    each, room = max(1, len(first.queue)), _room_for_applications(run)
    model_holds_all = not sample.problem.divided and not rules.min_use.any()
    if model_holds_all and each * len(costs) <= _SMALL_PROGRAM:
        with contextlib.suppress(TooLarge):
            prove(run, formulate_exactly(run))
    if run.proved or each > room:
        return
    if each * len(costs) <= room:
        branch_and_bound(run, threads)
    else:
        _relax_in_groups(run, costs, -(-len(costs) // (room // each)), threads)


def _room_for_applications(run: Run) -> int:
    """The relaxation shares the solver's process, so it takes half of what the scenarios leave."""
    held = sum(array.nbytes for each in run.sample.scenarios for array in each.matching)
    free = _BYTES_PER_NONZERO * run.strategy.max_model_size - held
    return free // 2 // _BYTES_PER_APPLICATION


def _relax_in_groups(run: Run, costs: Floats, count: int, threads: Threads) -> None:
    """Let each group of scenarios have a plan of its own, and raise `costs` to what it achieves."""
    run.sample.restart(run.best)
    known = np.array([each.matching.ledger[0]["cost"] for each in run.sample.scenarios])
    for i in range(count):
        group = range(i, len(costs), count)
        floor, ceiling = costs[group].mean(), known[group].mean() + _charge(run, run.best)
        with run.share_of_time(1 / (count - i)):
            for relaxed in rising_bounds(run, run.rules, group, threads, ceiling):
                costs[group] = max(relaxed.bound, floor)
                run.add_bound(float(costs.mean()))


def _charge(run: Run, units: Ints) -> float:
    return run.sample.problem.objective.cost_weight * run.rules.spent(units)


def _costs_with_most_seats(run: Run) -> Floats:
    """For truthful students no plan beats giving every part of a school the most it could get."""
    problem, rules, costs = run.sample.problem, run.rules, []
    most = Sizes.of(problem, rules).most if problem.divided else rules.seats(rules.high)
    for w in range(len(run.sample.scenarios)):
        run.deadline.check()
        with borrowed(run.sample, w) as matching:
            costs.append(match_sizes(matching, most))
    return np.array(costs)


def _first_choice_costs(run: Run) -> Floats:
    """Nobody does better than a first choice, and newcomers beyond all seats are unassigned."""
    rules, problem = run.rules, run.sample.problem
    bought = rules.slack(rules.low) * (rules.seats_per_unit / rules.unit_cost).max()
    extra = min(rules.seats(rules.high).sum(), rules.seats(rules.low).sum() + int(bought + 1e-6))
    costs = []
    for matching, choices, _ in run.sample.scenarios:
        run.deadline.check()
        students = matching.students
        best = matching.weights[students["group"]] * points_at(problem.objective.goal, 1, 1)
        loss, applies = entry_costs(matching)[1] - best, students["end"] > students["first"]
        may_lose = applies & (choices.tastes["secured"] == 0)
        left_out = max(0, may_lose.sum() - problem.market.capacity.sum() - extra)
        costs.append(best.sum() + loss[~applies].sum() + np.sort(loss[may_lose])[:left_out].sum())
    return np.array(costs)

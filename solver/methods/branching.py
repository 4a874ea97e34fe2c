"""Branch and bound over ranges of seats, for truthful students.

Each range gets a relaxation of its own. A narrower range fixes more students and narrows every
cutoff, so it is both smaller and tighter than what branching inside one model would give.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from solver.methods.run import Run
from solver.milp.relaxation.epochs import relax
from solver.milp.relaxation.levels import Relaxed
from solver.model.rules import Rules
from solver.runtime.arrays import Floats, ranges
from solver.runtime.threads import Threads
from solver.scenarios.walks import Trials

# A split a little below the relaxation's plan helps both sides: the lower one loses that plan, and
# the upper one has less money left to move.
_SPLIT_AT = 0.8
_LEAST_EPOCHS, _MOST_EPOCHS = 5, 14
_WORTH_AN_EPOCH = 0.1  # the share of the remaining gap that the last one must have closed


@dataclass(frozen=True, eq=False)
class _Node:
    rules: Rules
    bound: float


def branch_and_bound(run: Run, threads: Threads) -> None:
    """Only plans below the best known one are sought, so no bound above it is claimed."""
    nodes, scenarios = [_Node(run.rules, -np.inf)], range(len(run.sample.scenarios))
    while True:
        run.deadline.check()
        nodes = sorted((n for n in nodes if n.bound < _ceiling(run)), key=lambda n: -n.bound)
        run.add_bound(nodes[-1].bound if nodes else run.best_value)
        if run.proved:
            return
        node = nodes.pop()
        rules = _within_min_use(run, node.rules)
        if (rules.low > rules.high).any():
            continue
        if (rules.low == rules.high).all():
            run.try_plan(rules.low)
            continue
        others = nodes[-1].bound if nodes else run.best_value
        for relaxed in rising_bounds(run, rules, scenarios, threads, _ceiling(run)):
            run.add_bound(min(relaxed.bound, others))
        rest = _Node(relaxed.narrowed(_ceiling(run)), max(node.bound, relaxed.bound))
        nodes += _split(rest, relaxed.units)


def rising_bounds(
    run: Run, rules: Rules, scenarios: range, threads: Threads, ceiling: float
) -> Iterator[Relaxed]:
    """Yield the best relaxation after each epoch, until it reaches `ceiling` or stalls."""
    best = None
    for epoch, relaxed in enumerate(relax(run.sample, rules, scenarios, run.deadline, threads), 1):
        rise = np.inf if best is None else relaxed.bound - best.bound
        best = relaxed if best is None or rise > 0 else best
        yield best
        run.report()
        stalled = epoch >= _LEAST_EPOCHS and rise < _WORTH_AN_EPOCH * (ceiling - best.bound)
        if stalled or best.bound >= ceiling or epoch == _MOST_EPOCHS:
            return


def _within_min_use(run: Run, rules: Rules) -> Rules:
    """Drop the levels that break `min_use` even while all other schools have their fewest units.

    Unless schools are divided, a unit only empties as its own school or any other grows.
    """
    if run.sample.problem.divided or not rules.min_use.any():
        return rules
    school, level = ranges(rules.low, rules.high + 1)
    run.sample.move_to(rules.low)
    broken = np.isinf(run.sample.changes(Trials.of(school, level), run.deadline))
    high = rules.high.copy()
    np.minimum.at(high, school[broken], level[broken] - 1)
    return replace(rules, high=high)


def _ceiling(run: Run) -> float:
    return run.best_value - run.sample.tolerance


def _split(node: _Node, centre: Floats) -> list[_Node]:
    rules = node.rules
    halves = [rules]
    if (rules.low < rules.high).any():
        above = np.clip(centre, rules.low, rules.high) - rules.low
        school = np.argmax(np.where(rules.high > rules.low, above * rules.unit_cost, -1))
        high, low = rules.high.copy(), rules.low.copy()
        high[school] = min(low[school] + int(_SPLIT_AT * above[school] - 0.25), high[school] - 1)
        low[school] = high[school] + 1
        halves = [replace(rules, high=high), replace(rules, low=low)]
    return [_Node(half.tightened(), node.bound) for half in halves if half.allows(half.low)]

"""Branch and bound over ranges of seats, for truthful students.

Each range gets a model of its own. A narrower range fixes more students, so its relaxation is both
smaller and tighter than the one that HiGHS would get by branching inside one model.
"""

from dataclasses import dataclass, replace

import numpy as np

from solver.methods.assignment import new_model
from solver.methods.run import Run
from solver.milp.formulation import formulate
from solver.milp.relaxations import Relaxations
from solver.model.rules import Rules
from solver.runtime.arrays import Floats

# A split a little below the relaxation's plan helps both sides: the lower one loses that plan, and
# the upper one has less money left to move.
_SPLIT_AT = 0.8


@dataclass(frozen=True, eq=False)
class _Node:
    rules: Rules
    bound: float


def branch_and_bound(run: Run, processes: int) -> None:
    def waiting() -> None:
        run.report()
        run.deadline.check()

    root = _Node(run.rules, -np.inf)
    nodes = _split(root, run.best.astype(np.float64)) if processes > 1 else [root]
    with Relaxations[_Node](processes) as relaxations:
        while True:
            nodes = sorted(
                (node for node in nodes if node.bound < run.best_value - run.sample.tolerance),
                key=lambda node: -node.bound,
            )
            run.add_bound(min([run.best_value, *(n.bound for n in nodes + relaxations.running)]))
            if run.proved:
                return
            while nodes and relaxations.has_room:
                node = nodes.pop()
                if (node.rules.low == node.rules.high).all():
                    run.try_plan(node.rules.low)
                    continue
                model = formulate(new_model(run), run.sample, node.rules, "l_constraints")
                relaxations.submit(node, model)
            if relaxations.running:
                node, relaxed = relaxations.next_finished(waiting)
                centre = run.best.astype(np.float64) if relaxed.units is None else relaxed.units
                nodes += _split(_Node(node.rules, max(node.bound, relaxed.bound)), centre)


def _split(node: _Node, centre: Floats) -> list[_Node]:
    rules = node.rules
    if (rules.low == rules.high).all():
        return [node]
    above = np.clip(centre, rules.low, rules.high) - rules.low
    school = np.argmax(np.where(rules.high > rules.low, above * rules.unit_cost, -1))
    high, low = rules.high.copy(), rules.low.copy()
    high[school] = min(low[school] + int(_SPLIT_AT * above[school] - 0.25), high[school] - 1)
    low[school] = high[school] + 1
    halves = replace(rules, high=high), replace(rules, low=low)
    return [_Node(half.tightened(), node.bound) for half in halves if half.allows(half.low)]

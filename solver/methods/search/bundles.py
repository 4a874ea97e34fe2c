"""Exchange one large unit for many small ones, which no pair of moves can do."""

import numpy as np

from solver.methods.run import Run
from solver.methods.search.descent import Descent
from solver.methods.search.greedy import fill, shed
from solver.methods.search.moves import NEAR, changed, measure
from solver.runtime.arrays import Ints

_TRIED = 8  # the most promising large units to add, and as many to give up


def exchange_bundles(run: Run, descent: Descent, live: Ints) -> bool:
    """Return whether the best plan has improved."""
    rules, sample, record = run.rules, run.sample, run.best_value
    large = np.zeros(len(live), bool)
    for ceiling in rules.ceilings:
        large |= ceiling.weight[live] > ceiling.weight[live].min()
    for sign in (1, -1) if large.any() else ():
        sample.move_to(run.best)
        limit = (rules.high if sign > 0 else rules.low)[live[large]]
        reach = np.clip(limit - run.best[live[large]], -1, 1)
        moves = measure(run, live[large], reach, NEAR)
        moves = moves.select(moves.change < (-sample.tolerance if sign > 0 else np.inf))
        for school in moves.school[np.argsort(moves.per_cost(rules), kind="stable")[:_TRIED]]:
            descent.check_work()
            sample.move_to(plan := changed(run.best, school, np.array(sign)))
            if rules.low[school] <= plan[school] <= rules.high[school] and shed(run, live, school):
                run.offer(sample.units, sample.value)
                fill(run, live[live != school], descent.rating)
    sample.move_to(run.best)
    return run.best_value < record - sample.tolerance

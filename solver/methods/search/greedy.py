"""Spend or free money greedily, a run of units at a time.

Gains are not concave: the tenth seat can be worth more than the first. So each school is rated by
its best run. Ratings are refreshed lazily, only when they come out on top.
"""

import numpy as np

from solver.methods.run import Run
from solver.methods.search.moves import NEAR, Moves, changed, long_sizes, measure
from solver.runtime.arrays import Floats, Ints

_LOOKS = 5  # refreshes per step; the best of these is taken even if a stale rating looks better


def fill(run: Run, schools: Ints, known: Floats | None = None) -> None:
    """Add the runs with most gain per cost at these schools, while any gains.

    `known` holds each school's last known change per cost, and spares measuring them all first.
    """
    sample, rules = run.sample, run.rules
    rating, size = np.full(len(sample.units), np.inf), np.zeros(len(sample.units), np.int64)
    fresh = np.zeros(len(rating), bool)

    def refresh(which: Ints) -> None:
        moves = measure(run, which, room[which], long_sizes(run))
        _rate(run, moves.select(moves.change < -sample.tolerance), which, rating, size)
        fresh[which] = True

    room = rules.room(sample.units)
    if known is None:
        refresh(schools)
    else:
        rating[schools] = known[schools]
    while True:
        rating[room == 0] = np.inf
        best = int(np.argmin(rating))
        if rating[best] == np.inf:
            return
        if not fresh[best]:
            best_fresh = int(np.argmin(np.where(fresh, rating, np.inf)))
            if fresh.sum() < _LOOKS or not fresh[best_fresh] or rating[best_fresh] == np.inf:
                refresh(np.array([best]))
                continue
            best = best_fresh
        run.try_plan(changed(sample.units, np.array(best), size[best]))
        room = rules.room(sample.units)
        fresh[:] = False


def shed(run: Run, spared: int) -> bool:
    """Remove the units that are missed least until the plan is allowed. Return whether it is."""
    sample, rules = run.sample, run.rules
    rating, size = np.full(len(sample.units), np.inf), np.zeros(len(sample.units), np.int64)
    fresh, rated = np.zeros(len(rating), bool), np.zeros(len(rating), bool)
    while not rules.allows(sample.units):
        area_debt = -rules.area_slack(sample.units)[rules.area]
        debt = area_debt if (area_debt > 0).any() else -rules.slack(sample.units)
        reach = np.minimum(np.ceil(debt / rules.unit_cost), sample.units - rules.low)
        reach = np.maximum(reach, 0).astype(np.int64)
        reach[spared] = 0
        if not reach.any():
            return False
        stale = np.flatnonzero((reach > 0) & ~rated)
        best = int(np.argmin(np.where(reach > 0, rating, np.inf)))
        if len(stale) or not fresh[best]:
            which = stale if len(stale) else np.array([best])
            _rate(run, measure(run, which, -reach[which], NEAR), which, rating, size)
            fresh[which] = rated[which] = True
            continue
        sample.move_to(changed(sample.units, np.array(best), size[best]))
        fresh[:] = False
    return True


def _rate(run: Run, moves: Moves, schools: Ints, rating: Floats, size: Ints) -> None:
    """Note each school's move of lowest change per cost; among equals, the longest."""
    rating[schools] = np.inf
    per_cost = moves.per_cost(run.rules)
    order = np.lexsort((-np.abs(moves.size), per_cost, moves.school))
    first = order[np.unique(moves.school[order], return_index=True)[1]]
    rating[moves.school[first]], size[moves.school[first]] = per_cost[first], moves.size[first]

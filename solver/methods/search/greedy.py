"""Spend or free money greedily, a run of units at a time.

Gains are not concave: the tenth seat can be worth more than the first. So each school is rated by
its best run. Ratings are refreshed lazily, only when they come out on top.
"""

import numpy as np

from solver.methods.run import Run
from solver.methods.search.moves import NEAR, Moves, changed, long_sizes, measure
from solver.runtime.arrays import Floats, Ints

_LOOKS = 5  # refreshes per step; the best of these is taken even if a stale rating looks better
MANY_SCHOOLS = 1500  # from which on steps are wider still, and runs longer
_HASTE, _NEARLY_BEST = 3, 0.96
_SCHOOLS_PER_RUN = 100  # among many schools few interact, so a step takes several runs at once


def fill(run: Run, schools: Ints, known: Floats | None = None) -> None:
    """Add the runs with most gain per cost at these schools, while any gains.

    `known` holds each school's last known change per cost, and spares measuring them all first.
    """
    sample, rules = run.sample, run.rules
    rating, size = np.full(len(schools), np.inf), np.zeros(len(schools), np.int64)
    fresh, looks, widest = np.zeros(len(schools), bool), 0, len(schools)
    many = len(sample.units) >= MANY_SCHOOLS

    def refresh(which: Ints) -> None:
        reach = room[which]
        if len(schools) >= 2 * _SCHOOLS_PER_RUN:  # look only somewhat beyond the last best run
            reach = np.where(size[which] > 0, np.minimum(reach, 2 * size[which] + 3), reach)
        moves = measure(run, schools[which], reach, long_sizes(run))
        moves = moves.select(moves.change < -sample.tolerance)
        _rate(run, moves, schools, which, rating, size)
        if many:
            at = np.searchsorted(schools, moves.school)
            good = moves.per_cost(rules) <= _NEARLY_BEST * rating[at]
            np.maximum.at(size, at[good], moves.size[good])
        fresh[which] = True

    room = rules.room(sample.units)[schools]
    if known is None:
        refresh(np.arange(len(schools)))
    else:
        rating[:] = known[schools]
    while True:
        rating[room == 0] = np.inf
        if not len(best := _best(rating, widest, many)):
            return
        if not fresh[best].all():
            if looks < _LOOKS or not (fresh & (rating < np.inf)).any():
                refresh(best[~fresh[best]])
                looks += 1
                continue
            best = _best(np.where(fresh, rating, np.inf), widest, many)
        while len(best) > 1 and not _fits_twice(run, schools[best], size[best]):
            best = best[: len(best) // 2]  # the last of the money is spent with more care
        if run.step_to(changed(sample.units, schools[best], size[best])):
            room, looks = rules.room(sample.units)[schools], 0
            fresh[:] = False
        elif len(best) > 1:
            widest = len(best) // 2
        else:
            rating[best] = np.inf


def _fits_twice(run: Run, schools: Ints, sizes: Ints) -> bool:
    """Whether the runs fit, and would fit the total budget twice."""
    plan = changed(run.sample.units, schools, sizes)
    return run.rules.allows(plan) and run.rules.slack(changed(plan, schools, sizes)) >= 0


def _best(rating: Floats, widest: int, many: bool) -> Ints:
    """Return the positions of the lowest finite ratings: as many as one step takes."""
    rated = np.flatnonzero(rating < np.inf)
    width = min(widest, len(rated) * (_HASTE if many else 1) // _SCHOOLS_PER_RUN)
    if width > 1:
        rated = rated[rating[rated] <= np.partition(rating[rated], width)[width]]
    return rated[np.argsort(rating[rated], kind="stable")[: max(width, 1)]]


def shed(run: Run, schools: Ints, spared: int) -> bool:
    """Remove the units that are missed least until the plan is allowed. Return whether it is."""
    sample, rules = run.sample, run.rules
    rating, size = np.full(len(schools), np.inf), np.zeros(len(schools), np.int64)
    fresh, rated = np.zeros(len(schools), bool), np.zeros(len(schools), bool)
    while not rules.allows(sample.units):
        reach = np.where(schools == spared, 0, rules.excess(sample.units)[schools])
        stale = np.flatnonzero((reach > 0) & ~rated)
        best = int(np.argmin(np.where(reach > 0, rating, np.inf)))
        if not len(stale) and (reach[best] == 0 or rating[best] == np.inf):
            return False
        if len(stale) or not fresh[best]:
            which = stale if len(stale) else np.array([best])
            moves = measure(run, schools[which], -reach[which], NEAR)
            _rate(run, moves, schools, which, rating, size)
            fresh[which] = rated[which] = True
            continue
        sample.move_to(changed(sample.units, schools[best], size[best]))
        fresh[:] = False
    sample.drop_underused()
    return True


def _rate(run: Run, moves: Moves, schools: Ints, which: Ints, rating: Floats, size: Ints) -> None:
    """Note the best move at some of the schools, which are sorted."""
    rating[which] = np.inf
    best = moves.best_per_school(run.rules)
    at = np.searchsorted(schools, best.school)
    rating[at], size[at] = best.per_cost(run.rules), best.size

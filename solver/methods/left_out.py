"""The schools that came nearest to getting seats."""

from dataclasses import replace

import numpy as np

from solver.methods.run import Run
from solver.methods.search.moves import Moves
from solver.runtime.arrays import Ints
from solver.scenarios.walks import Trials

_SHOWN = 10
_SCREENED = 200  # the schools that are kept after a look at a few scenarios
_SCREENING_SCENARIOS = 4


def left_out(run: Run) -> Ints:
    """Return extra seats for each of the best, for about the money that a chosen school gets."""
    rules, units = run.rules, run.best
    run.sample.move_to(units)
    spent = (units * rules.unit_cost)[units > 0]
    size = np.maximum((np.median(spent) if len(spent) else 0) // rules.unit_cost, 1)
    size = np.minimum(size, rules.high).astype(np.int64)
    money = rules.spent(np.abs(units)) + rules.spent(size)
    richer = replace(rules, budget=rules.budget + money, area_budget=rules.area_budget + money)
    size = np.minimum(size, richer.room(units))
    schools = np.flatnonzero((units == 0) & (size > 0))
    if len(schools) > _SCREENED:
        with run.on_first_scenarios(_SCREENING_SCENARIOS, keep=False) as few:
            schools = _best(few, schools, size, _SCREENED)
    seats, schools = np.zeros_like(units), _best(run, schools, size, _SHOWN)
    seats[schools] = rules.seats(size)[schools]
    return seats


def _best(run: Run, schools: Ints, size: Ints, count: int) -> Ints:
    change = run.sample.changes(Trials.of(schools, size[schools]), run.deadline)
    moves = Moves(schools, size[schools], change).select(change < -run.sample.tolerance)
    return np.sort(moves.school[np.argsort(moves.per_cost(run.rules), kind="stable")[:count]])

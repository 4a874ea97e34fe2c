"""The greedy plan that a search starts from, made in a hurry where a careful one is too dear."""

from dataclasses import replace

import numpy as np

from solver.methods.run import Run
from solver.methods.search.greedy import MANY_SCHOOLS, fill
from solver.methods.search.moves import long_sizes, measure
from solver.runtime.arrays import Ints

_RATING_WORK = 1.2e9  # of a hurried plan, for rating every school once
_FEWEST_SCENARIOS = 4
_PROBED_SCHOOLS = 16
_SCREENING_SCENARIOS = 8
_SCREENING_MONEY = 3  # times the real budgets


def contenders(run: Run) -> Ints:
    """Return the schools that are worth a search's time.

    Of many, only those that a rough plan with far more money would enlarge, or that can give seats.
    """
    rules = run.rules
    live = np.flatnonzero(rules.high > rules.low)
    if len(live) < MANY_SCHOOLS or (rules.low < 0).sum() > MANY_SCHOOLS:
        return live
    freed = rules.spent(rules.rest - rules.low)
    richer = replace(
        rules,
        budget=_SCREENING_MONEY * (rules.budget + freed) + 30 * rules.unit_cost[live].max(),
        area_budget=_SCREENING_MONEY * (rules.area_budget + freed),
        site_max_extra=_SCREENING_MONEY * rules.site_max_extra,
    )
    run.sample.move_to(rules.starting_plan())
    count = min(_SCREENING_SCENARIOS, -(-len(run.sample.scenarios) // 2))
    with run.on_first_scenarios(count, keep=False) as rough:
        rough.rules = richer
        fill(rough, live)
    return live[((rough.best > rules.low) | (rules.low < 0))[live]]


def first_plan(run: Run, schools: Ints, effort: float) -> None:
    """Fill up from the plan that changes least, and from the one that removes all it may.

    Seen from below, keeping a seat is buying it, so many removals can pay for one large unit.
    """
    starts = [run.rules.starting_plan()]
    if (run.rules.low < starts[0]).any():
        starts.append(run.rules.low)
    for start in starts:
        run.try_plan(start)
        count = _affordable_scenarios(run, schools, _RATING_WORK * effort)
        if 2 * count >= len(run.sample.scenarios):
            fill(run, schools)
        else:
            with run.on_first_scenarios(count) as rough:
                fill(rough, schools)


def _affordable_scenarios(run: Run, schools: Ints, work: float) -> int:
    """Rate a few schools on two scenarios, and scale that work up."""
    sample, room = run.sample, run.rules.room(run.sample.units)
    schools = schools[room[schools] > 0]
    if len(sample.scenarios) <= _FEWEST_SCENARIOS or not len(schools):
        return len(sample.scenarios)
    probed, before = schools[:: max(1, len(schools) // _PROBED_SCHOOLS)], sample.work
    with run.on_first_scenarios(2) as two:
        measure(two, probed, room[probed], long_sizes(run))
    per_scenario = (sample.work - before) * len(schools) / len(probed) / 2
    return max(_FEWEST_SCENARIOS, int(work / per_scenario))

"""Kernels that visit many kept scenarios in one call."""

from typing import Any, NamedTuple

import numpy as np
from numba.typed import List

from solver.matching.bits import count_bits
from solver.model.market import Chances
from solver.runtime.arrays import Flags, Floats, Ints
from solver.runtime.compiled import kernel, step
from solver.scenarios.scenario import Scenario, set_extra_seats, taken_at


class Trials(NamedTuple):
    """Plans near the current one. Trial t sets school[i] to level[i] for i in its range."""

    start: Ints
    school: Ints
    level: Ints

    @classmethod
    def of(cls, school: Ints, level: Ints) -> "Trials":
        """Return a trial per row of the two arrays, or per element if they are flat."""
        width = school.shape[1] if school.ndim == 2 else 1
        return cls(np.arange(len(school) + 1) * width, school.ravel(), level.ravel())

    def part(self, first: int, end: int) -> "Trials":
        start = self.start[first : end + 1]
        changes = slice(start[0], start[-1])
        return Trials(start - start[0], self.school[changes], self.level[changes])


class Walk(NamedTuple):
    trials: Trials  # in extra seats
    current: Ints
    unit: Ints  # seats, per school
    stay: bool  # whether to remain at the last trial
    halt: Flags  # set from outside to give up and return to the current plan
    found: Floats  # scenarios × trials
    taken: Ints  # scenarios × the trials' changes, or no rows: extra seats that are not free


@kernel
def list_of(scenario: Scenario) -> Any:
    """Built inside kernels, since the list's Python methods compile anew in every process."""
    scenarios = List()
    scenarios.append(scenario)
    return scenarios


@kernel
def append(scenarios: Any, scenario: Scenario) -> None:
    scenarios.append(scenario)


@step
def _walk(scenario: Scenario, chances: Chances, walk: Walk, w: int, target: Ints) -> None:
    """Go from trial to trial. The matching depends on the plan alone, so nothing is undone."""
    start, school, level = walk.trials
    count, ledger = len(start) - 1, scenario.matching.ledger[0]
    ledger.cost, ledger.work = 0.0, 0
    for t in range(count if walk.stay else count + 1):
        returning = t == count or walk.halt[0]
        previous, end = start[max(t - 1, 0)], start[t if returning else t + 1]
        for i in range(previous, end):
            target[school[i]] = walk.current[school[i]] if i < start[t] else level[i]
        for i in range(previous, end):
            set_extra_seats(scenario, chances, school[i], target[school[i]])
        if returning:
            return
        walk.found[w, t] = ledger.cost
        if len(walk.taken):
            for i in range(start[t], end):
                walk.taken[w, i] = taken_at(scenario, school[i], walk.unit[school[i]])


@kernel
def walk_scenarios(scenarios: Any, chances: Chances, walk: Walk, first: int, end: int) -> int:
    work, target = 0, np.empty(len(walk.current), np.int64)
    for w in range(first, end):
        scenario = scenarios[w]
        _walk(scenario, chances, walk, w, target)
        work += scenario.matching.ledger[0].work
    return work


@kernel
def seats_taken(scenarios: Any, count: int, schools: Ints, unit: Ints) -> Ints:
    """Return, for the first scenarios and these schools, the extra seats that are not free."""
    taken = np.empty((count, len(schools)), np.int32)
    for w in range(count):
        scenario = scenarios[w]
        for i in range(len(schools)):
            taken[w, i] = taken_at(scenario, schools[i], unit[schools[i]])
    return taken


@kernel
def most_applicants(scenarios: Any, count: int, so_far: bool) -> Ints:
    """Return each school's most applicants: those who have applied so far, or all who might."""
    most = np.zeros(len(scenarios[0].division.schools), np.int64)
    for w in range(count):
        matching, _, division = scenarios[w]
        for c in range(len(most)):
            first, end = division.schools[c].first, division.schools[c].end
            most[c] = max(
                most[c], count_bits(matching.applied, first, end) if so_far else end - first
            )
    return most

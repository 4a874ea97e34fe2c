"""The training scenarios, kept matched under a current plan so that nearby plans are cheap."""

import copy
import time
from concurrent.futures import wait
from typing import Any, NamedTuple

import numpy as np
from numba.typed import List

from solver.demand.draws import Source
from solver.model.market import Chances
from solver.model.problem import Problem
from solver.model.rules import Rules
from solver.runtime.arrays import Flags, Floats, Ints
from solver.runtime.compiled import kernel, step
from solver.runtime.control import NO_DEADLINE, Control, Deadline, Interrupted, Progress
from solver.scenarios.chances import scenario_builder
from solver.scenarios.scenario import Scenario, match_plan, set_extra_seats

_MOST_RESULTS = 4_000_000  # scenarios × trials in one call of the kernel
_WORK_PER_CALL = 40_000  # stands for the Python around a call, which small samples are made of
_LEAST_SECONDS = 0.25  # of building before a stop counts, so that small samples stay whole
_WORTH_THREADS = 30_000  # work below which handing over to threads takes longer than it saves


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


class Sample:
    """Values include the price of spending. Plans are in the units of `rules`."""

    def __init__(
        self, problem: Problem, rules: Rules, control: Control, whole: bool = True
    ) -> None:
        """Unless it must be `whole`, a stop leaves it with the scenarios built so far."""
        started = time.monotonic()
        self.problem, self._rules, self._threads = problem, rules, control.threads
        rules = rules.tightened()
        self.builder = scenario_builder(
            problem, rules.seats(rules.low), rules.seats(rules.high), control
        )
        source, count = Source(problem.market, problem.sampling), problem.training_scenarios
        self.scenarios: list[Scenario] = []
        built = self._threads.map(
            lambda w: self.builder.build_to_keep(source.training(w)), range(count)
        )
        for scenario in built:
            self.scenarios.append(scenario)
            control.report(Progress("preparing", (1 + len(self.scenarios) / count) / 2))
            if (
                not whole
                and time.monotonic() > started + _LEAST_SECONDS
                and control.stop_requested()
            ):
                break
        self._compiled = _list_of(self.scenarios[0])
        for scenario in self.scenarios[1:]:
            _append(self._compiled, scenario)
        self._price = problem.objective.cost_weight * rules.unit_cost
        self._work_per_change = float(_WORTH_THREADS)
        self.work = 0
        self.units: Ints = np.zeros(problem.market.schools, np.int64)
        self.value = self.baseline = self.restart(self.units)
        self.tolerance = 1e-11 * (self.baseline + problem.objective.cost_weight * rules.budget)

    def restart(self, units: Ints) -> float:
        """Make this the current plan by deferred acceptance from scratch, and return its value."""
        extra, chances = self._rules.seats(units), self.builder.chances
        costs = self._threads.map(lambda each: match_plan(each, chances, extra), self.scenarios)
        self.units = units.copy()
        self.value = float(np.mean(list(costs))) + float((units * self._price).sum())
        return self.value

    def first(self, count: int) -> "Sample":
        """Return a sample of the first scenarios. They are shared: restart this one afterwards."""
        few = copy.copy(self)
        few.scenarios = self.scenarios[:count]
        few.restart(self.units)
        return few

    def move_to(self, units: Ints) -> float:
        """Make this the current plan by following its differences, and return its value."""
        changed = np.flatnonzero(units != self.units)
        if len(changed):
            trial = Trials.of(changed[None], units[changed][None])
            self.value += float(self._run(trial, NO_DEADLINE, stay=True)[0])
            self.units = units.copy()
        return self.value

    def changes(self, trials: Trials, deadline: Deadline) -> Floats:
        """Return each trial's value less the current one. Alike trials in a row are fastest."""
        count, size = len(trials.start) - 1, max(1, _MOST_RESULTS // len(self.scenarios))
        parts = (trials.part(first, first + size) for first in range(0, count, size))
        return np.concatenate([np.zeros(0), *(self._run(p, deadline, stay=False) for p in parts)])

    def _run(self, trials: Trials, deadline: Deadline, stay: bool) -> Floats:
        deadline.check()
        school = np.array(trials.school, np.int64)
        seats = np.array(trials.level * self._rules.seats_per_unit[school], np.int64)
        start, current = np.array(trials.start, np.int64), self._rules.seats(self.units)
        found = np.empty((len(self.scenarios), len(start) - 1))
        walk = _Walk(Trials(start, school, seats), current, stay, np.zeros(1, np.bool_), found)
        work = self._walk_everywhere(walk, deadline)
        self.work += work + _WORK_PER_CALL
        self._work_per_change = work / max(len(school), 1)
        change = np.asarray(found.mean(axis=0))
        if self.problem.objective.cost_weight:
            charges = (trials.level - self.units[school]) * self._price[school]
            change += np.bincount(np.repeat(np.arange(len(change)), np.diff(start)), charges,
                                  len(change))  # fmt: skip
        return change

    def _walk_everywhere(self, walk: "_Walk", deadline: Deadline) -> int:
        shared = self._compiled, self.builder.chances, walk
        changes, count = len(walk.trials.school), len(self.scenarios)
        if changes < 512 and changes * self._work_per_change < _WORTH_THREADS:
            return _walk_scenarios(*shared, 0, count)
        edges = np.linspace(0, count, min(count, self._threads.count) + 1).astype(int).tolist()
        futures = [
            self._threads.pool.submit(_walk_scenarios, *shared, first, end)
            for first, end in zip(edges, edges[1:], strict=False)  # noqa: RUF007
        ]
        try:
            while wait(futures, timeout=0.05).not_done:
                deadline.check()
        except Interrupted:
            walk.halt[0] = True
            wait(futures)
            raise
        return sum(future.result() for future in futures)


class _Walk(NamedTuple):
    trials: Trials  # in extra seats
    current: Ints
    stay: bool  # whether to remain at the last trial
    halt: Flags  # set from outside to give up and return to the current plan
    found: Floats  # scenarios × trials


@kernel
def _list_of(scenario: Scenario) -> Any:
    """Built inside kernels, since the list's Python methods compile anew in every process."""
    scenarios = List()
    scenarios.append(scenario)
    return scenarios


@kernel
def _append(scenarios: Any, scenario: Scenario) -> None:
    scenarios.append(scenario)


@step
def _walk(scenario: Scenario, chances: Chances, walk: _Walk, w: int, target: Ints) -> None:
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


@kernel
def _walk_scenarios(scenarios: Any, chances: Chances, walk: _Walk, first: int, end: int) -> int:
    work, target = 0, np.empty(len(walk.current), np.int64)
    for w in range(first, end):
        scenario = scenarios[w]
        _walk(scenario, chances, walk, w, target)
        work += scenario.matching.ledger[0].work
    return work

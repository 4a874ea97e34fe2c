"""The training scenarios, kept matched under a current plan so that nearby plans are cheap."""

import copy
from concurrent.futures import wait
from dataclasses import replace
from itertools import pairwise

import numpy as np

from solver.demand.draws import Source
from solver.matching.state import TIE_BREAK, goal_total
from solver.model.problem import Objective, Problem
from solver.model.rules import Rules
from solver.runtime.arrays import Floats, Ints, rows_of
from solver.runtime.control import NO_DEADLINE, Control, Deadline, Interrupted, Progress
from solver.scenarios import walks
from solver.scenarios.builder import set_objective
from solver.scenarios.chances import scenario_builder
from solver.scenarios.scenario import Scenario, match_plan
from solver.scenarios.walks import Trials, Walk

_MOST_RESULTS = 4_000_000  # scenarios × trials in one call of the kernel
_WORK_PER_CALL = 40_000  # stands for the Python around a call, which small samples are made of
_WORK_PER_SCHOOL = 4  # likewise, for its passes over whole plans
_CONFIDENT = 1.645  # standard errors; 95%, one-sided
_WORTH_THREADS = 30_000  # work below which handing over to threads takes longer than it saves


class Sample:
    """Plans are in the units of `rules`. Values include the price of spending and any tie-break."""

    def __init__(
        self, problem: Problem, rules: Rules, control: Control, whole: bool = True
    ) -> None:
        """Unless it must be `whole`, a stop leaves it with the scenarios built so far."""
        self.problem, self._rules, self._threads = problem, rules, control.threads
        rules = rules.tightened()
        self.builder = scenario_builder(
            problem, rules.seats(rules.low), rules.seats(rules.high), control
        )
        self.source, count = Source(problem), problem.training_scenarios
        self.units: Ints = np.zeros(problem.market.schools, np.int64)
        self.scenarios: list[Scenario] = []
        wanted = control.with_grace(0.25).until_stopped(range(count), count if whole else 1)
        for scenario in self._threads.map(self._matched, wanted):
            self.scenarios.append(scenario)
            control.report(Progress("preparing", len(self.scenarios) / count))
        self._compiled = walks.list_of(self.scenarios[0])
        for scenario in self.scenarios[1:]:
            walks.append(self._compiled, scenario)
        self._price = problem.objective.cost_weight * rules.unit_cost
        self._unit = np.array(rules.seats_per_unit, np.int64)
        self._has_min_use = bool(rules.min_use.any())
        self._exempt = np.where(rules.min_use > 0, np.maximum(rules.low, 0), rules.high)
        self._work_per_change = float(_WORTH_THREADS)
        self.work = 0
        self._take_baseline()

    def _matched(self, w: int) -> Scenario:
        scenario = self.builder.build_to_keep(self.source.training(w))
        match_plan(scenario, self.builder.chances, self.units)
        return scenario

    def _take_baseline(self) -> None:
        costs = [each.matching.ledger[0]["cost"] for each in self.scenarios]
        self.value = self.baseline = float(np.mean(costs))
        self.goal_baseline = self.goal_value()
        charge = self.problem.objective.cost_weight * self._rules.budget
        self.tolerance = 1e-11 * (self.baseline + charge)

    def aim_at(self, objective: Objective) -> None:
        """Change the cost of having no place, or between the goals that need no true ranks."""
        if objective is not self.problem.objective:
            self.problem = replace(self.problem, objective=objective)
            for scenario in self.scenarios:
                set_objective(scenario.matching, objective)
            self.restart(np.zeros_like(self.units))
            self._take_baseline()

    def goal_value(self) -> float:
        """Return the current value without its tie-break."""
        if self.problem.objective.goal == "rank":
            return self.value
        totals = self._threads.map(lambda each: goal_total(each.matching), self.scenarios)
        return float(np.mean(list(totals))) + float((self.units * self._price).sum())

    def most_tie_break(self) -> float:
        """Return an amount that the tie-break of no plan passes."""
        if self.problem.objective.goal == "rank":
            return 0.0
        totals = []
        for matching, _, _ in self.scenarios:
            length = np.diff(matching.students["first"], append=len(matching.entries))
            totals.append((matching.weights[matching.students["group"]] * (length + 1)).sum())
        return TIE_BREAK * float(np.mean(totals))

    def mean_unassigned(self) -> float:
        return float(np.mean([each.matching.ledger[0]["unassigned"] for each in self.scenarios]))

    def most_applicants(self, so_far: bool) -> Ints:
        return walks.most_applicants(self._compiled, len(self.scenarios), so_far)

    def restart(self, units: Ints) -> float:
        """Make this the current plan by deferred acceptance from scratch, and return its value."""
        extra, chances = self._rules.seats(units), self.builder.chances
        costs = self._threads.map(lambda each: match_plan(each, chances, extra), self.scenarios)
        self.units = units.copy()
        self.value = float(np.mean(list(costs))) + float((units * self._price).sum())
        return self.value

    def first(self, count: int) -> "Sample":
        """Return a sample that shares the first scenarios. Leave it at this one's plan."""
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
        """Return each trial's value less the current one. Alike trials in a row are fastest.

        It is infinite where a school that the trial changes would break `min_use`.
        """
        count, size = len(trials.start) - 1, max(1, _MOST_RESULTS // len(self.scenarios))
        parts = (trials.part(first, first + size) for first in range(0, count, size))
        return np.concatenate([np.zeros(0), *(self._run(p, deadline, stay=False) for p in parts)])

    def breaks_min_use(self, units: Ints) -> bool:
        if not self._has_min_use:
            return False
        current = self.units
        self.move_to(units)
        underused = self._underused()[0]
        self.move_to(current)
        return len(underused) > 0

    def drop_underused(self) -> None:
        """Take last units off the current plan, the emptiest first, until it keeps `min_use`."""
        while self._has_min_use and len((found := self._underused())[0]):
            (schools, most_taken), units = found, self.units.copy()
            ever_used = -(-most_taken // self._rules.seats_per_unit[schools])
            # A unit that goes sends its students to the others, so only some go at a time.
            goes = np.arange(len(schools)) <= len(schools) // 4
            fewer = np.minimum(units[schools] - goes, ever_used)
            units[schools] = np.maximum(fewer, self._exempt[schools])
            self.move_to(units)

    def _underused(self) -> tuple[Ints, Ints]:
        """Return the schools that break `min_use`, worst first, and their most seats ever taken."""
        schools = np.flatnonzero(self.units > self._exempt)
        taken = walks.seats_taken(self._compiled, len(self.scenarios), schools, self._unit)
        shortfall = self._shortfall(schools, self.units[schools], taken)
        worst = np.argsort(-shortfall, kind="stable")[: (shortfall > 0).sum()]
        return schools[worst], taken.max(axis=0)[worst]

    def _shortfall(self, school: Ints, level: Ints, taken: Ints) -> Floats:
        size = self._rules.seats_per_unit[school]
        shares = np.maximum(taken - (level - 1) * size, 0) / size
        use = shares.mean(axis=0)
        if self.problem.sampling.resampling == "weighted":
            # A few wild years can fill a class that no ordinary year would, so ask for confidence.
            use -= _CONFIDENT * shares.std(axis=0) / np.sqrt(len(shares))
        return np.where(level > self._exempt[school], self._rules.min_use[school] - use - 1e-9, 0)

    def _run(self, trials: Trials, deadline: Deadline, stay: bool) -> Floats:
        deadline.check()
        school, count = np.array(trials.school, np.int64), len(self.scenarios)
        seats = np.array(trials.level * self._rules.seats_per_unit[school], np.int64)
        start, current = np.array(trials.start, np.int64), self._rules.seats(self.units)
        found = np.empty((count, len(start) - 1))
        taken = np.empty((count * (self._has_min_use and not stay), len(school)), np.int32)
        halt = np.zeros(1, np.bool_)
        walk = Walk(Trials(start, school, seats), current, self._unit, stay, halt, found, taken)
        work = self._walk_everywhere(walk, deadline)
        self.work += work + _WORK_PER_CALL + _WORK_PER_SCHOOL * len(current)
        self._work_per_change = work / max(len(school), 1)
        change = np.asarray(found.mean(axis=0))
        if self.problem.objective.cost_weight:
            charges = (trials.level - self.units[school]) * self._price[school]
            change += np.bincount(rows_of(start), charges, len(change))
        if len(taken):
            change[rows_of(start)[self._shortfall(school, trials.level, taken) > 0]] = np.inf
        return change

    def _walk_everywhere(self, walk: Walk, deadline: Deadline) -> int:
        shared = self._compiled, self.builder.chances, walk
        changes, count = len(walk.trials.school), len(self.scenarios)
        if changes < 512 and changes * self._work_per_change < _WORTH_THREADS:
            return walks.walk_scenarios(*shared, 0, count)
        edges = np.linspace(0, count, min(count, self._threads.count) + 1).astype(int).tolist()
        futures = [
            self._threads.pool.submit(walks.walk_scenarios, *shared, first, end)
            for first, end in pairwise(edges)
        ]
        try:
            while wait(futures, timeout=0.05).not_done:
                deadline.check()
        except Interrupted:
            walk.halt[0] = True
            wait(futures)
            raise
        return sum(future.result() for future in futures)

"""Turn draws into scenarios that are ready to be matched."""

import numpy as np

from solver.behavior.candidates import CEUM, IEUM, UM, Outlook, find_candidates
from solver.behavior.lists import BELIEF, Choices
from solver.demand.draws import Draw
from solver.demand.lottery import assign_slots
from solver.matching.state import ENTRY, LEDGER, SCHOOL, STUDENT, Matching
from solver.model.market import ALWAYS, Chances, Options
from solver.model.problem import Problem
from solver.runtime.arrays import Floats, Ints, Records, frozen
from solver.runtime.compiled import kernel
from solver.scenarios.scenario import NEVER, Scenario

NO_CHANCES = Chances.of(np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0))


class ScenarioBuilder:
    """Its scenarios are exact for every plan between the fewest and the most extra seats."""

    def __init__(self, problem: Problem, chances: Chances, fewest: Ints, most: Ints) -> None:
        self.problem, self.chances = problem, chances
        self._options = problem.market.options
        weights = problem.objective.group_weights
        if weights is None:
            weights = np.ones(problem.market.segments.groups + 1)
        self._weights = np.array(weights, np.float64)
        model, bounds = UM, [np.zeros(0), np.zeros(0)]
        if problem.strategic:
            model = CEUM if problem.behavior.model == "ceum" else IEUM
            bounds = [chances_at(chances, frozen(x[problem.market.school], np.int64))
                      for x in (fewest, most)]  # fmt: skip
        self._outlook = Outlook(model, problem.list_length, *bounds)

    def build(self, draw: Draw) -> Scenario:
        tastes, candidates = find_candidates(self._options, self._outlook, draw)
        multiple = self.problem.market.lottery == "multiple"
        first_slot, owner = assign_slots(self._options, draw, tastes, candidates, multiple)
        group = self._options.group[draw.origin]
        students, entries, most = _first_lists(tastes, candidates, group, self._outlook.list_limit)
        beliefs = np.empty(len(owner) if self._outlook.model != UM else 0, BELIEF)
        if len(beliefs):
            _first_beliefs(beliefs, tastes, candidates, self.chances, self._outlook.list_limit)
        ledger = np.zeros(1, LEDGER)
        ledger["unassigned_cost"] = self.problem.objective.unassigned_cost
        schools = _empty_schools(self._options, first_slot)
        applied = np.zeros(len(owner) // 64 + 2, np.uint64)
        stacks = np.empty(len(schools), np.int32), np.empty(len(schools), np.int32)
        scratch = np.empty(most, np.bool_), np.empty(most)
        return Scenario(
            Matching(students, entries, schools, owner, applied, self._weights, ledger, *stacks),
            Choices(self._outlook.model, tastes, candidates, beliefs, *scratch),
        )

    def build_to_keep(self, draw: Draw) -> Scenario:
        """Return a scenario that holds only the memory which a search needs."""
        matching, choices = self.build(draw)
        kept = slice(None) if self.problem.strategic else slice(0)
        tastes, candidates = choices.tastes[kept].copy(), choices.candidates[kept].copy()
        return Scenario(matching, choices._replace(tastes=tastes, candidates=candidates))


@kernel
def chances_at(chances: Chances, extra: Ints) -> Floats:
    """Return each option's chance, given the extra seats at that option's school."""
    found = np.empty(len(extra))
    for option in range(len(extra)):
        at = chances.start[option + 1] - 1
        while extra[option] < chances.since[at]:
            at -= 1
        found[option] = chances.value[at]
    return found


@kernel
def _first_lists(
    tastes: Records, candidates: Records, group: Ints, list_limit: int
) -> tuple[Records, Records, int]:
    """List everyone's first K candidates. Also return the most candidates that anyone has."""
    students, listed, most = np.empty(len(tastes), STUDENT), 0, 0
    for s in range(len(tastes)):
        count = tastes[s].end - tastes[s].first
        students[s].first, students[s].group = listed, group[s]
        listed += min(count, list_limit)
        students[s].end, most = listed, max(most, count)
    entries = np.empty(listed, ENTRY)
    for s in range(len(tastes)):
        for e in range(students[s].first, students[s].end):
            candidate = candidates[tastes[s].first + e - students[s].first]
            entries[e].school, entries[e].slot = candidate.school, candidate.slot
    return students, entries, most


@kernel
def _first_beliefs(
    beliefs: Records, tastes: Records, candidates: Records, chances: Chances, list_limit: int
) -> None:
    """A student with a choice to make starts with stale beliefs; the others never look."""
    for s in range(len(tastes)):
        chooses = tastes[s].end - tastes[s].first > list_limit
        for i in range(tastes[s].first, tastes[s].end):
            belief = beliefs[candidates[i].slot]
            belief.candidate, belief.since, belief.until = i, ALWAYS, NEVER
            if chooses:
                belief.step, belief.until = chances.start[candidates[i].option], ALWAYS


@kernel
def _empty_schools(options: Options, first_slot: Ints) -> Records:
    schools = np.empty(len(options.capacity), SCHOOL)
    for c in range(len(schools)):
        school = schools[c]
        school.first, school.end = first_slot[c], first_slot[c + 1]
        school.capacity, school.vacant, school.suspect = options.capacity[c], False, False
    return schools

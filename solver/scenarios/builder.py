"""Turn draws into scenarios that are ready to be matched."""

import numpy as np

from solver.behavior.candidates import CEUM, IEUM, UM, Outlook, find_candidates
from solver.behavior.lists import BELIEF, STRETCH, Choices
from solver.demand.draws import Draw
from solver.demand.lottery import assign_slots
from solver.matching.state import ENTRY, GOALS, LEDGER, RANKS, SCHOOL, STUDENT, Matching
from solver.model.market import ALWAYS, Chances, Tags
from solver.model.problem import Objective, Problem
from solver.runtime.arrays import Floats, Ints, Records, frozen
from solver.runtime.compiled import kernel
from solver.scenarios.division import Division, find_claims, find_routes
from solver.scenarios.scenario import NEVER, Scenario, write_list

NO_CHANCES = Chances.of(np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0))
_NO_ROUTES = np.zeros(0, np.int32), np.zeros(0, ENTRY)


class ScenarioBuilder:
    """Its scenarios are exact for every plan between the fewest and the most extra seats."""

    def __init__(self, problem: Problem, chances: Chances, fewest: Ints, most: Ints) -> None:
        self.problem, self.chances, market = problem, chances, problem.market
        weights = problem.objective.group_weights
        if weights is None:
            weights = np.ones(market.segments.groups + 1)
        self._weights = np.array(weights, np.float64)
        model, bounds = UM, [np.zeros(0), np.zeros(0)]
        if problem.strategic:
            model = CEUM if problem.behavior.model == "ceum" else IEUM
            bounds = [chances_at(chances, frozen(x[market.school], np.int64))
                      for x in (fewest, most)]  # fmt: skip
        self._outlook = Outlook(model, problem.list_limit, *bounds)
        start, tag = problem.admissions.tags or (np.zeros(market.students + 1), [])
        self.tags = Tags(frozen(start, np.int64), frozen(tag, np.int32))
        self.claims: Ints = np.zeros(0, np.int64)
        if problem.divided:
            self.claims = find_claims(market.options, problem.parts, self.tags)

    def build(self, draw: Draw) -> Scenario:
        problem, market = self.problem, self.problem.market
        options = market.options_as_drawn if draw.as_given else market.options
        tastes, candidates = find_candidates(options, self._outlook, draw)
        multiple = market.lottery == "multiple"
        first_slot, owner = assign_slots(options, draw, tastes, candidates, multiple)
        schools = _empty_schools(options.capacity, first_slot)
        division = Division(problem.parts, schools, owner, *_NO_ROUTES)
        if problem.divided:
            open_first = problem.admissions.fill_order == "open_first"
            first_route, routes, first_slot, owner = find_routes(
                problem.parts, candidates, owner, self.claims, open_first
            )
            division = division._replace(first_route=first_route, routes=routes)
            schools = _empty_schools(frozen(np.zeros(len(first_slot) - 1), np.int64), first_slot)
        choices = self._choices(tastes, candidates)
        students, entries = _room_for_lists(choices, division, options.group[draw.origin])
        ranked = problem.divided or problem.objective.goal == "true_rank"
        matching = Matching(
            students,
            np.empty(entries, ENTRY),
            np.empty(entries + len(students) if ranked else 0, RANKS),
            schools,
            owner,
            np.zeros(len(owner) // 64 + 2, np.uint64),
            self._weights,
            np.zeros(1, LEDGER),
            *(np.empty(len(schools), np.int32) for _ in range(2)),
        )
        set_objective(matching, problem.objective)
        _list_the_best(scenario := Scenario(matching, choices, division))
        return scenario

    def build_to_keep(self, draw: Draw) -> Scenario:
        """Return a scenario that holds only the memory which a search needs."""
        matching, choices, division = self.build(draw)
        kept = slice(None) if self.problem.strategic else slice(0)
        tastes, candidates = choices.tastes[kept].copy(), choices.candidates[kept].copy()
        if not self.problem.strategic:
            division = Division(division.parts, division.schools, matching.owner, *_NO_ROUTES)
        return Scenario(matching, choices._replace(tastes=tastes, candidates=candidates), division)

    def _choices(self, tastes: Records, candidates: Records) -> Choices:
        model, limit = self._outlook.model, self._outlook.list_limit
        beliefs = np.empty(len(candidates) if model != UM else 0, BELIEF)
        if len(beliefs):
            _first_beliefs(beliefs, tastes, candidates, self.chances, limit)
        most = self.problem.market.longest_list
        scratch = np.empty(most, np.bool_), np.empty(most + 1, STRETCH)
        listed = np.zeros(len(beliefs), np.bool_)
        least_gain = np.zeros(len(tastes) if len(beliefs) else 0)
        return Choices(model, limit, tastes, candidates, beliefs, listed, least_gain, *scratch)


def set_objective(matching: Matching, objective: Objective) -> None:
    matching.ledger["goal"] = GOALS.index(objective.goal)
    matching.ledger["unassigned_cost"] = objective.unassigned_cost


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
def _room_for_lists(choices: Choices, division: Division, group: Ints) -> tuple[Records, int]:
    """Give each student enough entries for any list of theirs. Also return the entries in all."""
    students, entries = np.empty(len(choices.tastes), STUDENT), 0
    for s in range(len(students)):
        taste = choices.tastes[s]
        students[s].first, students[s].group = entries, group[s]
        if len(division.parts.rules):
            entries += division.first_route[taste.end] - division.first_route[taste.first]
        else:
            entries += min(taste.end - taste.first, choices.list_limit)
    return students, entries


@kernel
def _list_the_best(scenario: Scenario) -> None:
    """Write the truthful lists. Strategic ones are chosen when a plan is matched."""
    choices = scenario.choices
    for i in range(len(choices.chosen)):
        choices.chosen[i] = choices.model == UM or i < choices.list_limit
    for s in range(len(choices.tastes)):
        write_list(scenario, s)


@kernel
def _first_beliefs(
    beliefs: Records, tastes: Records, candidates: Records, chances: Chances, list_limit: int
) -> None:
    """A student with a choice to make starts with stale beliefs; the others never look."""
    for s in range(len(tastes)):
        end = tastes[s].end - tastes[s].secured
        for i in range(tastes[s].first, tastes[s].end):
            belief = beliefs[candidates[i].slot]
            belief.candidate, belief.since, belief.until = i, ALWAYS, NEVER
            if end - tastes[s].first > list_limit and i < end:
                belief.step, belief.until = chances.start[candidates[i].option], ALWAYS


@kernel
def _empty_schools(capacity: Ints, first_slot: Ints) -> Records:
    schools = np.empty(len(capacity), SCHOOL)
    for c in range(len(schools)):
        school = schools[c]
        school.first, school.end = first_slot[c], first_slot[c + 1]
        school.capacity, school.vacant, school.suspect = capacity[c], False, False
    return schools

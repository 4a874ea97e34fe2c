"""One scenario under a plan: its lists and its matching, from scratch or after a change."""

from typing import NamedTuple

import numpy as np

from solver.behavior.candidates import IEUM
from solver.behavior.lists import Choices, choose
from solver.matching.chains import fill_vacancies, set_seats, withdraw
from solver.matching.deferred_acceptance import match_afresh, propose
from solver.matching.state import Matching
from solver.model.market import Chances
from solver.runtime.arrays import Ints
from solver.runtime.compiled import kernel, step

NEVER = 2**31 - 1


class Scenario(NamedTuple):
    matching: Matching
    choices: Choices


@step
def _update_belief(choices: Choices, chances: Chances, slot: int, extra: int) -> None:
    belief = choices.beliefs[slot]
    candidate = choices.candidates[belief.candidate]
    at, end = belief.step, chances.start[candidate.option + 1]
    while extra < chances.since[at]:
        at -= 1
    while at + 1 < end and extra >= chances.since[at + 1]:
        at += 1
    belief.step, belief.since = at, chances.since[at]
    belief.until = chances.since[at + 1] if at + 1 < end else NEVER
    candidate.chance = chances.value[at]


@step
def _write_list(matching: Matching, choices: Choices, s: int) -> None:
    taste, e = choices.tastes[s], matching.students[s].first
    for i in range(taste.end - taste.first):
        if choices.chosen[i]:
            candidate = choices.candidates[taste.first + i]
            matching.entries[e].school, matching.entries[e].slot = candidate.school, candidate.slot
            e += 1


@step
def _changes_applications(matching: Matching, choices: Choices, s: int) -> bool:
    """Whether the chosen list differs from the reported one at or above the student's place."""
    taste, student = choices.tastes[s], matching.students[s]
    e = student.first
    for i in range(taste.end - taste.first):
        if choices.chosen[i]:
            if matching.entries[e].slot != choices.candidates[taste.first + i].slot:
                return True
            if e == student.at:
                break
            e += 1
    return False


@step
def _is_listed(matching: Matching, s: int, slot: int) -> bool:
    listed = False
    for e in range(matching.students[s].first, matching.students[s].end):
        listed |= matching.entries[e].slot == slot
    return listed


@step
def set_extra_seats(scenario: Scenario, chances: Chances, c: int, extra: int) -> None:
    """Change one school, and with it the lists of those whose chance there changes."""
    matching, choices = scenario
    school = matching.schools[c]
    if school.capacity + extra == school.seats:
        return
    grows = school.capacity + extra > school.seats
    set_seats(matching, c, school.capacity + extra)
    if len(choices.beliefs) == 0:
        return
    matching.ledger[0].work += (school.end - school.first) >> 3
    for slot in range(school.first, school.end):
        if choices.beliefs[slot].since <= extra < choices.beliefs[slot].until:
            continue
        _update_belief(choices, chances, slot, extra)
        s = matching.owner[slot]
        matching.ledger[0].work += 3
        # An unlisted school that gets harder stays off. Under ieum, a listed one that gets
        # easier changes nothing either; under ceum it may embolden the rest of the list.
        if _is_listed(matching, s, slot) == grows and (not grows or choices.model == IEUM):
            continue
        length = matching.students[s].end - matching.students[s].first
        choose(choices, s, length)
        matching.ledger[0].work += (length * (choices.tastes[s].end - choices.tastes[s].first)) >> 1
        moves = _changes_applications(matching, choices, s)
        if moves:
            withdraw(matching, s, -1)
            fill_vacancies(matching)
        _write_list(matching, choices, s)
        if moves:
            propose(matching, s, matching.students[s].first)


@step
def _choose_lists(scenario: Scenario, chances: Chances, extra: Ints) -> None:
    matching, choices = scenario
    for c in range(len(extra)):
        school = matching.schools[c]
        school.seats = school.capacity + extra[c]
        if len(choices.beliefs):
            for slot in range(school.first, school.end):
                if not choices.beliefs[slot].since <= extra[c] < choices.beliefs[slot].until:
                    _update_belief(choices, chances, slot, extra[c])
    if len(choices.beliefs):
        for s in range(len(matching.students)):
            choose(choices, s, matching.students[s].end - matching.students[s].first)
            _write_list(matching, choices, s)


@kernel
def match_plan(scenario: Scenario, chances: Chances, extra: Ints) -> float:
    """Choose every list and run deferred acceptance from the start. Return the cost."""
    _choose_lists(scenario, chances, extra)
    match_afresh(scenario.matching, np.empty(len(scenario.matching.students), np.int32))
    return float(scenario.matching.ledger[0].cost)


@kernel
def change_plan(scenario: Scenario, chances: Chances, extra: Ints) -> None:
    """Reach the same matching from the current one, by following only the plans' differences."""
    for c in range(len(extra)):
        set_extra_seats(scenario, chances, c, extra[c])

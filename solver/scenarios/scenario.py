"""One scenario under a plan: its lists and its matching, from scratch or after a change."""

from typing import NamedTuple

import numpy as np

from solver.behavior.candidates import IEUM
from solver.behavior.lists import Choices, choose
from solver.matching.chains import fill_vacancies, set_seats, withdraw
from solver.matching.deferred_acceptance import match_afresh, propose
from solver.matching.state import Matching
from solver.model.admissions import STAY
from solver.model.market import ALWAYS, Chances
from solver.runtime.arrays import Floats, Ints
from solver.runtime.compiled import kernel, step
from solver.runtime.prefetch import AHEAD, prefetch
from solver.scenarios.division import Division, parts_of, seats_of_part

NEVER = 2**31 - 1


class Scenario(NamedTuple):
    matching: Matching
    choices: Choices
    division: Division


@step
def school_at(scenario: Scenario, e: int) -> int:
    """Return the whole school of an entry."""
    c: int = scenario.matching.entries[e].school
    if len(scenario.division.parts.rules):
        c = scenario.division.parts.rules[c].school
    return c


@step
def taken_at(scenario: Scenario, c: int, unit: int) -> int:
    """Return a whole school's extra seats, less the free ones that anyone could have.

    Of the seats that a reserve keeps empty, those that came with the last `unit` count as free too.
    """
    parts, school = scenario.division.parts, scenario.division.schools[c]
    taken: int = school.seats - school.capacity
    first, end = parts_of(parts, c)
    for p in range(first, end):
        free = scenario.matching.schools[p].seats - scenario.matching.schools[p].filled
        if len(parts.rules) and not parts.rules[p].shared:
            before = seats_of_part(parts, p, max(school.seats - unit, 0), school.seats)
            free = min(free, seats_of_part(parts, p, school.seats, school.seats) - before)
        if len(parts.rules) == 0 or parts.rules[p].tag != STAY:
            taken -= free
    return taken


@step
def _end_of_step(chances: Chances, at: int) -> int:
    """An option's last step is followed by the first of the next, which holds since ALWAYS."""
    following: int = chances.since[at + 1] if at + 1 < len(chances.since) else ALWAYS
    return NEVER if following == ALWAYS else following


@step
def _update_belief(choices: Choices, chances: Chances, slot: int, extra: int) -> None:
    belief = choices.beliefs[slot]
    at = belief.step
    while extra < chances.since[at]:
        at -= 1
    while extra >= _end_of_step(chances, at):
        at += 1
    belief.step, belief.since, belief.until = at, chances.since[at], _end_of_step(chances, at)
    choices.candidates[belief.candidate].chance = chances.value[at]


@step
def _route(scenario: Scenario, i: int) -> tuple[int, int]:
    """Return the first slot that candidate i tries, and how many it tries."""
    division = scenario.division
    if len(division.parts.rules) == 0:
        return scenario.choices.candidates[i].slot, 1
    first = division.first_route[i]
    return division.routes[first].slot, division.first_route[i + 1] - first


@step
def write_list(scenario: Scenario, s: int) -> None:
    """Make the chosen candidates a student's entries."""
    matching, choices, division = scenario
    taste, e, rank = choices.tastes[s], matching.students[s].first, 1
    for i in range(taste.first, taste.end):
        if choices.chosen[i - taste.first]:
            candidate = choices.candidates[i]
            for r in range(_route(scenario, i)[1]):
                entry = matching.entries[e]
                entry.school, entry.slot = candidate.school, candidate.slot
                if len(division.parts.rules):
                    route = division.routes[division.first_route[i] + r]
                    entry.school, entry.slot = route.school, route.slot
                if len(matching.ranks):
                    ranks = matching.ranks[e + s]
                    ranks.listed, ranks.true = rank, candidate.true_rank
                e += 1
            rank += 1
    matching.students[s].end = e
    if len(matching.ranks):
        matching.ranks[e + s].listed, matching.ranks[e + s].true = rank, taste.acceptable + 1


@step
def _changes_applications(scenario: Scenario, s: int) -> bool:
    """Whether the chosen list differs from the reported one at or above the student's place."""
    matching, choices, _ = scenario
    taste, student = choices.tastes[s], matching.students[s]
    e = student.first
    for i in range(taste.first, taste.end):
        if choices.chosen[i - taste.first]:
            slot, width = _route(scenario, i)
            if matching.entries[e].slot != slot:
                return True
            e += width
            if e > student.at:
                break
    return False


@step
def resize(scenario: Scenario, c: int, seats: int) -> None:
    """Give a whole school so many seats, and keep the matching stable on the present lists."""
    parts, left = scenario.division.parts, seats
    first, end = parts_of(parts, c)
    for p in range(first, end):
        size = seats_of_part(parts, p, seats, left) if len(parts.rules) else seats
        left -= size
        if size != scenario.matching.schools[p].seats:
            set_seats(scenario.matching, p, size)
    scenario.division.schools[c].seats = seats


@step
def set_extra_seats(scenario: Scenario, chances: Chances, c: int, extra: int) -> None:
    """Change one school, and with it the lists of those whose chance there changes."""
    matching, choices, division = scenario
    school = division.schools[c]
    if school.capacity + extra == school.seats:
        return
    grows = school.capacity + extra > school.seats
    resize(scenario, c, school.capacity + extra)
    if len(choices.beliefs) == 0:
        return
    matching.ledger[0].work += (school.end - school.first) >> 3
    for slot in range(school.first, school.end):
        coming = choices.beliefs[min(slot + AHEAD, school.end - 1)]
        prefetch(chances.since, coming.step)
        prefetch(chances.value, coming.step)
        prefetch(choices.candidates, coming.candidate)
        if choices.beliefs[slot].since <= extra < choices.beliefs[slot].until:
            continue
        _update_belief(choices, chances, slot, extra)
        s = division.applicant[slot]
        matching.ledger[0].work += 3
        # An unlisted school that gets harder stays off. Under ieum, a listed one that gets
        # easier changes nothing either; under ceum it may embolden the rest of the list.
        listed = choices.listed[choices.beliefs[slot].candidate]
        if listed == grows and (not grows or choices.model == IEUM):
            continue
        count = choices.tastes[s].end - choices.tastes[s].first
        matching.ledger[0].work += (choices.list_limit * count) >> 1
        candidate = choices.candidates[choices.beliefs[slot].candidate]
        # No step gains more from a school than it is worth alone.
        if not listed and candidate.chance * candidate.utility < choices.least_gain[s]:
            continue
        if not choose(choices, s):
            continue
        moves = _changes_applications(scenario, s)
        if moves:
            withdraw(matching, s, -1)
            fill_vacancies(matching)
        write_list(scenario, s)
        if moves:
            propose(matching, s, matching.students[s].first)


@step
def _set_all_seats(scenario: Scenario, extra: Ints) -> None:
    matching, _, division = scenario
    for c in range(len(extra)):
        seats = left = division.schools[c].capacity + extra[c]
        division.schools[c].seats = seats
        if len(division.parts.rules):
            for p in range(division.parts.first[c], division.parts.first[c + 1]):
                matching.schools[p].seats = seats_of_part(division.parts, p, seats, left)
                left -= matching.schools[p].seats


@step
def _choose_lists(scenario: Scenario, chances: Chances, extra: Ints) -> None:
    choices = scenario.choices
    for c in range(len(extra)):
        for slot in range(scenario.division.schools[c].first, scenario.division.schools[c].end):
            if not choices.beliefs[slot].since <= extra[c] < choices.beliefs[slot].until:
                _update_belief(choices, chances, slot, extra[c])
    for s in range(len(choices.tastes)):
        choose(choices, s)
        write_list(scenario, s)


@kernel
def match_plan(scenario: Scenario, chances: Chances, extra: Ints) -> float:
    """Choose every list and run deferred acceptance from the start. Return the cost."""
    _set_all_seats(scenario, extra)
    if len(scenario.choices.beliefs):
        _choose_lists(scenario, chances, extra)
    match_afresh(scenario.matching, np.empty(len(scenario.matching.students), np.int32))
    return float(scenario.matching.ledger[0].cost)


@kernel
def change_plan(scenario: Scenario, chances: Chances, schools: Ints, extra: Ints) -> Floats:
    """Give these schools these extra seats in turn, by following only what each step changes.

    Return the cost and the number of unassigned students after each step.
    """
    found, ledger = np.empty((len(schools), 2)), scenario.matching.ledger[0]
    for i in range(len(schools)):
        set_extra_seats(scenario, chances, schools[i], extra[i])
        found[i, 0], found[i, 1] = ledger.cost, ledger.unassigned
    return found

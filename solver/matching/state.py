"""The state of one scenario's matching.

Every possible application has a slot. A school's slots are contiguous and in priority order,
lottery included. A slot's bit is set when its student has applied there: the school is on their
list, at or above their place. A school holds the set bits below its cutoff and has rejected the
rest. So each student is at their first listed school whose cutoff they clear, and no one has
justified envy.

Where reserves or secured places divide schools, each "school" here is one of their parts.
"""

from typing import NamedTuple, get_args

import numpy as np

from solver.model.problem import Goal
from solver.runtime.arrays import Floats, Ints, Records
from solver.runtime.compiled import kernel, step

# A student lists the entries first..end - 1, and is placed `at` one; at == end is unassigned.
STUDENT = np.dtype([("first", "i4"), ("end", "i4"), ("at", "i4"), ("group", "i4")])
ENTRY = np.dtype([("school", "i4"), ("slot", "i4")])
RANKS = np.dtype([("listed", "i4"), ("true", "i4")])
SCHOOL = np.dtype(
    [
        ("first", "i4"),
        ("end", "i4"),
        ("cutoff", "i4"),
        ("filled", "i4"),
        ("seats", "i4"),
        ("capacity", "i4"),
        ("vacant", "?"),  # whether it is on the stack of vacancies
        ("suspect", "?"),  # whether it is on the stack of suspects
    ],
    align=True,
)
LEDGER = np.dtype(
    [
        ("cost", "f8"),
        ("unassigned_cost", "f8"),
        ("goal", "i8"),
        ("unassigned", "i8"),  # students
        ("work", "i8"),  # elementary operations, the same on every machine
        ("vacancies", "i8"),
        ("suspects", "i8"),
    ]
)

GOALS: tuple[Goal, ...] = get_args(Goal)
_RANK, _PLACES, _FIRST_CHOICES = map(GOALS.index, ("rank", "places", "first_choices"))
TIE_BREAK = 2.0**-20  # the cost of one rank under another goal


class Matching(NamedTuple):
    students: Records
    entries: Records
    ranks: Records  # of student s at entry e: ranks[e + s]; empty where their position tells it
    schools: Records
    owner: Ints  # the student of each slot
    applied: Records  # a bit per slot
    weights: Floats  # per group
    ledger: Records  # one record
    vacancies: Ints  # a stack of schools that may have a seat to offer
    suspects: Ints  # a stack of schools that may lie on an improving cycle


@step
def rank_at(matching: Matching, s: int, e: int) -> int:
    """Return the position of an entry's school. The unassigned stand just below their list."""
    rank: int = e - matching.students[s].first + 1
    if len(matching.ranks):
        rank = matching.ranks[e + s].listed
    return rank


@step
def goal_cost_at(matching: Matching, s: int, e: int) -> float:
    """Return a student's weighted cost at an entry, by the goal alone. It never falls with e."""
    student, ledger = matching.students[s], matching.ledger[0]
    points, unassigned = float(rank_at(matching, s, e)), e == student.end
    if ledger.goal == _PLACES:
        points = 1.0 if unassigned else 0.0
    elif ledger.goal == _FIRST_CHOICES:
        points = 1.0 if unassigned or points > 1 else 0.0
    else:
        if ledger.goal != _RANK:
            points = float(matching.ranks[e + s].true)
        if unassigned:
            points = max(points, ledger.unassigned_cost)
    cost: float = points * matching.weights[student.group]
    return cost


@step
def cost_at(matching: Matching, s: int, e: int) -> float:
    """Return the cost that searches lower: the goal's, and the rank to break its ties."""
    cost = goal_cost_at(matching, s, e)
    if matching.ledger[0].goal != _RANK:
        cost += TIE_BREAK * rank_at(matching, s, e) * matching.weights[matching.students[s].group]
    return cost


@step
def book(matching: Matching, s: int, sign: int) -> None:
    """Enter a student's place in the ledger (1), or strike it out (-1)."""
    student, ledger = matching.students[s], matching.ledger[0]
    ledger.cost += sign * cost_at(matching, s, student.at)
    ledger.unassigned += sign * (student.at == student.end)


@kernel
def goal_total(matching: Matching) -> float:
    total = 0.0
    for s in range(len(matching.students)):
        total += goal_cost_at(matching, s, matching.students[s].at)
    return total


@kernel
def entry_costs(matching: Matching) -> tuple[Floats, Floats]:
    """Return the cost at each listed entry, and each student's cost with no place."""
    placed, unplaced = np.zeros(len(matching.entries)), np.empty(len(matching.students))
    for s in range(len(unplaced)):
        student = matching.students[s]
        for e in range(student.first, student.end):
            placed[e] = cost_at(matching, s, e)
        unplaced[s] = cost_at(matching, s, student.end)
    return placed, unplaced

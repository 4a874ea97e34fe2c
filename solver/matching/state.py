"""The state of one scenario's matching.

Every possible application has a slot. A school's slots are contiguous and in priority order,
lottery included. A slot's bit is set when its student has applied there: the school is on their
list, at or above their place. A school holds the set bits below its cutoff and has rejected the
rest. So each student is at their first listed school whose cutoff they clear, and no one has
justified envy.
"""

from typing import NamedTuple

import numpy as np

from solver.runtime.arrays import Floats, Ints, Records
from solver.runtime.compiled import step

# A student lists the entries first..end - 1, and is placed `at` one; at == end is unassigned.
STUDENT = np.dtype([("first", "i4"), ("end", "i4"), ("at", "i4"), ("group", "i4")])
ENTRY = np.dtype([("school", "i4"), ("slot", "i4")])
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
        ("work", "i8"),  # elementary operations, the same on every machine
        ("vacancies", "i8"),
        ("suspects", "i8"),
    ]
)


class Matching(NamedTuple):
    students: Records
    entries: Records
    schools: Records
    owner: Ints  # the student of each slot
    applied: Records  # a bit per slot
    weights: Floats  # per group
    ledger: Records  # one record
    vacancies: Ints  # a stack of schools that may have a seat to offer
    suspects: Ints  # a stack of schools that may lie on an improving cycle


@step
def cost_of(matching: Matching, s: int) -> float:
    """Return a student's weighted position; the unassigned stand just below their list."""
    student = matching.students[s]
    rank = float(student.at - student.first + 1)
    if student.at == student.end:
        rank = max(rank, matching.ledger[0].unassigned_cost)
    cost: float = rank * matching.weights[student.group]
    return cost

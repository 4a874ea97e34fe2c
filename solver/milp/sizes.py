"""The seats of each part of a school at each level of the plan, and the cutoffs that they give.

A school with no reserves or secured places is its own part. In a divided school a further seat can
take one from a part, so here a part keeps the most seats that it has had at any lower level. That
is no worse for any truthful student, and makes every outcome improve with the plan.
"""

from typing import NamedTuple

import numpy as np

from solver.matching.chains import first_rejected, set_seats
from solver.matching.deferred_acceptance import match_afresh
from solver.matching.state import Matching
from solver.model.admissions import Parts
from solver.model.problem import Problem
from solver.model.rules import Rules
from solver.runtime.arrays import Ints, ranges, rows_of, starts
from solver.runtime.compiled import kernel
from solver.runtime.control import TooLarge
from solver.scenarios.division import seats_of_part

_MOST_LEVELS = 5_000_000


class Sizes(NamedTuple):
    """Part p has extra[start[p] + k] seats beyond its capacity at k units above the fewest."""

    first_part: Ints  # per school, and then the number of parts
    school: Ints  # per part
    start: Ints
    extra: Ints

    @classmethod
    def of(cls, problem: Problem, rules: Rules) -> "Sizes":
        first_part = np.array(problem.parts.first if problem.divided else range(len(rules.low) + 1))
        school = rows_of(first_part)
        if (rules.high - rules.low)[school].sum() > _MOST_LEVELS:
            raise TooLarge(
                "The schools' ranges of seats are too wide for a model. Narrow them with"
                " 'max_extra' and 'min_extra', or use the method 'search'."
            )
        part, level = ranges(rules.low[school], rules.high[school] + 1)
        start = starts((rules.high - rules.low + 1)[school])
        extra = np.array(level * rules.seats_per_unit[school[part]], np.int64)
        if problem.divided:  # a part's capacity is 0
            extra = _part_seats(problem.parts, start, extra + problem.market.capacity[school[part]])
        return cls(first_part, school, start, extra)

    @property
    def fewest(self) -> Ints:
        return np.asarray(self.extra[self.start[:-1]])

    @property
    def most(self) -> Ints:
        return np.asarray(self.extra[self.start[1:] - 1])


@kernel
def _part_seats(parts: Parts, start: Ints, whole: Ints) -> Ints:
    found = np.empty(len(whole), np.int64)
    for c in range(len(parts.first) - 1):
        first = parts.first[c]
        for k in range(start[first + 1] - start[first]):
            seats = left = whole[start[first] + k]
            for p in range(first, parts.first[c + 1]):
                size = seats_of_part(parts, p, seats, left)
                left -= size
                found[start[p] + k] = max(size, found[start[p] + k - 1]) if k else size
    return found


@kernel
def match_sizes(matching: Matching, extra: Ints) -> float:
    """Match afresh with these extra seats at each part, and return the cost."""
    for p in range(len(extra)):
        matching.schools[p].seats = matching.schools[p].capacity + extra[p]
    match_afresh(matching, np.empty(len(matching.students), np.int32))
    return float(matching.ledger[0].cost)


@kernel
def cutoff_curves(matching: Matching, sizes: Sizes, others: Ints) -> Ints:
    """Return the first slot rejected at each size, while all other schools keep the `others`.

    The matching must be that of `others`. With nobody rejected, it is the end of the part's slots.
    """
    curves = np.empty(len(sizes.extra), np.int32)
    for c in range(len(sizes.first_part) - 1):
        first, end = sizes.first_part[c], sizes.first_part[c + 1]
        levels = sizes.start[first + 1] - sizes.start[first]
        for k in range(levels - 1, -2, -1):  # downwards, which is cheaper; -1 restores the school
            for p in range(first, end):
                extra = sizes.extra[sizes.start[p] + k] if k >= 0 else others[p]
                set_seats(matching, p, matching.schools[p].capacity + extra)
            for p in range(first, end if k >= 0 else first):
                slot = first_rejected(matching, p)
                curves[sizes.start[p] + k] = slot if slot >= 0 else matching.schools[p].end
    return curves

"""True preferences, cut down to the schools that some allowed plan could put on a list.

The cuts are the paper's preprocessing lemmas. A school that is never chosen changes no greedy
step, so dropping it changes no list.

A student with a current school can always stay. So they weigh only the schools that they prefer to
it, by the utility above it, and it follows those as their last candidate.
"""

from typing import NamedTuple

import numpy as np

from solver.demand.draws import Draw
from solver.demand.ties import lottery_number, sort_range
from solver.model.market import Options
from solver.runtime.arrays import Floats, Ints, Records
from solver.runtime.compiled import kernel, step

UM, IEUM, CEUM = 0, 1, 2

CANDIDATE = np.dtype(
    [
        ("utility", "f8"),
        ("chance", "f8"),
        ("school", "i4"),
        ("slot", "i4"),
        ("option", "i4"),
        ("true_rank", "i4"),
    ]
)
# Student s has the candidates first..end - 1, best first. `favourite` is a school, or -1.
TASTE = np.dtype(
    [("first", "i4"), ("end", "i4"), ("acceptable", "i4"), ("favourite", "i4"), ("secured", "i4")]
)


class Outlook(NamedTuple):
    """A behavior, and each option's chance with the fewest and the most seats allowed."""

    model: int
    list_limit: int
    least_chance: Floats
    most_chance: Floats


@step
def _keep_largest(largest: Floats, value: float) -> None:
    """Insert a value into a falling array, dropping its last."""
    i = len(largest) - 1
    if value > largest[i]:
        while i > 0 and value > largest[i - 1]:
            largest[i] = largest[i - 1]
            i -= 1
        largest[i] = value


@step
def _assured_value(
    outlook: Outlook, draw: Draw, floor: float, first: int, end: int, largest: Floats
) -> float:
    """Return the K-th highest least chance × utility. No school of lower utility is listed."""
    if end - first <= outlook.list_limit:
        return 0.0
    for i in range(len(largest)):
        largest[i] = 0.0
    for option in range(first, end):
        chance = 1.0 if outlook.model == UM else outlook.least_chance[option]
        _keep_largest(largest, chance * (draw.utility[option] - floor))
    return float(largest[-1])


@step
def _shuffle_equals(key: Floats, option: Ints, count: int, salt: int, s: int) -> None:
    first = 0
    while first < count - 1:
        end = first + 1
        while end < count and key[end] == key[first]:
            end += 1
        if end - first > 1:
            for i in range(first, end):
                key[i] = lottery_number(salt, s, option[i])
            sort_range(key, option, first, end)
        first = end


@step
def _drop_outranked(
    outlook: Outlook, draw: Draw, floor: float, option: Ints, assured: float, largest: Floats
) -> None:
    """Set to -1 the options, in true order, that no allowed plan puts on the list."""
    for i in range(len(largest)):
        largest[i] = 0.0
    below_sure_school = False
    for i in range(len(option)):
        o = option[i]
        utility = draw.utility[o] - floor
        if outlook.model == UM:
            dropped = i >= outlook.list_limit
        elif outlook.model == IEUM:
            dropped = outlook.most_chance[o] * utility < assured
        else:  # only schools that the student also prefers can push this one out
            at_best = outlook.most_chance[o] * utility
            dropped = at_best < largest[-1] or (below_sure_school and i >= outlook.list_limit)
            below_sure_school |= outlook.least_chance[o] == 1.0
            _keep_largest(largest, outlook.least_chance[o] * utility)
        if dropped:
            option[i] = -1


@kernel
def find_candidates(options: Options, outlook: Outlook, draw: Draw) -> tuple[Records, Records]:
    """Return each student's tastes, and their candidates with no slots or chances yet."""
    most, longest = 0, 0
    for origin in draw.origin:
        length = options.start[origin + 1] - options.start[origin]
        most += (
            min(length, outlook.list_limit + (options.current[origin] >= 0))
            if outlook.model == UM
            else length
        )
        longest = max(longest, length)
    tastes, candidates = np.empty(len(draw.origin), TASTE), np.empty(most, CANDIDATE)
    key, option = np.empty(longest + 1), np.empty(longest + 1, np.int32)
    largest = np.empty(max(outlook.list_limit, 1))
    found = 0
    for s in range(len(tastes)):
        first, end = options.start[draw.origin[s]], options.start[draw.origin[s] + 1]
        current = options.current[draw.origin[s]]
        floor = max(draw.utility[current], 0.0) if current >= 0 else 0.0
        assured = _assured_value(outlook, draw, floor, first, end, largest)
        count, acceptable = 0, 0
        for o in range(first, end):
            key[count], option[count] = -draw.utility[o], o
            acceptable += draw.utility[o] > floor
            count += (draw.utility[o] > floor) & (draw.utility[o] - floor >= assured)
        sort_range(key, option, 0, count)
        _shuffle_equals(key, option, count, draw.salt + 1, s)
        taste = tastes[s]
        taste.first, taste.acceptable, taste.secured = found, acceptable, current >= 0
        option[count] = current
        taste.favourite = options.school[option[0]] if option[0] >= 0 else -1
        if count > outlook.list_limit:
            _drop_outranked(outlook, draw, floor, option[:count], assured, largest)
        for i in range(count + 1):
            if option[i] >= 0:
                candidate = candidates[found]
                candidate.option, candidate.true_rank = option[i], i + 1
                candidate.utility = draw.utility[option[i]] - floor
                if i == count:
                    candidate.utility, candidate.true_rank = floor, acceptable + 1
                candidate.school = options.school[option[i]]
                found += 1
        taste.end = found
    return tastes, candidates[:found]

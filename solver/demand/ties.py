"""Lottery numbers, and the sort that applies them."""

import numpy as np

from solver.runtime.arrays import Floats, Ints
from solver.runtime.compiled import kernel, step

_GAPS = (510774, 227011, 100894, 44842, 19930, 8858, 3937, 1750, 701, 301, 132, 57, 23, 10, 4, 1)


@step
def _scramble(state: np.uint64) -> np.uint64:
    """The output function of SplitMix64."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@step
def lottery_number(salt: int, student: int, school: int) -> float:
    """Return a uniform number that depends on nothing else, so pruning cannot shift a draw."""
    golden = np.uint64(0x9E3779B97F4A7C15)
    state = _scramble(np.uint64(salt) + np.uint64(student + 1) * golden)
    return float(_scramble(state + np.uint64(school + 1) * golden) >> np.uint64(11)) / 2.0**53


@kernel
def lottery_numbers(salt: int, student: Ints, school: Ints) -> Floats:
    numbers = np.empty(len(student))
    for i in range(len(numbers)):
        numbers[i] = lottery_number(salt, student[i], school[i])
    return numbers


@step
def _insertion_pass(key: Floats, item: Ints, first: int, end: int, gap: int) -> None:
    for i in range(first + gap, end):
        moved_key, moved_item, j = key[i], item[i], i
        while j - gap >= first and key[j - gap] > moved_key:
            key[j], item[j] = key[j - gap], item[j - gap]
            j -= gap
        key[j], item[j] = moved_key, moved_item


@step
def sort_range(key: Floats, item: Ints, first: int, end: int) -> None:
    """Shell-sort items by rising key in place. Most ranges are tiny, and nothing is allocated."""
    if end - first > 24:
        for gap in _GAPS[:-1]:
            _insertion_pass(key, item, first, end, gap)
    _insertion_pass(key, item, first, end, 1)

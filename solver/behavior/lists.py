"""Choose K of a student's candidates. Candidates stand best first, so the earlier wins a tie."""

from typing import NamedTuple

import numpy as np

from solver.behavior.candidates import CEUM
from solver.runtime.arrays import Flags, Floats, Records
from solver.runtime.compiled import step

# Per slot: its candidate's chance is that of `step`, which holds for since..until - 1 extra seats.
BELIEF = np.dtype([("since", "i4"), ("until", "i4"), ("step", "i4"), ("candidate", "i4")])


class Choices(NamedTuple):
    """What the students of one scenario choose from."""

    model: int
    list_limit: int
    tastes: Records
    candidates: Records
    beliefs: Records  # empty under um
    chosen: Flags  # scratch, per candidate of one student
    fallback: Floats  # scratch, likewise


@step
def _best_alone(choices: Choices, first: int, count: int) -> int:
    """Return the unchosen candidate of highest chance × utility: a step of the IOA."""
    best, best_value = 0, -1.0
    for i in range(count):
        candidate = choices.candidates[first + i]
        value = -1.0 if choices.chosen[i] else candidate.chance * candidate.utility
        if value > best_value:
            best, best_value = i, value
    return best


@step
def _best_addition(choices: Choices, first: int, count: int) -> int:
    """Return the unchosen candidate that adds most to the list's value: a step of the MIA.

    The gain is the chance of reaching its position and being admitted, times its utility less the
    expected utility of the list below it. Written so, a gain of zero is exactly zero.
    """
    below = 0.0
    for i in range(count - 1, -1, -1):
        choices.fallback[i] = below
        if choices.chosen[i]:
            candidate = choices.candidates[first + i]
            below = candidate.chance * candidate.utility + (1.0 - candidate.chance) * below
    best, best_gain, reach = 0, -1.0, 1.0
    for i in range(count):
        candidate = choices.candidates[first + i]
        if choices.chosen[i]:
            reach *= 1.0 - candidate.chance
        else:
            gain = reach * candidate.chance * max(candidate.utility - choices.fallback[i], 0.0)
            if gain > best_gain:
                best, best_gain = i, gain
    return best


@step
def choose(choices: Choices, s: int) -> None:
    """Mark in `choices.chosen` the candidates on a student's list. A current school is free."""
    first = choices.tastes[s].first
    count = choices.tastes[s].end - first - choices.tastes[s].secured
    for i in range(choices.tastes[s].end - first):
        choices.chosen[i] = count <= choices.list_limit or i == count
    if count > choices.list_limit:
        for k in range(choices.list_limit):
            if choices.model == CEUM and k > 0:
                choices.chosen[_best_addition(choices, first, count)] = True
            else:
                choices.chosen[_best_alone(choices, first, count)] = True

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
    listed: Flags  # per candidate; likewise
    least_gain: Floats  # per student: the least that any step of their choice gained; likewise
    chosen: Flags  # scratch, per candidate of one student
    fallback: Floats  # scratch, likewise


@step
def _best_alone(choices: Choices, first: int, count: int) -> tuple[int, float]:
    """Return the unchosen candidate of highest chance × utility: a step of the IOA."""
    best, best_value = 0, -1.0
    for i in range(count):
        candidate = choices.candidates[first + i]
        value = -1.0 if choices.chosen[i] else candidate.chance * candidate.utility
        if value > best_value:
            best, best_value = i, value
    return best, best_value


@step
def _best_addition(choices: Choices, first: int, count: int) -> tuple[int, float]:
    """Return the unchosen candidate that adds most to the list's value: a step of the MIA.

    The gain is the chance of reaching its position and being admitted, times its utility less the
    expected utility of the list below it. Written so, a gain of zero is exactly zero. A
    candidate that is not chosen counts as having no chance, which spares the loops a branch.
    """
    below = 0.0
    for i in range(count - 1, -1, -1):
        choices.fallback[i] = below
        candidate = choices.candidates[first + i]
        chance = candidate.chance * choices.chosen[i]
        below = chance * candidate.utility + (1.0 - chance) * below
    best, best_gain, reach = 0, -1.0, 1.0
    for i in range(count):
        candidate = choices.candidates[first + i]
        gain = reach * candidate.chance * max(candidate.utility - choices.fallback[i], 0.0)
        gain = -1.0 if choices.chosen[i] else gain
        reach *= 1.0 - candidate.chance * choices.chosen[i]
        if gain > best_gain:
            best, best_gain = i, gain
    return best, best_gain


@step
def choose(choices: Choices, s: int) -> bool:
    """Mark the candidates on a student's list, and return whether they have changed.

    A current school takes up no room on it.
    """
    first = choices.tastes[s].first
    count = choices.tastes[s].end - first - choices.tastes[s].secured
    for i in range(choices.tastes[s].end - first):
        choices.chosen[i] = count <= choices.list_limit or i == count
    if count > choices.list_limit:
        least = np.inf
        for k in range(choices.list_limit):
            if choices.model == CEUM and k > 0:
                best, gain = _best_addition(choices, first, count)
            else:
                best, gain = _best_alone(choices, first, count)
            choices.chosen[best], least = True, min(least, gain)
        choices.least_gain[s] = least
    changed = False
    for i in range(choices.tastes[s].end - first):
        changed |= choices.listed[first + i] != choices.chosen[i]
        choices.listed[first + i] = choices.chosen[i]
    return changed

"""Choose K of a student's candidates. Candidates stand best first, so the earlier wins a tie."""

from typing import NamedTuple

import numpy as np

from solver.behavior.candidates import CEUM
from solver.runtime.arrays import Flags, Floats, Records
from solver.runtime.compiled import step

# Per slot: its candidate's chance is that of `step`, which holds for since..until - 1 extra seats.
BELIEF = np.dtype([("since", "i4"), ("until", "i4"), ("step", "i4"), ("candidate", "i4")])
# Scratch: the candidates between two on the list, or above or below all, and the one that `end`s
# them. A student gets so far with the chance `reach`, and expects `fallback` from there on.
STRETCH = np.dtype([("end", "i8"), ("reach", "f8"), ("fallback", "f8")])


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
    stretches: Records  # scratch, per step of one student's choice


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
def _add_stretch(choices: Choices, first: int, length: int, added: int) -> None:
    """Part the candidates anew, now that the list has this length with the one that was added."""
    stretches, at = choices.stretches, length - 1
    for j in range(length - 1, 0, -1):  # an insertion without a branch
        later = stretches[j - 1].end > added
        stretches[j].end = stretches[j - 1].end if later else stretches[j].end
        at -= later
    stretches[at].end, stretches[0].reach, stretches[length].fallback = added, 1.0, 0.0
    for j in range(length):
        above = choices.candidates[first + stretches[j].end]
        stretches[j + 1].reach = stretches[j].reach * (1.0 - above.chance)
        k = length - 1 - j
        below = choices.candidates[first + stretches[k].end]
        stretches[k].fallback = (
            below.chance * below.utility + (1.0 - below.chance) * stretches[k + 1].fallback
        )


@step
def _best_addition(choices: Choices, first: int, count: int) -> tuple[int, float]:
    """Return the unchosen candidate that adds most to the list's value: a step of the MIA.

    The gain is the chance of reaching its position and being admitted, times its utility less the
    expected utility of the list below it. Written so, a gain of zero is exactly zero.
    """
    best, best_gain, j = 0, -1.0, 0
    for i in range(count):
        candidate, stretch = choices.candidates[first + i], choices.stretches[j]
        gain = stretch.reach * candidate.chance * max(candidate.utility - stretch.fallback, 0.0)
        gain = -1.0 if choices.chosen[i] else gain
        j += choices.chosen[i]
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
        best, least = 0, np.inf
        for k in range(choices.list_limit):
            if choices.model == CEUM and k > 0:
                _add_stretch(choices, first, k, best)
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

"""Moves of one school by some units, and what they do to the objective."""

from typing import NamedTuple

import numpy as np

from solver.methods.run import Run
from solver.model.rules import MOST_SEATS, Rules
from solver.runtime.arrays import Flags, Floats, Ints, ranges
from solver.scenarios.walks import Trials


def _sizes(every_size_to: int, growth: float) -> Ints:
    sizes = list(range(1, every_size_to + 1))
    while sizes[-1] < MOST_SEATS:
        sizes.append(int(sizes[-1] * growth) + 1)
    return np.array(sizes)


NEAR = np.array([1, 2, 3])
COARSE = _sizes(3, 1.4)
FINE = _sizes(40, 1.1)


class Moves(NamedTuple):
    school: Ints
    size: Ints  # in units; negative for a removal
    change: Floats

    def select(self, which: Ints | Flags) -> "Moves":
        return Moves(self.school[which], self.size[which], self.change[which])

    def joined(self, other: "Moves") -> "Moves":
        return Moves(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))

    def replaced(self, schools: Ints, fresh: "Moves") -> "Moves":
        return self.select(~np.isin(self.school, schools)).joined(fresh)

    def cost(self, rules: Rules) -> Floats:
        return np.asarray(self.size * rules.unit_cost[self.school], np.float64)

    def per_cost(self, rules: Rules) -> Floats:
        """The change per unit of money spent or freed."""
        return np.asarray(self.change / np.abs(self.cost(rules)), np.float64)

    def best_per_school(self, rules: Rules) -> "Moves":
        """Return each school's move of lowest change per cost; among equals, the longest."""
        order = np.lexsort((-np.abs(self.size), self.per_cost(rules), self.school))
        return self.select(order[np.diff(self.school[order], prepend=-1) != 0])


def long_sizes(run: Run) -> Ints:
    """One scenario has sharp steps in its gains. A mean of many is smooth, and dearer to probe."""
    return FINE if run.sample.problem.training_scenarios < 10 else COARSE


def measure(run: Run, schools: Ints, reach: Ints, sizes: Ints, whole: bool = True) -> Moves:
    """Value moves of these sizes within each school's signed reach, and of the whole reach."""
    length = np.abs(reach)
    count = np.searchsorted(sizes, length, "left") + (length > 0)
    row, index = ranges(np.zeros_like(count), count if whole else np.minimum(count, len(sizes)))
    size = np.minimum(np.append(sizes, 2 * MOST_SEATS)[index], length[row]) * np.sign(reach[row])
    school = schools[row]
    trials = Trials.of(school, run.sample.units[school] + size)
    return Moves(school, size, run.sample.changes(trials, run.deadline))


def fits(rules: Rules, units: Ints, a: Ints, size_a: Ints, b: Ints, size_b: Ints) -> Flags:
    """Whether the rules allow moves at two different schools together. Arguments broadcast."""
    allowed = a != b
    for school, size in ((a, size_a), (b, size_b)):
        level = units[school] + size
        allowed = allowed & (level >= rules.low[school]) & (level <= rules.high[school])
    for ceiling in rules.ceilings:
        (group, weight, _), slack = ceiling, ceiling.slack(units)
        load_a, load_b = size_a * weight[a], size_b * weight[b]
        if len(slack) == 1:
            allowed = allowed & (load_a + load_b <= slack[0])
        else:
            shared = group[a] == group[b]
            allowed = allowed & (load_a + shared * load_b <= slack[group[a]])
            allowed &= load_b + shared * load_a <= slack[group[b]]
    return np.asarray(allowed)


def changed(units: Ints, schools: Ints, sizes: Ints) -> Ints:
    plan = units.copy()
    plan[schools] += sizes
    return plan

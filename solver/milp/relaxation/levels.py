"""The plan in the relaxation. x(c, k) is 1 when school c has k units or more.

Scenarios see the plan's vector: every x, and then each part's seats above its fewest.
"""

from dataclasses import dataclass, replace

import numpy as np

from solver.milp.first_stage import shared_limits
from solver.milp.relaxation.steps import Iterate, Pace, Singles, ascend, descend, least_costs
from solver.milp.sizes import Sizes
from solver.model.rules import Rules
from solver.runtime.arrays import Floats, Ints, ranges, rows_of, starts

_LIMITS_WEIGHT = 3.0  # of a row of the rules against a scenario's row of seats, per scenario
_PRICE_FACTORS = np.linspace(0.7, 1.3, 13)


class Levels:
    """Where each variable stands."""

    def __init__(self, rules: Rules, sizes: Sizes) -> None:
        self.rules, self.sizes = rules, sizes
        self.chains = starts(rules.high - rules.low).astype(np.int32)
        self.school = rows_of(self.chains)
        self.schools, self.count = len(rules.low), len(self.school)
        self.size = self.count + len(sizes.school)
        # Variable _x[i] gives _seats[i] more seats to _part[i].
        self._part, self._x = ranges(self.chains[sizes.school], self.chains[sizes.school + 1])
        self._seats = np.delete(np.diff(sizes.extra), sizes.start[1:-1] - 1)

    def place_of(self, school: Ints, level: Ints) -> Ints:
        return np.asarray(self.chains[school] + level - self.rules.low[school] - 1)

    def by_school(self, x: Floats | Singles) -> Floats:
        return np.bincount(self.school, x, self.schools).astype(np.float64)

    def vector(self, x: Floats) -> Floats:
        seats = np.bincount(self._part, self._seats * x[self._x], self.size - self.count)
        return np.concatenate([x, seats])

    def costs_from(self, vector_costs: Floats) -> Floats:
        of_seats = self._seats * vector_costs[self.count + self._part]
        return vector_costs[: self.count] + np.bincount(self._x, of_seats, self.count)


@dataclass(frozen=True)
class Relaxed:
    """No allowed plan's mean cost is below `constant` plus the `costs` of its levels."""

    levels: Levels
    constant: float
    costs: Floats
    units: Floats  # the fractional plan

    @property
    def bound(self) -> float:
        return self.constant + float(least_costs(self.levels.chains, self.costs).sum())

    def narrowed(self, ceiling: float) -> Rules:
        """Return the rules less each school's first and last levels that cost `ceiling` or more."""
        levels, rules = self.levels, self.levels.rules
        first = levels.chains[:-1] + np.arange(levels.schools)
        school = np.repeat(np.arange(levels.schools), rules.high - rules.low + 1)
        total = np.cumsum(np.insert(self.costs, levels.chains[:-1], 0.0))
        above_best = total - np.minimum.reduceat(total, first)[school]
        level = rules.low[school] + np.arange(len(school)) - first[school]
        kept = above_best <= max(ceiling - self.bound, 0)
        low = np.minimum.reduceat(np.where(kept, level, rules.high[school]), first)
        high = np.maximum.reduceat(np.where(kept, level, rules.low[school]), first)
        return replace(rules, low=low, high=high)


class Plan:
    """The plan's variables, and the prices of the rules that tie schools together."""

    def __init__(self, levels: Levels, scenarios: int, cost_weight: float, uses: Floats) -> None:
        from scipy.sparse import csr_array, vstack

        rules, self._levels, self._scenarios = levels.rules, levels, scenarios
        self._charge = scenarios * cost_weight * rules.unit_cost
        limits = list(shared_limits(rules))
        rows = vstack([
            csr_array((each.amount, (each.row, each.school)), (len(each.ceiling), levels.schools))
            for each in limits
        ], "csr")  # fmt: skip
        room = np.concatenate([each.ceiling for each in limits]) - rows @ rules.low
        scale = _LIMITS_WEIGHT * scenarios * rules.seats_per_unit.max()
        self._rows, self._columns, self._room = rows * scale, (rows * scale).T.tocsr(), room * scale
        in_limits = self._rows.sum(axis=0)[levels.school]
        self._variables = Iterate.of(0.0, levels.costs_from(uses) + in_limits)
        self._prices = Iterate.of(0.0, self._rows @ (rules.high - rules.low))

    def advance(self, vector_costs: Floats, pace: Pace) -> tuple[Floats, tuple[float, float]]:
        """Take a step. Return the vector at which to test rows, and how far the anchors went."""
        levels = self._levels
        point = levels.costs_from(vector_costs) + self._level_costs(self._prices.value)
        moved = descend(self._variables, levels.chains, point, pace)
        excess = self._rows @ levels.by_school(point) - self._room
        return levels.vector(point), (moved, ascend(self._prices, excess, pace))

    def relaxed(self, constant: float, vector_costs: Floats) -> Relaxed:
        """Complete the scenarios' bound. The budget's price weighs most, so several are tried."""
        levels, count = self._levels, self._scenarios
        constant += float(self._charge @ levels.rules.low)
        costs = levels.costs_from(vector_costs)
        units = levels.rules.low + levels.by_school(self._variables.anchor)

        def at(factor: float) -> Relaxed:
            prices = self._prices.anchor.astype(np.float64)
            prices[-1] *= factor
            rest = constant - float(prices @ self._room)
            return Relaxed(levels, rest / count, (costs + self._level_costs(prices)) / count, units)

        return max(map(at, _PRICE_FACTORS), key=lambda each: each.bound)

    def _level_costs(self, prices: Floats | Singles) -> Floats:
        return np.asarray((self._charge + self._columns @ prices)[self._levels.school])

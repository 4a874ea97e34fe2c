"""The plan's variables and the planning rules."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.milp.model import EACH, ONE, ZERO, Model
from solver.model.rules import Rules
from solver.runtime.arrays import Floats, Ints, ranges, starts


@dataclass(frozen=True)
class PlanVariables:
    rules: Rules
    units: Ints  # a variable per school
    first_level: Ints | None  # per school, the binary variable for "more than its fewest units"

    def at_least(self, school: Ints, level: Ints) -> Ints:
        """Return the variables that are 1 when these schools have this many units or more."""
        assert self.first_level is not None
        low, high = self.rules.low[school], self.rules.high[school]
        inside = self.first_level[school] + level - low - 1
        return np.where(level <= low, ONE, np.where(level > high, ZERO, inside))

    def plan_in(self, values: Floats) -> Ints:
        """Return the allowed plan nearest to the values that a solution gives `units`."""
        rules = self.rules
        units = np.clip(np.floor(values + 1e-4), rules.low, rules.high).astype(np.int64)
        if not rules.allows(units):  # a budget was passed, within the solver's tolerance
            return rules.cut_to_budgets(units)
        remainder = values - units
        for school in np.argsort(-remainder, kind="stable")[: (remainder > 1e-4).sum()]:
            units[school] += rules.room(units)[school] > 0
        return units


def plan_variables(model: Model, rules: Rules, price: float, levels: bool) -> PlanVariables:
    units = model.variables(
        len(rules.low), rules.low, rules.high, price * rules.unit_cost, integer=True
    )
    for limit in shared_limits(rules):
        model.rows(len(limit.ceiling), [(limit.row, units[limit.school], limit.amount)],
                   high=limit.ceiling)  # fmt: skip
    return PlanVariables(rules, units, _levels(model, rules, units) if levels else None)


class Limit(NamedTuple):
    """Σ amount × units(school) <= ceiling, in each row. The largest amount is 1."""

    school: Ints
    row: Ints
    amount: Floats
    ceiling: Floats


def shared_limits(rules: Rules) -> Iterator[Limit]:
    """Yield the finite ceilings on sites' seats, on areas' spending, and last the budget."""
    for group, weight, limit in rules.ceilings:
        finite, scale = np.isfinite(limit), 1 / weight.max()
        school = np.flatnonzero(finite[group])
        row = (np.cumsum(finite) - 1)[group[school]]
        yield Limit(school, row, weight[school] * scale, limit[finite] * scale)


def _levels(model: Model, rules: Rules, units: Ints) -> Ints:
    """units(c) = low(c) + Σ x(c, j), with x(c, j) >= x(c, j + 1)."""
    model.expect(3.0 * (rules.high - rules.low).sum())
    school, _ = ranges(rules.low, rules.high)
    x = model.variables(len(school), integer=True)
    model.rows(len(units), [(EACH, units, 1), (school, x, -1)], rules.low, rules.low)
    inner = x[:-1][school[:-1] == school[1:]]
    model.rows(len(inner), [(EACH, inner, 1), (EACH, inner + 1, -1)], low=0)
    return np.asarray((x[0] if len(x) else 0) + starts(rules.high - rules.low)[:-1])


def exclusion(plan: PlanVariables, units: Ints) -> tuple[Ints, Floats, float]:
    """Return the row (variables, coefficients, low) that every plan but this one satisfies."""
    schools = np.arange(len(units))
    above, reached = plan.at_least(schools, units + 1), plan.at_least(schools, units)
    above, reached = above[above != ZERO], reached[reached != ONE]
    signs = np.concatenate([np.ones(len(above)), -np.ones(len(reached))])
    return np.concatenate([above, reached]), signs, 1.0 - len(reached)

"""Which plans are allowed. Methods count a plan in whole units per school."""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.runtime.arrays import Floats, Ints

MOST_SEATS = 100_000_000  # at one school; twice this still fits the kernels' 32 bits
_ROUNDING = 1e-13  # of the money in play: three units at 0.1 fit a budget of 0.3


class Ceiling(NamedTuple):
    """In each group of schools, Σ weight × units <= limit."""

    group: Ints
    weight: Floats
    limit: Floats

    def slack(self, units: Ints) -> Floats:
        if len(self.limit) == 1:
            return np.asarray(self.limit - (units * self.weight).sum(), np.float64)
        return self.limit - np.bincount(self.group, units * self.weight, len(self.limit))

    def spare_units(self, units: Ints) -> Floats:
        slack = self.slack(units)
        return np.asarray((slack if len(slack) == 1 else slack[self.group]) / self.weight)


@dataclass(frozen=True)
class Rules:
    budget: float
    seats_per_unit: Ints
    unit_cost: Floats
    low: Ints  # fewest units per school; negative where seats may be removed
    high: Ints
    area: Ints  # per school, an index into area_budget
    area_budget: Floats  # infinite for an area with no ceiling
    site: Ints  # per school, an index into site_max_extra
    site_max_extra: Floats  # net extra seats; infinite for a site with no limit
    min_use: Floats  # per school, the share of its last new unit that must fill on average

    @classmethod
    def plain(cls, schools: int, budget: float, max_extra: int = MOST_SEATS) -> "Rules":
        """Return the paper's rules: single seats that all cost 1."""
        zeros = np.zeros(schools, np.int64)
        limits = zeros, zeros + max_extra
        no_ceiling = zeros, np.array([np.inf])
        unit = zeros + 1, np.ones(schools)
        return cls(budget, *unit, *limits, *no_ceiling, *no_ceiling, np.zeros(schools))

    @cached_property
    def rest(self) -> Ints:
        """The allowed plan that changes least, budgets aside."""
        return np.asarray(np.clip(0, self.low, self.high))

    @cached_property
    def has_area_budgets(self) -> bool:
        return bool(np.isfinite(self.area_budget).any())

    @cached_property
    def _margin(self) -> float:
        return _ROUNDING * (self.budget + float(np.abs(self.low) @ self.unit_cost))

    def seats(self, units: Ints) -> Ints:
        return np.asarray(units * self.seats_per_unit, np.int64)

    def spent(self, units: Ints) -> float:
        return float((units * self.unit_cost).sum())

    def slack(self, units: Ints) -> float:
        return self.budget + self._margin - self.spent(units)

    def area_slack(self, units: Ints) -> Floats:
        if not self.has_area_budgets:
            return self.area_budget
        spent = np.bincount(self.area, units * self.unit_cost, len(self.area_budget))
        return np.asarray(self.area_budget + self._margin - spent, np.float64)

    @cached_property
    def ceilings(self) -> list[Ceiling]:
        """Every limit on several schools together, from the narrowest to the total budget."""
        total = np.zeros(len(self.low), np.int64), self.unit_cost, np.array([self.budget])
        areas = self.area, self.unit_cost, self.area_budget
        ceilings = [
            Ceiling(self.site, self.seats_per_unit.astype(float), self.site_max_extra),
            *(Ceiling(group, cost, limit + self._margin) for group, cost, limit in (areas, total)),
        ]
        return [each for each in ceilings if np.isfinite(each.limit).any()]

    def allows(self, units: Ints) -> bool:
        """All but `min_use`, which depends on the students."""
        within = (units >= self.low).all() and (units <= self.high).all()
        return bool(within) and all((each.slack(units) >= 0).all() for each in self.ceilings)

    def room(self, units: Ints) -> Ints:
        """Return how many more units each school could get if no other changed."""
        room = (self.high - units).astype(np.float64)
        for ceiling in self.ceilings:
            np.minimum(room, ceiling.spare_units(units), out=room)
        return np.maximum(room, 0).astype(np.int64)

    def excess(self, units: Ints) -> Ints:
        """Return how many units each school would have to give up to mend the first breach."""
        for ceiling in self.ceilings:
            if (spare := ceiling.spare_units(units)).min() < 0:
                return np.clip(np.ceil(-spare), 0, units - self.low).astype(np.int64)
        return np.zeros_like(units)

    def tightened(self, enough_seats: Ints | None = None) -> "Rules":
        """Lower each limit to what the money can buy, and to the seats that could ever matter."""
        high = self.low + self.room(self.low)
        if enough_seats is not None:
            high = np.minimum(high, np.maximum(-(-enough_seats // self.seats_per_unit), self.rest))
        return replace(self, high=high)

    def starting_plan(self) -> Ints:
        """Return `rest`, less the removals that its committed seats need to be paid for."""
        return self.cut_to_budgets(self.rest)

    def cut_to_budgets(self, wanted: Ints) -> Ints:
        units = wanted.copy()
        for ceiling in self.ceilings:
            group, weight, _ = ceiling
            slack = ceiling.slack(units)
            for c in np.flatnonzero((units > self.low) & (slack[group] < 0)):
                if slack[group[c]] < 0:
                    cut = min(int(np.ceil(-slack[group[c]] / weight[c])), units[c] - self.low[c])
                    units[c] -= cut
                    slack[group[c]] += cut * weight[c]
        return units

    def costs(self, extra_seats: Ints) -> list[Decimal]:
        """Return each school's cost in decimal arithmetic, as an accountant would find it."""
        return [
            Decimal(repr(cost)) * seats / size if seats else Decimal(0)
            for seats, size, cost in zip(
                extra_seats.tolist(),
                self.seats_per_unit.tolist(),
                self.unit_cost.tolist(),
                strict=True,
            )
        ]

"""Some scenarios of the relaxation: their rows, their variables and their prices."""

import numpy as np

from solver.milp.applications import Applications, Thresholds
from solver.milp.relaxation.levels import Levels
from solver.milp.relaxation.rows import (
    APPLICATION,
    LINK,
    QUEUE,
    Rows,
    add_plan_costs,
    excess_of,
    reduced_costs,
)
from solver.milp.relaxation.steps import Iterate, Pace, ascend, descend, least_costs
from solver.runtime.arrays import Floats, Ints, Records, starts
from solver.runtime.compiled import kernel


class Block:
    def __init__(self, table: Applications, thresholds: Thresholds, levels: Levels) -> None:
        contested, is_first = table.contested, np.diff(table.student, prepend=-1) > 0
        count = len(table.queue)
        used = np.bincount(table.site, minlength=len(table.seats)) > 0
        queue = (np.cumsum(used) - 1)[table.site]
        applications = _applications(table, queue, nowhere=int(used.sum()))
        part, sizes = np.flatnonzero(used) % len(levels.sizes.school), levels.sizes
        queues = np.zeros(len(part) + 1, QUEUE)
        queues["free"][:-1] = table.seats[used] + sizes.fewest[part]
        queues["free"][:-1] -= np.bincount(queue[is_first], minlength=len(part))
        queues["free"][-1], queues["extra"][:-1] = len(table.count), levels.count + part
        links = _links(table, thresholds, levels)
        self._rows = Rows(applications, queues, links)
        self._constant = table.constant + float(table.cost[is_first].sum())
        lengths = np.bincount(table.student[contested]), np.bincount(queue[contested])
        self._chains = starts(np.concatenate([each[each > 0] for each in lengths])).astype(np.int32)

        # The sums of |A| by column and by row. A passed(a) is in five rows at most.
        linked = np.bincount(links["clears"], minlength=2 * count)
        self._variables = Iterate.of(0.0, linked + np.repeat([5, 2], count))
        self._variables.value[:count] = self._variables.anchor[:count] = 1
        seats = np.append((sizes.most - sizes.fewest)[part], 0)
        for side in ("queue", "next_queue"):
            seats += np.bincount(applications[side], minlength=len(seats))
        weights = 2 + applications["has_above"], np.full(count, 2), seats, np.full(len(links), 2)
        self._prices = Iterate.of(0.0, np.concatenate(weights))
        self.size, self.total_cost = count, float(applications["cost"].sum())

    def count_uses(self, uses: Floats) -> None:
        """Add the number of rows in which each place of the plan's vector stands."""
        np.add.at(uses, self._rows.queues["extra"][:-1], 1.0)
        np.add.at(uses, self._rows.links["level"], 1.0)

    def advance(self, plan: Floats, pace: Pace, plan_costs: Floats) -> tuple[float, float]:
        """Take a step, and add to `plan_costs` what the new prices charge for the plan's vector.

        At an epoch's end, return how far the variables and the prices went.
        """
        return _advance(self._rows, self._variables, self._chains, self._prices, plan, pace,
                        plan_costs)  # fmt: skip

    def bound(self, plan_size: int) -> float:
        """Return the scenarios' least cost under the prices, less what those charge for the plan.

        It is a Lagrangian bound, so it holds for any prices that are not negative.
        """
        prices = self._prices.anchor
        least = least_costs(self._chains, reduced_costs(self._rows, prices))
        at_zero = excess_of(self._rows, np.zeros(2 * self.size), np.zeros(plan_size))
        return self._constant + float(least.sum() + (prices * at_zero).sum())


@kernel
def _advance(
    rows: Rows,
    variables: Iterate,
    chains: Ints,
    prices: Iterate,
    plan: Floats,
    pace: Pace,
    plan_costs: Floats,
) -> tuple[float, float]:
    point = reduced_costs(rows, prices.value)
    variables_moved = descend(variables, chains, point, pace)
    prices_moved = ascend(prices, excess_of(rows, point, plan), pace)
    add_plan_costs(rows, prices.value, plan_costs)
    return variables_moved, prices_moved


def _applications(table: Applications, queue: Ints, nowhere: int) -> Records:
    contested, student = np.flatnonzero(table.contested), table.student[table.contested]
    is_last = contested + 1 == table.start[student + 1]
    following = np.where(is_last, 0, contested + 1)
    found = np.empty(len(contested), APPLICATION)
    found["cost"] = np.where(is_last, table.penalty[student], table.cost[following])
    found["cost"] -= table.cost[contested]
    variable = np.empty(len(queue), np.int64)
    variable[table.queue] = len(contested) + np.arange(len(contested))
    found["clears"], found["queue"] = variable[contested], queue[contested]
    found["next_queue"] = np.where(is_last, nowhere, queue[following])
    found["has_above"] = contested > table.start[student]
    return found


def _links(table: Applications, thresholds: Thresholds, levels: Levels) -> Records:
    rules, parts = levels.rules, []
    for at, level, sign in thresholds.edges(table):
        school = levels.sizes.school[table.site[table.queue[at]] % len(levels.sizes.school)]
        open_ = (level > rules.low[school]) & (level <= rules.high[school])
        links = np.empty(open_.sum(), LINK)
        links["clears"], links["sign"] = len(table.queue) + at[open_], sign
        links["level"] = levels.place_of(school[open_], level[open_])
        parts.append(links)
    return np.concatenate(parts)

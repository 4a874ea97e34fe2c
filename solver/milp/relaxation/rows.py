"""The rows of some scenarios, as products with a matrix that is never written out.

Each contested application a has two variables. passed(a) is 1 when its student is placed below a,
and never rises down their list. clears(a) never rises down the school's priority order. With
y(a) = passed(the application above a) − passed(a), these are the rows of `second_stage`:

    y(a) <= clears(a)                    nobody is placed beyond a cutoff
    passed(a) + clears(a) <= 1           nobody passes a school whose cutoff they clear
    Σ y(a) <= seats + extra seats        at each queue
    x(enough) <= clears(a) <= x(needed)  cutoffs follow the plan

Variables stand in that order, passed by student and clears by queue, and so do the rows.
"""

from typing import NamedTuple

import numpy as np

from solver.milp.relaxation.steps import Singles
from solver.runtime.arrays import Floats, Records
from solver.runtime.compiled import kernel

APPLICATION = np.dtype(
    [
        ("cost", "f8"),  # of being passed on to the student's next application, or to no place
        ("clears", "u4"),  # its variable
        ("queue", "u4"),
        ("next_queue", "u4"),  # with no next application, one that has room for everyone
        ("has_above", "u4"),  # 0 for a student's first application, otherwise 1
    ]
)
# `free` is what is left with everyone at their first application, and may be negative.
QUEUE = np.dtype([("free", "f8"), ("extra", "u8")])
LINK = np.dtype([("clears", "u4"), ("level", "u4"), ("sign", "i4")])  # sign × (clears − x) <= 0


class Rows(NamedTuple):
    """A queue's `extra` and a link's `level` are places in the plan's vector."""

    applications: Records
    queues: Records
    links: Records


@kernel
def reduced_costs(rows: Rows, prices: Singles) -> Floats:
    """Return c + Aᵀ prices, for the scenarios' own variables."""
    applications, queues, links = rows
    count = len(applications)
    seat_prices, link_prices = prices[2 * count :], prices[2 * count + len(queues) :]
    costs, from_below = np.empty(2 * count), 0.0
    for a in range(count - 1, -1, -1):
        each, placed, envy = applications[a], np.float64(prices[a]), np.float64(prices[count + a])
        seats = np.float64(seat_prices[each.next_queue]) - np.float64(seat_prices[each.queue])
        costs[a] = each.cost + envy - placed + from_below + seats
        costs[each.clears] = envy - placed
        from_below = placed * each.has_above
    for k in range(len(links)):
        costs[links[k].clears] += link_prices[k] * links[k].sign
    return costs


@kernel
def add_plan_costs(rows: Rows, prices: Singles, plan_costs: Floats) -> None:
    """Add Aᵀ prices, for the plan's vector."""
    applications, queues, links = rows
    first_queue, first_link = 2 * len(applications), 2 * len(applications) + len(queues)
    for q in range(len(queues)):
        plan_costs[queues[q].extra] -= prices[first_queue + q]
    for k in range(len(links)):
        plan_costs[links[k].level] -= prices[first_link + k] * links[k].sign


@kernel
def excess_of(rows: Rows, point: Floats, plan: Floats) -> Floats:
    """Return A v − b."""
    applications, queues, links = rows
    count = len(applications)
    excess, above = np.empty(2 * count + len(queues) + len(links)), 1.0
    seats, linked = excess[2 * count :], excess[2 * count + len(queues) :]
    for q in range(len(queues)):
        seats[q] = -queues[q].free - plan[queues[q].extra]
    for a in range(count):
        each, passed = applications[a], point[a]
        excess[a] = 1 + each.has_above * (above - 1) - passed - point[each.clears]
        excess[count + a] = passed + point[each.clears] - 1
        seats[each.queue] -= passed
        seats[each.next_queue] += passed
        above = passed
    for k in range(len(links)):
        linked[k] = links[k].sign * (point[links[k].clears] - plan[links[k].level])
    return excess

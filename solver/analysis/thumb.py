"""Rules of thumb: the plans that a ministry could make with a spreadsheet."""

import heapq

import numpy as np

from solver.demand.draws import population
from solver.model.market import RankedLists
from solver.model.rules import MOST_SEATS, Rules
from solver.runtime.arrays import Floats, Ints
from solver.scenarios.sample import Sample


def first_choices(sample: Sample) -> Floats:
    """Return each school's expected first choices under the sample's current plan."""
    market = sample.problem.market
    if isinstance(market.demand, RankedLists):
        first = market.school[market.start[:-1][np.diff(market.start) > 0]]
        growth = population(market, sample.problem.sampling) / market.students
        return np.asarray(np.bincount(first, minlength=market.schools) * growth, np.float64)
    total = np.zeros(market.schools)
    for matching, _ in sample.scenarios:
        students = matching.students
        first = matching.entries["school"][students["first"][students["first"] < students["end"]]]
        total += np.bincount(first, minlength=market.schools)
    return total / len(sample.scenarios)


def rules_of_thumb(sample: Sample, rules: Rules) -> dict[str, Ints]:
    """Return each rule's plan in units. Neither removes seats unless committed ones force it."""
    market = sample.problem.market
    sample.move_to(np.zeros(market.schools, np.int64))
    rules = rules.tightened(np.full(market.schools, population(market, sample.problem.sampling)))
    excess = np.maximum(first_choices(sample) - market.capacity, 0)
    return {
        "capacity": _in_proportion(market.capacity.astype(float), rules),
        "excess_demand": _in_proportion(excess, rules),
    }


def _in_proportion(weight: Floats, rules: Rules) -> Ints:
    """Share units by D'Hondt's method, passing over the schools that the rules exclude."""
    units = rules.starting_plan()
    if rules.allows(everything := np.where(weight > 0, rules.high, units)):
        return everything
    units = _while_nothing_binds(weight, rules, units)

    def claim(school: int) -> tuple[float, int]:
        seats = (max(units[school], 0) + 1) * rules.seats_per_unit[school]
        return -weight[school] / seats, school

    slack, area_slack = rules.slack(units), rules.area_slack(units).copy()
    claims = sorted(claim(school) for school in np.flatnonzero(weight > 0).tolist())
    while claims:
        school = heapq.heappop(claims)[1]
        cost, area = rules.unit_cost[school], rules.area[school]
        if units[school] < rules.high[school] and cost <= min(slack, area_slack[area]):
            units[school] += 1
            slack -= cost
            area_slack[area] -= cost
            heapq.heappush(claims, claim(school))
    return units


def _while_nothing_binds(weight: Floats, rules: Rules, start: Ints) -> Ints:
    """Grant at once all claims above the lowest divisor that the money allows."""
    claims, granted = weight / rules.seats_per_unit, start
    low, high = 1e-12, float(claims.max()) + 1
    for _ in range(24):
        divisor = np.sqrt(low * high)
        won = np.minimum(claims // divisor, MOST_SEATS).astype(np.int64)
        units = np.where(won > 0, np.clip(won, start, rules.high), start)
        if rules.allows(units):
            high, granted = divisor, units
        else:
            low = divisor
    return granted

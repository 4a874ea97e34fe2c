"""Rules of thumb: the plans that a ministry could make with a spreadsheet."""

import heapq
from dataclasses import replace

import numpy as np

from solver.model.market import RankedLists
from solver.model.rules import MOST_SEATS, Rules
from solver.runtime.arrays import Floats, Ints
from solver.scenarios.sample import Sample

_ROUNDS = 8  # of dropping units and sharing again


def first_choices(sample: Sample) -> Floats:
    """Return each school's expected first choices with no extra seats."""
    market = sample.problem.market
    if isinstance(market.demand, RankedLists):
        cohorts = sample.source.cohorts
        counts = market.first_choices(cohorts.expected)
        return np.asarray(np.round(counts * (cohorts.size / cohorts.expected.sum()), 9), np.float64)
    sample.move_to(np.zeros(market.schools, np.int64))
    total = np.zeros(market.schools)
    for matching, _, division in sample.scenarios:
        students = matching.students
        first = matching.entries["school"][students["first"][students["first"] < students["end"]]]
        first = division.parts.rules["school"][first] if sample.problem.divided else first
        total += np.bincount(first, minlength=market.schools)
    return total / len(sample.scenarios)


def rules_of_thumb(sample: Sample, rules: Rules) -> dict[str, Ints]:
    """Return each rule's plan in units. Neither removes seats unless committed ones force it."""
    market = sample.problem.market
    rules = rules.tightened(np.full(market.schools, sample.source.cohorts.size))
    excess = np.maximum(first_choices(sample) - market.capacity, 0)
    plans = {"capacity": market.capacity.astype(float), "excess_demand": excess}
    return {name: _without_waste(weight, rules, sample) for name, weight in plans.items()}


def _without_waste(weight: Floats, rules: Rules, sample: Sample) -> Ints:
    """Drop the units that break `min_use`, and share out their money among the other schools."""
    kept = units = _in_proportion(weight, rules)
    for _ in range(_ROUNDS if rules.min_use.any() else 0):
        sample.move_to(units)
        sample.drop_underused()
        if not (dropped := sample.units < units).any():
            return units
        # A school that has never had more applicants than seats would only be dropped next.
        wanted = (
            sample.most_applicants(so_far=not sample.problem.divided)
            > sample.problem.market.capacity
        )
        high = np.where(
            dropped, sample.units, np.where(wanted | (rules.min_use == 0), rules.high, sample.units)
        )
        rules = replace(rules, high=high)
        kept, units = sample.units, _in_proportion(weight, rules)
    return kept


def _in_proportion(weight: Floats, rules: Rules) -> Ints:
    """Share units by D'Hondt's method, passing over the schools that the rules exclude."""
    units = rules.starting_plan()
    if rules.allows(everything := np.where(weight > 0, rules.high, units)):
        return everything
    units = _while_nothing_binds(weight, rules, units)

    def claim(school: int) -> tuple[float, int]:
        seats = (max(units[school], 0) + 1) * rules.seats_per_unit[school]
        return -weight[school] / seats, school

    ceilings = [(each.group, each.weight, each.slack(units)) for each in rules.ceilings]
    waiting = np.flatnonzero((weight > 0) & (rules.room(units) > 0))
    claims = sorted(map(claim, waiting.tolist()))
    cheapest, money = rules.unit_cost[waiting].min(initial=np.inf), ceilings[-1][2]
    while claims and money[0] >= cheapest:
        c = heapq.heappop(claims)[1]
        if units[c] < rules.high[c] and all(w[c] <= slack[g[c]] for g, w, slack in ceilings):
            units[c] += 1
            for group, load, slack in ceilings:
                slack[group[c]] -= load[c]
            heapq.heappush(claims, claim(c))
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

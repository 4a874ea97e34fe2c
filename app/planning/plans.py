"""A plan by school id, as an array of extra seats, and as the rows of a result."""

from decimal import Decimal

import numpy as np

from app.instance import Outline
from app.schemas.results import PlanRow, SiteRow
from solver.model.rules import Rules
from solver.runtime.arrays import Ints


def seats_of(outline: Outline, plan: dict[str, int]) -> Ints:
    extra_seats = np.zeros(len(outline.schools.id), np.int64)
    extra_seats[[outline.schools.number[school] for school in plan]] = list(plan.values())
    return extra_seats


def named_seats(outline: Outline, extra_seats: Ints) -> dict[str, int]:
    order = np.array(outline.schools.input_order)
    return {outline.schools.id[c]: int(extra_seats[c]) for c in order[extra_seats[order] != 0]}


def spent_on(rules: Rules, extra_seats: Ints) -> float:
    return float(sum(rules.costs(extra_seats), Decimal(0)))


def plan_rows(outline: Outline, rules: Rules, extra_seats: Ints) -> list[PlanRow]:
    schools, costs, extra = outline.schools, rules.costs(extra_seats), extra_seats.tolist()
    return [
        PlanRow(
            school=schools.id[c],
            capacity=schools.capacity[c],
            extra_seats=extra[c],
            new_capacity=schools.capacity[c] + extra[c],
            cost=float(costs[c]),
        )
        for c in schools.input_order
    ]


def site_rows(outline: Outline, rules: Rules, extra_seats: Ints) -> list[SiteRow]:
    schools, changed = outline.schools, dict[str, list[int]]()
    for c in schools.input_order if schools.site else ():
        if extra_seats[c] and (site := schools.site[c]):
            changed.setdefault(site, []).append(c)
    costs = rules.costs(extra_seats) if changed else []
    return [
        SiteRow(
            site=site,
            schools=[schools.id[c] for c in members],
            extra_seats=int(extra_seats[members].sum()),
            cost=float(sum(costs[c] for c in members)),
        )
        for site, members in changed.items()
    ]

"""What a budget counts: seats, classes or money."""

import math
from collections.abc import Iterable
from typing import Literal

from app.instance import Outline
from app.planning.inputs import job_rules
from app.reports import words
from app.schemas.requests import AnyJob, MatchJob
from app.schemas.results import PlanRow

Unit = Literal["seats", "classes", "money"]


def unit_of(request: AnyJob, outline: Outline | None, rows: Iterable[PlanRow]) -> Unit:
    """A client has no outline, so it goes by the prices that the plans' rows show."""
    if isinstance(request, MatchJob):
        return "seats"
    stated: Unit | None = getattr(request, "budget_unit", None)
    if stated:
        return stated
    if outline:
        rules = job_rules(outline, request)
        prices = set(zip(rules.seats_per_unit.tolist(), rules.unit_cost.tolist(), strict=True))
    else:
        general = request.rules.seats_per_unit or 1, request.rules.unit_cost or 1
        prices = {_price(row, general[1]) for row in rows if row.extra_seats} or {general}
    if all(seats == cost for seats, cost in prices):
        return "seats"
    return "classes" if all(cost == 1 for _, cost in prices) else "money"


def _price(row: PlanRow, usual_cost: float) -> tuple[float, float]:
    """Return the seats and the cost of a unit that would explain this row."""
    seats = row.extra_seats * usual_cost / row.cost
    return (seats, usual_cost) if seats.is_integer() else (row.extra_seats, row.cost)


def amount(value: float, unit: Unit) -> str:
    if unit == "money":
        return words.money(value)
    noun = {"seats": "seat", "classes": "class"}[unit] if abs(value) == 1 else unit
    return f"{words.money(value)} {noun}"


def round_sum(effect_per_unit: float, largest_budget: float, unit: Unit) -> float:
    """Return the smallest power of ten that buys several children's worth, within the budget."""
    power = math.floor(math.log10(largest_budget)) if largest_budget > 0 else 0
    if effect_per_unit > 0:
        power = min(power, math.ceil(math.log10(5 / effect_per_unit)))
    return 10.0 ** (power if unit == "money" else max(power, 0))

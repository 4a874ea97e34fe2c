"""What a budget counts: seats, classes or money."""

import math
from typing import Literal

from app.instance import Outline
from app.planning.inputs import job_rules
from app.planning.results import heading
from app.reports import words
from app.schemas.requests import AnyJob, BudgetUnit
from app.schemas.results import PlanRow

Unit = BudgetUnit | Literal["units"]
_SINGULAR = {"seats": "seat", "classes": "class", "units": "unit"}


def unit_of(request: AnyJob, outline: Outline | None, rows: list[PlanRow]) -> Unit:
    """For a result of release 1.0.0, which names none. A client cannot tell classes from money."""
    if outline is None:
        return "seats" if all(row.cost == row.extra_seats for row in rows) else "units"
    unit: Unit = heading(request, job_rules(outline, request))["budget_unit"]
    return unit


def amount(value: float, unit: Unit) -> str:
    if unit == "money":
        return words.money(value)
    noun = _SINGULAR[unit] if abs(value) == 1 else unit
    return f"{words.money(value)} {noun}"


def round_sum(effect_per_unit: float, largest_budget: float, unit: Unit) -> float:
    """Return the smallest power of ten that buys enough to show in whole children.

    It stays within the budget. A class is the natural step, so fewer children are enough there.
    """
    enough = 5 if unit == "classes" else 10
    power = math.floor(math.log10(largest_budget)) if largest_budget > 0 else 0
    if effect_per_unit > 0:
        power = min(power, math.ceil(math.log10(enough / effect_per_unit)))
    return 10.0 ** (power if unit == "money" else max(power, 0))

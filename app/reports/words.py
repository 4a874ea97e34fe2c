"""Names and numbers in plain words."""

import math
from collections.abc import Sequence

from solver.model.problem import Goal, Model

GOALS: dict[Goal, str] = {
    "rank": "Best ranks",
    "places": "Most children placed",
    "first_choices": "Most first choices",
    "true_rank": "Best true ranks",
}
BEHAVIORS: dict[Model, str] = {"um": "truthful", "ieum": "cautious", "ceum": "calculating"}
HABITS: dict[Model, str] = {
    "um": "list their favourite schools",
    "ieum": "weigh each school by their chance of getting in",
    "ceum": "build the best list as a whole, with safe schools to fall back on",
}
RULES = {"capacity": "each school’s size", "excess_demand": "how far first choices exceed seats"}
MEASURES = {
    "placed": "More children placed",
    "more_first_choices": "More first choices",
    "improving": "Move up",
    "unassigned": "Left with no place",
    "baseline_unassigned": "No place, without the plan",
    "advantage_placed": "Lead over the rule of thumb: placed",
    "advantage_first_choices": "Lead over the rule of thumb: first choices",
}

_FRACTIONS = {
    1 / 10: "a tenth",
    1 / 5: "a fifth",
    1 / 4: "a quarter",
    1 / 3: "a third",
    1 / 2: "half",
    2 / 3: "two thirds",
    3 / 4: "three quarters",
}


def number(value: float) -> str:
    """Return a figure with no more digits than a reader can use."""
    size = abs(value)
    if 0 < size < 0.1:
        return f"{value:.2g}".replace("-", "−", value < 0)
    digits = 0 if size >= 100 or value == int(value) else 1 if size >= 10 else 2
    return f"{value + 0:,.{digits}f}".replace("-", "−")


def money(value: float) -> str:
    return f"{value + 0:,.15g}".replace("-", "−", value < 0)


def whole(value: float) -> str:
    return f"{round(value):,}".replace("-", "−")


def signed(value: float) -> str:
    return ("+" if round(value) > 0 else "") + whole(value)


def percent(share: float) -> str:
    """Nothing short of all reads as 100%, and nothing above none as 0%."""
    if 0 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 - 1e-9 else f"{whole(100 * share)}%"


def fraction(share: float) -> str:
    """Return "about a tenth" where that is close, and otherwise a percentage."""
    nearest = min(_FRACTIONS, key=lambda each: abs(each - share))
    if abs(nearest - share) <= 0.015:
        return f"about {_FRACTIONS[nearest]}"
    return f"about {percent(share)}" if share >= 0.005 else "under 1%"


def times(ratio: float) -> str:
    """Round a bound up, so that it stays true."""
    scale = 100 if ratio < 1.2 else 10
    return money(math.ceil(ratio * scale - 1e-6) / scale)


def child(count: float) -> str:
    return "child" if abs(round(count)) == 1 else "children"


def children(count: float, kind: str = "") -> str:
    return " ".join(filter(None, [whole(count), kind, child(count)]))


def more(change: float) -> str:
    """Return "12 more" or "3 fewer"."""
    return f"{whole(abs(change))} {'fewer' if round(change) < 0 else 'more'}"


def about_more_children(change: float, if_none: str = "hardly any more") -> str:
    if not round(change):
        return f"{if_none} children"
    return f"about {children(abs(change), 'fewer' if change < 0 else 'more')}"


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."

"""The rules of a job and its instance together, and the conflicts that leave no plan."""

from decimal import Decimal

import numpy as np

from app.errors import Findings, counted, quoted, suggestion
from app.instance import Outline
from app.schemas import requests
from app.schemas.results import PlanRow
from solver.model.rules import MOST_SEATS, Rules
from solver.runtime.arrays import Floats, Ints

USUAL_MIN_USE = 0.1  # where a unit has several seats
_DEFAULTS = {"seats_per_unit": 1, "unit_cost": 1.0, "max_extra": MOST_SEATS, "min_extra": 0}


def _per_school(outline: Outline, stated: requests.Rules, name: str) -> Floats:
    """A rule for a school in the job beats the instance's, which beats the job's general one."""
    general = getattr(stated, name)
    values = np.array(getattr(outline.schools, name), np.float64)
    values[np.isnan(values)] = _DEFAULTS[name] if general is None else general
    for school, rules in stated.schools.items():
        if getattr(rules, name) is not None:
            values[outline.schools.number[school]] = getattr(rules, name)
    return values


def rules_of(outline: Outline, stated: requests.Rules, budget: float) -> Rules:
    size, most, least = (
        _per_school(outline, stated, name).astype(np.int64)
        for name in ("seats_per_unit", "max_extra", "min_extra")
    )
    least = np.maximum(least, -np.array(outline.schools.capacity))
    capped = {area: a for a, area in enumerate(sorted(stated.area_budgets))}
    sites = outline.schools.site_names
    limits = stated.site_max_extra
    if not isinstance(limits, dict):
        limits = {} if limits is None else dict.fromkeys(sites, limits)
    limited = {site: i for i, site in enumerate(sorted(limits))}
    return Rules(
        budget=budget,
        seats_per_unit=size,
        unit_cost=_per_school(outline, stated, "unit_cost"),
        low=-(-least // size),
        high=most // size,
        area=np.array([capped.get(area or "", len(capped)) for area in outline.schools.area]),
        area_budget=np.array([*(stated.area_budgets[area] for area in capped), np.inf]),
        site=np.array([limited.get(site, len(limited)) for site in sites]),
        site_max_extra=np.array([*(limits[site] for site in limited), np.inf]),
        min_use=np.where(size > 1, USUAL_MIN_USE, 0.0)
        if stated.min_use is None
        else np.full(len(size), stated.min_use),
    )


def check_names(outline: Outline, stated: requests.Rules, findings: Findings) -> None:
    check_schools(outline, list(stated.schools), findings, "rules", "schools")
    areas = {area for area in outline.schools.area if area is not None}
    for area in sorted(stated.area_budgets.keys() - areas)[:20]:
        detail = f"No school is in the area {quoted(area)}.{suggestion(area, sorted(areas))}"
        findings.add(detail, "rules", "area_budgets", area)


def check_schools(outline: Outline, named: list[str], findings: Findings, *path: str) -> None:
    for school in [each for each in named if each not in outline.schools.number][:20]:
        hint = suggestion(school, outline.schools.id)
        findings.add(f"Unknown school {quoted(school)}.{hint}", *path, school)


def check_conflicts(
    outline: Outline, stated: requests.Rules, rules: Rules, findings: Findings, *budget: str | int
) -> None:
    """The plan with the fewest units costs least everywhere, so if it fails, all do."""
    clashing = np.flatnonzero(rules.low > rules.high)
    least, most = (_per_school(outline, stated, name) for name in ("min_extra", "max_extra"))
    for c in clashing[:20]:
        school = outline.schools.id[c]
        findings.add(
            f"No plan suits the school {quoted(school)}: no multiple of seats_per_unit"
            f" {rules.seats_per_unit[c]} lies from min_extra {least[c]:.0f} to max_extra"
            f" {most[c]:.0f} and leaves it a capacity of 0 or more.",
            *(("rules", "schools", school) if school in stated.schools else ("rules",)),
        )
    if len(clashing):
        return
    if rules.slack(rules.low) < 0:
        findings.add(
            f"The seats committed by min_extra, at {counted(int((rules.low > 0).sum()), 'school')},"
            f" cost {rules.spent(rules.low):,.12g}, above the budget of {rules.budget:,.12g}.",
            *budget,
        )
    for area, slack in zip(sorted(stated.area_budgets), rules.area_slack(rules.low), strict=False):
        if slack < 0:
            ceiling = stated.area_budgets[area]
            findings.add(
                f"The seats committed by min_extra in the area {quoted(area)} cost"
                f" {ceiling - slack:,.10g}, above its area budget of {ceiling:,.12g}.",
                *("rules", "area_budgets", area),
            )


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

"""The rules of a job and its instance together, and the conflicts that leave no plan."""

from collections.abc import Mapping, Sequence

import numpy as np

from app.errors import Findings, counted, quoted, suggestion
from app.instance import Outline
from app.schemas import requests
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


def rules_of(
    outline: Outline, stated: requests.Rules, budget: float, budget_unit: str | None = None
) -> Rules:
    size, most, least = (
        _per_school(outline, stated, name).astype(np.int64)
        for name in ("seats_per_unit", "max_extra", "min_extra")
    )
    least = np.maximum(least, -removable_seats(outline))
    costs = {"seats": size.astype(float), "classes": np.ones(len(size))}
    usual_use = np.where(size > 1, USUAL_MIN_USE, 0.0)
    area, area_budget = _ceilings(outline.schools.area, stated.area_budgets)
    site, site_max_extra = _ceilings(outline.schools.site_names, _site_limits(outline, stated))
    return Rules(
        budget=budget,
        seats_per_unit=size,
        unit_cost=costs.get(budget_unit or "", _per_school(outline, stated, "unit_cost")),
        low=-(-least // size),
        high=most // size,
        area=area,
        area_budget=area_budget,
        site=site,
        site_max_extra=site_max_extra,
        min_use=usual_use if stated.min_use is None else np.full(len(size), stated.min_use),
    )


def removable_seats(outline: Outline) -> Ints:
    """Children with a secured place stay whatever is removed, so their seats are not for sale."""
    return np.maximum(np.array(outline.schools.capacity) - (outline.secured_at or 0), 0)


def _site_limits(outline: Outline, stated: requests.Rules) -> Mapping[str, int]:
    if isinstance(stated.site_max_extra, int):
        return dict.fromkeys(outline.schools.site_names, stated.site_max_extra)
    return stated.site_max_extra or {}


def _ceilings(labels: Sequence[str | None], limits: Mapping[str, float]) -> tuple[Ints, Floats]:
    """Number the limited labels in sorted order. All others share the last number, and no limit."""
    number: dict[str | None, int] = {label: i for i, label in enumerate(sorted(limits))}
    group = np.array([number.get(label, len(number)) for label in labels])
    return group, np.array([*(limits[label] for label in sorted(limits)), np.inf])


def check_names(outline: Outline, stated: requests.Rules, findings: Findings) -> None:
    check_schools(outline, list(stated.schools), findings, "rules", "schools")
    areas = {area for area in outline.schools.area if area is not None}
    for area in sorted(stated.area_budgets.keys() - areas)[:20]:
        detail = f"No school is in the area {quoted(area)}.{suggestion(area, sorted(areas))}"
        findings.add(detail, "rules", "area_budgets", area, code="unknown_area")
    if isinstance(stated.site_max_extra, dict):
        sites = set(outline.schools.site_names)
        for site in sorted(stated.site_max_extra.keys() - sites)[:20]:
            detail = f"No school is at the site {quoted(site)}.{suggestion(site, sorted(sites))}"
            findings.add(detail, "rules", "site_max_extra", site, code="unknown_site")


def check_schools(outline: Outline, named: list[str], findings: Findings, *path: str) -> None:
    for school in [each for each in named if each not in outline.schools.number][:20]:
        hint = suggestion(school, outline.schools.id)
        findings.add(
            f"Unknown school {quoted(school)}.{hint}", *path, school, code="unknown_school"
        )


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
            f" {most[c]:.0f} and leaves it a capacity of 0 or more, with every secured place.",
            *(("rules", "schools", school) if school in stated.schools else ("rules",)),
            code="rules_conflict",
        )
    if len(clashing):
        return
    if rules.slack(rules.low) < 0:
        findings.add(
            f"The seats committed by min_extra, at {counted(int((rules.low > 0).sum()), 'school')},"
            f" cost {rules.spent(rules.low):,.12g}, above the budget of {rules.budget:,.12g}.",
            *budget,
            code="rules_conflict",
        )
    for area, slack in zip(sorted(stated.area_budgets), rules.area_slack(rules.low), strict=False):
        if slack < 0:
            ceiling = stated.area_budgets[area]
            findings.add(
                f"The seats committed by min_extra in the area {quoted(area)} cost"
                f" {ceiling - slack:,.10g}, above its area budget of {ceiling:,.12g}.",
                *("rules", "area_budgets", area),
                code="rules_conflict",
            )
    committed = np.bincount(rules.site, rules.seats(rules.low), len(rules.site_max_extra))
    sites = sorted(_site_limits(outline, stated))
    for i in np.flatnonzero(committed > rules.site_max_extra)[:20]:
        findings.add(
            f"min_extra commits {committed[i]:,.0f} seats at the site {quoted(sites[i])}, above its"
            f" limit of {rules.site_max_extra[i]:,.0f}.",
            *("rules", "site_max_extra"),
            code="rules_conflict",
        )

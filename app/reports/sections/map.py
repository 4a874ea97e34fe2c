"""The map's section: which schools it shows, and where."""

import math
from collections.abc import Mapping

from app.errors import counted
from app.instance import Outline
from app.reports.content import Map, Section, Spot
from app.reports.plans import Plan

_KM_PER_DEGREE = 111.2


def school_map(
    outline: Outline, plan: Plan, unmet: Mapping[str, float], meaning: str
) -> list[Section]:
    schools, east, north = outline.schools, outline.schools.x, outline.schools.y
    latitudes = [each for each in schools.latitude if each is not None]
    in_km = bool(latitudes) and len(latitudes) >= sum(each is not None for each in schools.x)
    if in_km:
        across = _KM_PER_DEGREE * math.cos(math.radians(sum(latitudes) / len(latitudes)))
        east = [each and each * across for each in schools.longitude]
        north = [each and each * _KM_PER_DEGREE for each in schools.latitude]
    spots = []
    for row, c in zip(plan.rows, schools.input_order, strict=True):
        if (x := east[c]) is not None and (y := north[c]) is not None:
            name, wanted = schools.name[c] or row.school, unmet.get(row.school, 0)
            spots.append(Spot(x, y, wanted, row.extra_seats, name, schools.area[c]))
    if not spots:
        return []
    note = (
        "The area of a half circle counts children or seats. Schools close together are added up."
    )
    if missing := len(plan.rows) - len(spots):
        note += f" It leaves out {counted(missing, 'school')} with no coordinates."
    return [Section("Map", note, chart=Map(spots, meaning, in_km))]


def plan_map(outline: Outline, plan: Plan) -> list[Section]:
    effects = zip(plan.rows, plan.evaluation.schools, strict=True) if plan.evaluation else ()
    beyond = {row.school: max(it.baseline.first_choices - row.capacity, 0) for row, it in effects}
    return school_map(outline, plan, beyond, "Unmet demand: first choices beyond today’s seats")

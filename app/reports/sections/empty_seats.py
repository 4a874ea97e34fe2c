"""Where seats stay empty under a plan, and which schools lose children to it."""

from collections import Counter

from app.instance import Outline
from app.reports import columns, words
from app.reports.content import Section
from app.reports.plans import Plan
from app.reports.sections.schools import school_columns
from app.schemas.evaluation import Evaluation


def empty_seats(outline: Outline, plan: Plan, evaluation: Evaluation) -> list[Section]:
    seats = {row.school: row.new_capacity for row in plan.rows}
    empty = {it.school: max(seats[it.school] - it.planned.filled, 0) for it in evaluation.schools}
    emptiest = sorted((school for school in empty if round(empty[school])), key=lambda s: -empty[s])
    share = columns.ratio(sum(empty.values()), sum(seats.values())) or 0
    note = f"With the plan, {words.percent(share)} of all seats stay empty in the simulated years."
    if plan.share_filled is not None:
        note += f" Of the new seats, {words.percent(plan.share_filled)} are filled."
    extra = {row.school: row.extra_seats for row in plan.changed}
    losing = [each for each in evaluation.losing_schools if round(each.filled_change.mean) < 0]
    return [
        Section(
            "Where seats stay empty",
            note + " These schools have the most empty seats." * bool(emptiest),
            [
                *school_columns(outline, emptiest),
                columns.whole("Seats", map(seats.get, emptiest)),
                columns.change("Change in seats", (extra.get(school) for school in emptiest)),
                columns.whole("Empty", map(empty.get, emptiest)),
            ],
            most_rows=8,
        ),
        _by_area(outline, seats, empty),
        Section(
            "Schools that lose children",
            "These end up with fewer children than they would have without the plan.",
            [
                *school_columns(outline, [each.school for each in losing]),
                columns.whole(
                    "Leave for an expanded school", (e.lost_to_expanded for e in losing)
                ).workbook_only(),
                columns.change("Change in children", (each.filled_change.mean for each in losing)),
            ],
            most_rows=8,
            minor=True,
        ),
    ]


def _by_area(outline: Outline, seats: dict[str, int], empty: dict[str, float]) -> Section:
    schools = outline.schools
    today: Counter[str] = Counter()
    planned: Counter[str] = Counter()
    unused: dict[str, float] = {}
    for school, area, capacity in zip(schools.id, schools.area, schools.capacity, strict=True):
        name = area or "No area"
        today[name] += capacity
        planned[name] += seats[school]
        unused[name] = unused.get(name, 0) + empty[school]
    areas = sorted(unused, key=lambda area: -unused[area]) if any(schools.area) else []
    return Section(
        "Seats by area",
        columns=[
            columns.text("Area", areas),
            columns.whole("Seats today", (today[area] for area in areas)),
            columns.change("Extra seats", (planned[area] - today[area] for area in areas)),
            columns.share(
                "Empty, with the plan", (columns.ratio(unused[a], planned[a]) for a in areas)
            ),
        ],
        most_rows=15,
        minor=True,
    )

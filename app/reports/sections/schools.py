"""Why these schools, and not others."""

from collections import Counter, defaultdict

from app.errors import counted
from app.instance import Outline
from app.reports import columns, words
from app.reports.columns import Column
from app.reports.content import Section
from app.reports.plans import Case, Plan
from app.schemas.forecast import Reason
from app.schemas.results import PlanRow

_MOST_NAMED = 5
_MOST_PLANS_ON_A_PAGE = 6


def labels(outline: Outline, ids: list[str]) -> list[str]:
    """Return each school's name, with its id where the name is missing or shared."""
    uses, schools = Counter(outline.schools.name), outline.schools
    names = ((school, schools.name[schools.number[school]]) for school in ids)
    return [(name if uses[name] == 1 else f"{name} ({c})") if name else c for c, name in names]


def school_columns(outline: Outline, ids: list[str]) -> list[Column]:
    schools = outline.schools
    numbers = [schools.number[school] for school in ids]
    return [
        columns.text("School", labels(outline, ids)).page_only(),
        columns.text("School", ids).workbook_only(),
        columns.text("Name", (schools.name[c] for c in numbers)).workbook_only(),
        columns.text("Area", (schools.area[c] for c in numbers)),
    ]


def _by_site(outline: Outline, plan: Plan) -> list[tuple[str, list[PlanRow]]]:
    """Return the sites that change, each with all its programmes; largest change first."""
    schools, grouped = outline.schools, defaultdict(list)
    for row in plan.rows:
        grouped[schools.site_names[schools.number[row.school]]].append(row)
    changed = [(site, rows) for site, rows in grouped.items() if any(r.extra_seats for r in rows)]
    return sorted(changed, key=lambda item: -abs(sum(row.extra_seats for row in item[1])))


def _change(name: str, seats: int) -> str:
    return f"{name}\N{NO-BREAK SPACE}{words.signed(seats)}"


def where(outline: Outline, plan: Plan) -> str:
    """Return the largest changes in a sentence: by site, or by area where sites are many."""
    changed, schools = _by_site(outline, plan), outline.schools
    areas: Counter[str | None] = Counter()
    for row in plan.changed:
        areas[schools.area[schools.number[row.school]]] += row.extra_seats
    only_adds = all(row.extra_seats > 0 for row in plan.changed)
    if len(changed) > 3 * _MOST_NAMED and len(areas) > 1 and None not in areas and only_adds:
        named = [_change(str(area), seats) for area, seats in areas.most_common(_MOST_NAMED)]
        more = len(areas) - len(named)
        return f"By area, {words.listed(named + [counted(more, 'more area')] * (more > 0))}."
    named = []
    for site, rows in changed[:_MOST_NAMED]:
        ids = [row.school for row in rows if row.extra_seats]
        name = f"{site} ({len(ids)} programmes)" if ids[1:] else labels(outline, ids)[0]
        named.append(_change(name, sum(row.extra_seats for row in rows)))
    if rest := [row for _, rows in changed[_MOST_NAMED:] for row in rows if row.extra_seats]:
        named.append(counted(len(rest), "more school"))
    return f"{words.listed(named)}."


def _cost(case: Case, costs: list[float]) -> Column:
    column = columns.exact(f"Cost in {case.unit}", costs)
    return column.workbook_only() if case.unit == "seats" else column


def _worth(plan: Plan, reasons: list[Reason | None]) -> list[Column]:
    """Reasons are already on the scale of the outlook."""
    if not plan.reasons or not plan.outlook:
        return []
    added = [each for each in plan.reasons.changed if each.cost > 0]
    usual = columns.ratio(sum(each.gain for each in added), sum(each.cost for each in added)) or 0
    values = (columns.ratio(r.gain / r.cost, usual) if r and r.cost > 0 else None for r in reasons)
    shares = (columns.ratio(r.gain, plan.outlook.gain.value) if r else None for r in reasons)
    return [
        columns.whole("Children placed", (each.placed if each else None for each in reasons)),
        columns.share("Share of benefit", shares),
        columns.index("Value for money", values),
    ]


def changes(outline: Outline, case: Case) -> Section:
    plan = case.plan
    rows = [*plan.changed, *(row for row in plan.rows if not row.extra_seats)]
    ids = [row.school for row in rows]
    table = [
        *school_columns(outline, ids),
        columns.whole("Seats today", (row.capacity for row in rows)),
        columns.change("Extra seats", (row.extra_seats for row in rows)),
        columns.whole("New total", (row.new_capacity for row in rows)).workbook_only(),
        _cost(case, [row.cost for row in rows]).workbook_only()
        if plan.reasons and case.unit != "money"
        else _cost(case, [row.cost for row in rows]),
    ]
    note = "Largest change first."
    if plan.evaluation:
        effects = {each.school: each for each in plan.evaluation.schools}
        before = [effects[school].baseline for school in ids]
        filled = (
            columns.ratio(min(effects[r.school].new_seats_used.mean, r.extra_seats), r.extra_seats)
            for r in rows
        )
        table += [
            columns.whole("List it first", (it.first_choices for it in before)).workbook_only(),
            columns.whole("Turned away", (it.rejections for it in before)),
            columns.share("New seats filled", filled),
        ]
        note += " “Turned away” is without the plan; several schools may turn one child away."
    if plan.reasons:
        reasons = {each.school: each for each in plan.reasons.changed}
        table += _worth(plan, [reasons.get(school) for school in ids])
        note += (
            " Children placed and share of benefit are what the plan would lose without that one"
            " change; they do not add up, since schools share applicants. Value for money is the"
            " benefit for the cost, where the plan’s average is 100%."
        )
        if any(row.extra_seats < 0 for row in plan.changed):
            note += " A removal brings nothing by itself, but saves what its seats would cost."
    title = "Why these schools" if plan.training else "Seats by school"
    return Section(title, note, table, relevant=len(plan.changed), most_rows=20)


def left_out(outline: Outline, case: Case) -> Section:
    reasons = case.plan.reasons.left_out if case.plan.reasons else []
    return Section(
        "The best schools left out",
        "What seats at each would have added, on top of this plan and its cost.",
        [
            *school_columns(outline, [each.school for each in reasons]),
            columns.change("Extra seats", (each.extra_seats for each in reasons)),
            _cost(case, [each.cost for each in reasons]),
            *_worth(case.plan, list(reasons)),
        ],
        most_rows=5,
        minor=True,
    )


def sites(outline: Outline, case: Case) -> list[Section]:
    changed = [(site, rows) for site, rows in _by_site(outline, case.plan) if rows[1:]]
    groups = [rows for _, rows in changed]
    table = [
        columns.text("Site", (site for site, _ in changed)),
        columns.whole("Programmes", map(len, groups)),
        columns.whole("Seats today", (sum(row.capacity for row in rows) for rows in groups)),
        columns.change("Extra seats", (sum(row.extra_seats for row in rows) for rows in groups)),
        _cost(case, [round(sum(row.cost for row in rows), 9) for rows in groups]),
    ]
    note = "Where programmes share a building, their seats added up."
    return [Section("By site", note, table, most_rows=15, minor=True)]


def rules_of_thumb(outline: Outline, plan: Plan) -> Section:
    """Their seats, for the workbook."""
    thumbs = plan.evaluation.rules_of_thumb if plan.evaluation else {}
    ids = list(dict.fromkeys(school for thumb in thumbs.values() for school in thumb.plan))
    seats = (
        columns.change(f"By {words.RULES[name]}", (thumb.plan.get(school, 0) for school in ids))
        for name, thumb in thumbs.items()
    )
    note = "The extra seats that each rule of thumb gives."
    return Section(
        "Rules of thumb by school", note, [*school_columns(outline, ids), *seats], relevant=0
    )


def all_plans(outline: Outline, case: Case) -> list[Section]:
    plans = list(case.plans.values())
    if len(plans) < 2:
        return []
    by_school: list[tuple[PlanRow, ...]] = list(zip(*(plan.rows for plan in plans), strict=True))
    by_school.sort(key=lambda rows: -sum(abs(row.extra_seats) for row in rows))
    table = [
        *school_columns(outline, [rows[0].school for rows in by_school])[:-1],
        *(
            columns.change(plan.label, (rows[i].extra_seats for rows in by_school))
            for i, plan in enumerate(plans)
        ),
    ]
    changed = sum(any(row.extra_seats for row in rows) for rows in by_school)
    relevant = changed if len(plans) <= _MOST_PLANS_ON_A_PAGE else 0
    note = "Extra seats by school, in each plan."
    return [Section("All the plans", note, table, relevant=relevant, most_rows=20)]

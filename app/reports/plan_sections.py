"""The sections of a report that describe one plan."""

import math

from app.instance import Outline
from app.reports.content import Bars, Cell, Map, Section
from app.reports.words import RULES
from app.schemas.evaluation import Effect, Evaluation, SegmentEffect
from app.schemas.results import MatchResult, PlanRow

_RANKS_DRAWN = 8


def plan_sections(
    outline: Outline, plan: list[PlanRow], spent: float, evaluation: Evaluation | None
) -> list[Section]:
    sections = [_seats(outline, plan, evaluation)]
    if evaluation:
        before, after = evaluation.baseline, evaluation.planned
        sections += [
            _ranks(
                [*after.by_rank, after.unassigned.mean], [*before.by_rank, before.unassigned.mean]
            ),
            _who_gains(evaluation),
            _rules_of_thumb(evaluation, spent),
            _losing_schools(outline, evaluation),
        ]
    return [each for each in sections if each.rows] + _map(outline, plan)


def match_sections(outline: Outline, result: MatchResult) -> list[Section]:
    rows: list[list[Cell]] = [
        [
            *_school(outline, row.school),
            *(row.new_capacity, result.filled[row.school], result.cutoffs[row.school]),
        ]
        for row in result.plan
    ]
    note = "The cutoff is the priority or score of the last student admitted to a full school."
    schools = Section(
        "Schools", note, ["School", "Name", "Area", "Seats", "Filled", "Cutoff"], rows
    )
    return [
        _ranks([*result.by_rank, result.unassigned], None),
        schools,
        *_map(outline, result.plan),
    ]


def _school(outline: Outline, school: str) -> list[Cell]:
    c = outline.schools.number[school]
    return [school, outline.schools.name[c], outline.schools.area[c]]


def _seats(outline: Outline, plan: list[PlanRow], evaluation: Evaluation | None) -> Section:
    headers = ["School", "Name", "Area", "Seats today", "Extra seats", "New total", "Cost"]
    rows: list[list[Cell]] = [
        [*_school(outline, row.school), row.capacity, row.extra_seats, row.new_capacity, row.cost]
        for row in plan
    ]
    if evaluation:
        headers += ["First choices", "Turned away before", "Turned away after", "New seats used"]
        for row, each in zip(rows, evaluation.schools, strict=True):
            row += [each.planned.first_choices, each.baseline.rejections, each.planned.rejections]
            row.append(each.new_seats_used.mean)
    order = sorted(range(len(plan)), key=lambda i: -abs(plan[i].extra_seats))
    return Section(
        "Seats by school",
        "The schools that change, largest change first. Students are means per year.",
        headers,
        [rows[i] for i in order],
        worth_showing=sum(row.extra_seats != 0 for row in plan),
    )


def _ranks(after: list[float], before: list[float] | None) -> Section:
    """Both lists end with the unassigned."""
    labels = [f"Choice {k}" for k in range(1, len(after))] + ["No place"]
    earlier: list[float | None] = [*before] if before else [None] * len(after)
    bars = list(zip(labels, earlier, after, strict=True))
    rows: list[list[Cell]] = [[k, a, b, None if a is None else b - a] for k, a, b in bars]
    if len(bars) > _RANKS_DRAWN + 2:
        lower = slice(_RANKS_DRAWN, -1)
        bars[lower] = [("Lower choices", sum(before[lower]) if before else None, sum(after[lower]))]
    return Section(
        "Ranks before and after" if before else "Ranks",
        "Students by the position of their school on the list that they hand in.",
        ["Place", "Before", "After" if before else "Students", "Change"],
        rows,
        Bars(bars),
        worth_showing=0,
    )


def _who_gains(evaluation: Evaluation) -> Section:
    def row(kind: str, name: str | None, effect: Effect) -> list[Cell]:
        own = isinstance(effect, SegmentEffect)
        unassigned = evaluation.planned.unassigned.mean
        students = sum(evaluation.planned.by_rank) + unassigned
        if isinstance(effect, SegmentEffect):
            students, unassigned = effect.students, effect.unassigned.mean
        return [
            *(kind, name or ("(none)" if own else "All students"), students, effect.gain),
            *(effect.entering.mean, effect.improving.mean, effect.worse_off.mean, unassigned),
            effect.true_rank_gain and effect.true_rank_gain.mean,
            effect.utility_gain and effect.utility_gain.mean,
        ]

    areas = sorted(evaluation.areas, key=lambda each: -each.gain.mean)
    return Section(
        "Who gains",
        "Means per year. A student with no area of their own counts in that of their first choice.",
        [
            *("By", "Who", "Students", "Gain in points", "Get a place", "Move up", "Worse off"),
            *("Left with no place", "Gain in true rank", "Gain in utility"),
        ],
        [
            row("Total", None, evaluation),
            *(row("Group", each.group, each) for each in evaluation.groups),
            *(row("Area", each.area, each) for each in areas),
        ],
    )


def _rules_of_thumb(evaluation: Evaluation, spent: float) -> Section:
    rows: list[list[Cell]] = [
        [f"In proportion to {RULES[name]}", thumb.spent, thumb.gain, thumb.advantage]
        for name, thumb in evaluation.rules_of_thumb.items()
    ]
    return Section(
        "Against rules of thumb",
        "The same budget, rules and simulated years. An advantage whose interval includes zero may"
        " be chance.",
        ["Seats shared", "Spent", "Gain in points", "This plan's advantage"],
        [["By this plan", spent, evaluation.gain, None], *rows] if rows else [],
    )


def _losing_schools(outline: Outline, evaluation: Evaluation) -> Section:
    return Section(
        "Schools that lose students",
        "A school with a waiting list refills the seats of those who leave.",
        ["School", "Name", "Area", "Leave for an expanded school", "Net change"],
        [
            [*_school(outline, each.school), each.lost_to_expanded, each.filled_change]
            for each in evaluation.losing_schools
        ],
        worth_showing=10,
    )


def _map(outline: Outline, plan: list[PlanRow]) -> list[Section]:
    schools, east, north = outline.schools, outline.schools.x, outline.schools.y
    latitudes = [each for each in schools.latitude if each is not None]
    if latitudes and len(latitudes) >= sum(each is not None for each in schools.x):
        squeeze = math.cos(math.radians(sum(latitudes) / len(latitudes)))
        east = [None if each is None else each * squeeze for each in schools.longitude]
        north = schools.latitude
    placed = []
    for row, c in zip(plan, schools.input_order, strict=True):
        if (x := east[c]) is not None and (y := north[c]) is not None:
            placed.append((x, y, row.extra_seats, schools.name[c] or row.school))
    note = "Blue circles gain seats and red ones lose them; larger means more. Dots do not change."
    if missing := len(plan) - len(placed):
        note += f" Schools with no coordinates are left out: {missing:,}."
    return [Section("Map", note, chart=Map(placed))] if placed else []

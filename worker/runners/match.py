"""A job of kind `match`: one matching, on the average scenario."""

import math

import numpy as np

from app.instance import NOT_GIVEN
from app.planning.admissions import tag_names
from app.planning.inputs import job_rules
from app.planning.plans import plan_rows, seats_of
from app.planning.results import heading
from app.schemas.requests import MatchJob
from app.schemas.results import MatchArea, MatchResult, MatchTag, OfficialCheck
from app.store.result_tables import Row, Rows
from solver.analysis.average import AverageMatch, match_average
from solver.runtime.arrays import Ints, rows_of
from solver.runtime.control import Progress
from solver.runtime.notice import Notice
from worker.runners.explanations import explanations
from worker.runners.figures import reserve_use
from worker.runners.work import Work

_NO_CUTOFFS = Notice(
    "no_cutoffs", "There are no cutoffs, because priority is made of several columns."
)
_OWN_LOTTERY = Notice(
    "lottery_not_given",
    "Some students were turned away by a lottery that Seatplan drew, so the match cannot equal the"
    " official one. Upload the authority's 'lottery_number' column.",
)


def run_match(work: Work, request: MatchJob) -> tuple[MatchResult, Rows]:
    """Return the result, and the tables that hold students' records."""
    outline, schools, rules = work.outline, work.outline.schools, job_rules(work.outline, request)
    extra_seats, control = seats_of(outline, request.plan), work.stage((0, 1))
    found = match_average(work.problem, extra_seats, control)
    control.report(Progress("evaluating", 0.6))  # saving a row per student is the rest

    def by_school(values: Ints) -> dict[str, int]:
        return dict(
            zip(
                (schools.id[c] for c in schools.input_order),
                values[schools.input_order].tolist(),
                strict=True,
            )
        )

    def first_listed(students: Ints) -> Ints:
        return np.bincount(students + 1, minlength=len(schools.id) + 1)[1:]

    sign = {"priority": 1, "score": -1}.get(outline.priority_kind or "", math.nan)
    cutoffs = [None if math.isnan(value) else value for value in (sign * found.cutoff).tolist()]
    result = MatchResult(
        **heading(request, rules),
        objective=found.objective,
        unassigned=int((found.school < 0).sum()),
        by_rank=found.by_rank.astype(int).tolist(),
        cutoffs={schools.id[c]: cutoffs[c] for c in schools.input_order},
        filled=by_school(found.filled),
        plan=plan_rows(outline, rules, extra_seats),
        empty_seats=int(found.empty.sum()),
        above_capacity=found.above_capacity,
        first_choices=by_school(first_listed(found.first_listed)),
        unmet=by_school(first_listed(found.first_listed[found.school < 0])),
        areas=_areas(work, found, extra_seats),
        tags=_tags(work, found),
        reserves=reserve_use(work, found.parts),
        official=None,
    )
    result.warn(_NO_CUTOFFS if outline.priority_kind == "combined" else None)
    rows = {"assignments": _assignments(work, found), "explanations": explanations(work, found)}
    if work.instance.assigned is not None:
        rows["differences"] = _check_against(work.instance.assigned, work, found, result)
        by_lot = any(row[-1] == "lottery" for row in rows["explanations"])
        if rows["differences"] and by_lot and not outline.has_lottery_numbers:
            result.warn(_OWN_LOTTERY)
    return result, rows


def _counts(found: AverageMatch, student: Ints, segment: Ints, count: int) -> list[dict[str, int]]:
    weights = None, found.school[student] < 0, found.rank[student] == 1
    table = np.column_stack([np.bincount(segment, each, count) for each in weights]).astype(int)
    return [
        dict(zip(("students", "unassigned", "first_choices"), row, strict=True))
        for row in table.tolist()
    ]


def _areas(work: Work, found: AverageMatch, extra_seats: Ints) -> list[MatchArea]:
    market, labels = work.instance.market, [*work.outline.areas, None]
    everyone, segments = np.arange(market.students), market.segments
    counts = _counts(found, everyone, segments.areas_of(everyone, found.favourite), len(labels))
    seats, empty = (
        np.bincount(segments.school_area, each, len(labels))
        for each in (market.capacity + extra_seats, found.empty)
    )
    return [
        MatchArea(area=label, seats=int(seats[a]), empty_seats=int(empty[a]), **counts[a])
        for a, label in enumerate(labels)
        if work.outline.areas and (label is not None or seats[a] or counts[a]["students"])
    ]


def _tags(work: Work, found: AverageMatch) -> list[MatchTag]:
    if (tags := work.problem.admissions.tags) is None:
        return []
    names = tag_names(work.outline, work.request)
    counts = _counts(found, rows_of(tags.start), tags.tag, len(names))
    return [MatchTag(tag=name, **each) for name, each in zip(names, counts, strict=True)]


def _assignments(work: Work, found: AverageMatch) -> list[Row]:
    students, schools = work.instance.student_ids, [*work.outline.schools.id, None]
    school, rank = found.school.tolist(), found.rank.tolist()
    order = work.instance.student_order.tolist()
    return [(students[s], schools[school[s]], rank[s] or None) for s in order]


def _check_against(
    assigned: Ints, work: Work, found: AverageMatch, result: MatchResult
) -> list[Row]:
    """Return the students who differ from the official result. Both count no place as -1."""
    order = work.instance.student_order
    given = order[assigned[order] != NOT_GIVEN]
    differing = given[assigned[given] != found.school[given]].tolist()
    if len(given):
        same = len(given) - len(differing)
        result.official = OfficialCheck(compared=len(given), same=same, share=same / len(given))
    students, schools = work.instance.student_ids, [*work.outline.schools.id, None]
    return [(students[s], schools[found.school[s]], schools[assigned[s]]) for s in differing]

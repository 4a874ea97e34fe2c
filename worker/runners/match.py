"""A job of kind `match`: one matching, on the average scenario."""

import math

from app.planning.inputs import job_rules, problem_of
from app.planning.rules import plan_rows, seats_of
from app.schemas.requests import MatchJob
from app.schemas.results import MatchResult
from app.store.result_tables import Row
from solver.analysis.average import match_average
from solver.runtime.control import Progress
from worker.runners.work import Work

_NO_CUTOFFS = "There are no cutoffs, because priority is made of several columns."


def run_match(work: Work, request: MatchJob) -> tuple[MatchResult, list[Row]]:
    """Return the result and each student's assignment."""
    outline, instance, schools = work.outline, work.instance, work.outline.schools
    extra_seats = seats_of(outline, request.plan)
    control = work.stage(0, 1)
    found = match_average(problem_of(instance, request), extra_seats, control)
    control.report(Progress("evaluating", 0.6))  # saving a row per student is the rest
    sign = {"priority": 1, "score": -1}.get(outline.priority_kind or "", math.nan)
    cutoffs = [None if math.isnan(value) else value for value in (sign * found.cutoff).tolist()]
    result = MatchResult(
        final=True,
        warnings=[_NO_CUTOFFS] if outline.priority_kind == "combined" else [],
        objective=found.objective,
        unassigned=int((found.school < 0).sum()),
        by_rank=found.by_rank.astype(int).tolist(),
        cutoffs={schools.id[c]: cutoffs[c] for c in schools.input_order},
        filled={schools.id[c]: int(found.filled[c]) for c in schools.input_order},
        plan=plan_rows(outline, job_rules(outline, request), extra_seats),
    )
    school, rank = found.school.tolist(), found.rank.tolist()
    return result, [
        (
            instance.student_ids[s],
            *((schools.id[school[s]], rank[s]) if school[s] >= 0 else (None, None)),
        )
        for s in instance.student_order.tolist()
    ]

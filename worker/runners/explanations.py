"""Why each student missed the schools that they ranked higher: a row per school and part."""

import numpy as np

from app.planning.admissions import tag_names
from app.store.result_tables import Row
from solver.analysis.average import Applications, AverageMatch
from solver.runtime.arrays import Records
from worker.runners.work import Work

_STANDINGS = ["current student with the tag", "current student", "has the tag", "other"]


def explanations(work: Work, found: AverageMatch) -> list[Row]:
    """Beside the student's keys stand the last admitted student's, and the first that differs."""
    order = np.argsort(np.argsort(work.instance.student_order)[found.missed.student], kind="stable")
    ours, last = found.missed.select(order), found.last[order]
    has_seats = last >= 0
    theirs = found.held.select(np.maximum(last, 0)) if len(found.held.student) else ours
    reason = np.select(
        [~has_seats, ours.standing != theirs.standing, ours.priority != theirs.priority],
        ["no seats", "standing", "priority"],
        "lottery",
    )
    parts = [*(f"reserved for {tag}" for tag in tag_names(work.outline, work.request)), "open"]
    columns = (
        np.array(work.instance.student_ids, object)[ours.student],
        np.array(work.outline.schools.id, object)[ours.school],
        ours.rank,
        np.array(parts, object)[ours.tag],
        *_keys(work, ours),
        *(np.where(has_seats, each, np.array(None)) for each in _keys(work, theirs)),
        reason,
    )
    return list(zip(*(column.tolist() for column in columns), strict=True))


def _keys(work: Work, applications: Applications) -> tuple[Records, Records, Records]:
    """Return standing, priority and lottery number as the planner gave them."""
    kind, nothing = work.outline.priority_kind, np.full(len(applications.student), None)
    standing = np.array(_STANDINGS, object)[applications.standing]
    priority = applications.priority * (-1 if kind == "score" else 1)
    return (
        standing if work.problem.divided else nothing,
        priority if kind else nothing,
        applications.lottery,
    )

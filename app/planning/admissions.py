"""The reserves of a job and its instance, checked and as the solver's inputs."""

from collections import Counter

import numpy as np

from app.errors import Findings, quoted, suggestion
from app.instance import Instance, Outline
from app.schemas.admissions import Reserve
from app.schemas.requests import AnyJob
from solver.model import admissions as core
from solver.model.market import Tags
from solver.runtime.arrays import rows_of, starts


def reserves_of(outline: Outline, request: AnyJob) -> list[Reserve]:
    return outline.reserves if request.reserves is None else request.reserves


def divides_schools(outline: Outline, request: AnyJob) -> bool:
    return bool(outline.secured or reserves_of(outline, request))


def tag_names(outline: Outline, request: AnyJob) -> list[str]:
    """Return the tags that results show: the students' own, and any group with a reserve."""
    return sorted({*outline.tags, *(reserve.tag for reserve in reserves_of(outline, request))})


def admissions_of(instance: Instance, request: AnyJob) -> core.Admissions:
    outline, market = instance.outline, instance.market
    number = {name: t for t, name in enumerate(tag_names(outline, request))}
    if not number:
        return core.Admissions()
    student = np.arange(market.students)
    tag = np.array([*(number.get(g, -1) for g in outline.groups), -1])[
        market.segments.student_group
    ]
    if market.tags:
        own = np.array([number[name] for name in outline.tags], np.int64)[market.tags.tag]
        student, tag = np.append(student, rows_of(market.tags.start)), np.append(tag, own)
    student, tag = np.divmod(np.unique((student * len(number) + tag)[tag >= 0]), len(number))
    reserves = (
        core.Reserve(
            number[each.tag],
            None if each.school is None else outline.schools.number[each.school],
            each.seats or 0,
            each.share or 0.0,
            each.unused == "open",
        )
        for each in reserves_of(outline, request)
    )
    tags = Tags(starts(np.bincount(student, minlength=market.students)), tag)
    return core.Admissions(
        tags, len(number), tuple(reserves), request.fill_order or outline.fill_order
    )


def check_reserves(request: AnyJob, outline: Outline, findings: Findings) -> None:
    seen = set()
    for i, reserve in enumerate(request.reserves or []):
        if reserve.school is not None and reserve.school not in outline.schools.number:
            hint = suggestion(reserve.school, outline.schools.id)
            detail = f"Unknown school {quoted(reserve.school)}.{hint}"
            findings.add(detail, "reserves", i, "school", code="unknown_school")
        if (reserve.school, reserve.tag) in seen:
            detail = f"An earlier reserve is for the same school and the tag {quoted(reserve.tag)}."
            findings.add(detail, "reserves", i, code="repeated_value")
        seen.add((reserve.school, reserve.tag))
    counts = Counter(reserve.school for reserve in reserves_of(outline, request))
    if counts.pop(None, 0) + max(counts.values(), default=0) > core.MOST_RESERVES:
        detail = f"A school may have {core.MOST_RESERVES} reserves at most."
        findings.add(detail, "reserves", code="limit_exceeded")

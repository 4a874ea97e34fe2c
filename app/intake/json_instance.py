"""An instance posted as JSON: the checks that span several fields, and then its draft."""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import Any

import numpy as np

from app.errors import MOST_FAULTS, Findings, quoted, suggestion
from app.intake.draft import SCHOOL_COLUMNS, STUDENT_COLUMNS, Draft, frame
from app.schemas.instances import InstanceIn, Option, School, Student
from solver.model.market import Chances
from solver.runtime.arrays import rows_of, starts

Path = tuple[str | int, ...]


def draft_from_json(instance: InstanceIn, findings: Findings, *path: str) -> Draft:
    _check_entities(instance.schools, findings, (*path, "schools"))
    _check_entities(instance.students, findings, (*path, "students"))
    number = {school.id: c for c, school in enumerate(instance.schools)}
    options = [option for student in instance.students for option in student.options]
    carried = _carried_fields(instance, options)
    for s, student in enumerate(instance.students):
        if findings.count < MOST_FAULTS:
            _check_options(student, number, carried, findings, (*path, "students", s, "options"))
    _check_admissions(instance, number, findings, path)
    findings.raise_any()

    def column(name: str) -> Any:
        return np.array([getattr(option, name) for option in options], np.float64)

    assigned = {
        "assigned": [
            each.assigned or ("" if "assigned" in each.model_fields_set else None)
            for each in instance.students
        ]
    }
    draft = Draft(
        schools=frame(SCHOOL_COLUMNS, _columns(instance.schools, SCHOOL_COLUMNS)),
        students=frame(STUDENT_COLUMNS, _columns(instance.students, STUDENT_COLUMNS) | assigned),
        student=rows_of(starts([len(student.options) for student in instance.students])),
        school=np.array([number[option.school] for option in options], np.int64),
    )
    if "priority" in carried or "score" in carried:
        draft.priority_kind = "priority" if "priority" in carried else "score"
        draft.priority = column(draft.priority_kind)
    if any(option.lottery_number is not None for option in options):
        draft.lottery_number = column("lottery_number")
    if "utility" in carried:
        draft.utility = column("utility")
    if "utilities" in carried:
        draft.utilities = column("utilities").reshape(len(options), carried["utilities"]).T
    if "chances" in carried and options:
        lists = [option.chances or [] for option in options]
        values = np.fromiter(chain.from_iterable(lists), np.float64)
        draft.chances = Chances.from_lists(starts([len(each) for each in lists]), values)
    return draft


def _check_admissions(
    instance: InstanceIn, schools: dict[str, int], findings: Findings, path: Path
) -> None:
    students = instance.students
    drawn = any(e.lottery_number is not None for s in students for e in (s, *s.options))
    for s, student in enumerate(students):
        for name in ("current_school", "assigned"):
            school = getattr(student, name)
            if school is not None and school not in schools and findings.count < MOST_FAULTS:
                detail = f"Unknown school {quoted(school)}.{suggestion(school, schools)}"
                findings.add(detail, *path, "students", s, name, code="unknown_school")
        lacking = (option.lottery_number is None for option in student.options)
        if drawn and student.lottery_number is None and any(lacking):
            detail = "Others have a lottery number, so this student or each option needs one."
            findings.add(detail, *path, "students", s, "lottery_number", code="missing_value")


def _columns(rows: Sequence[School | Student], schema: dict[str, Any]) -> dict[str, list[Any]]:
    return {name: [getattr(row, name) for row in rows] for name in schema}


def _check_entities(rows: Sequence[School | Student], findings: Findings, path: Path) -> None:
    first: dict[str, int] = {}
    for i, row in enumerate(rows):
        if first.setdefault(row.id, i) != i:
            detail = f"The id {quoted(row.id)} is repeated; it first stands at {first[row.id]}."
            findings.add(detail, *path, i, "id")
        for one, other in (("x", "y"), ("latitude", "longitude")):
            if (getattr(row, one) is None) != (getattr(row, other) is None):
                findings.add(f"Give both {one} and {other}, or neither.", *path, i)


def _carried_fields(instance: InstanceIn, options: list[Option]) -> dict[str, int]:
    """Return the fields that every option must have; for `utilities`, with their number."""

    def first_of(*names: str) -> str | None:
        return next((n for each in options for n in names if getattr(each, n) is not None), None)

    kind = instance.demand.kind
    stated = {"random_utility": "utility", "scenarios": "utilities"}.get(kind or "")
    utility = stated or (first_of("utility", "utilities") if kind is None else None)
    names = [first_of("priority", "score"), utility, utility and first_of("chances")]
    count = next((len(option.utilities) for option in options if option.utilities), 1)
    return {name: count for name in names if name}


def _check_options(
    student: Student,
    schools: dict[str, int],
    carried: dict[str, int],
    findings: Findings,
    path: Path,
) -> None:
    listed: set[str] = set()
    for i, option in enumerate(student.options):
        if option.school not in schools and findings.count < MOST_FAULTS:
            hint = suggestion(option.school, schools)
            findings.add(f"Unknown school {quoted(option.school)}.{hint}", *path, i, "school")
        elif option.school in listed:
            detail = f"The school {quoted(option.school)} is repeated in this student's options."
            findings.add(detail, *path, i, "school")
        listed.add(option.school)
        for name in ("priority", "score", "utility", "utilities", "chances"):
            if (getattr(option, name) is None) == (name in carried):
                findings.add(_mismatch(name, carried), *path, i, name)
        if option.utilities and len(option.utilities) != carried.get("utilities"):
            if "utilities" in carried:
                detail = f"Every option needs {carried['utilities']} utilities, like the first."
                findings.add(detail, *path, i, "utilities")
        elif option.chances and any(b < a for a, b in pairwise(option.chances)):
            findings.add("A chance must not fall as seats grow.", *path, i, "chances")


def _mismatch(name: str, carried: dict[str, int]) -> str:
    if name in carried:
        return f"Every option of this instance needs '{name}', and this one lacks it."
    if name in ("priority", "score"):
        return "Use either 'priority' or 'score', the same one throughout."
    return f"'{name}' does not go with this kind of demand."

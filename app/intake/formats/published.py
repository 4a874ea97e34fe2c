"""The text format of Bazotte, Carvalho and Vidal.

Line 1 has the numbers of schools, students and extra seats J. A line `name capacity` follows for
each school, and then `student school score utility p0 d1 … dJ` for each pair.
"""

import numpy as np

from app.errors import quoted, suggestion
from app.intake.assembly.draft import SCHOOL_COLUMNS, STUDENT_COLUMNS, Draft, check_size, frame
from app.intake.notes import Notes
from app.intake.sheets.files import File
from app.schemas.fields import LARGEST_NUMBER, LONGEST_TEXT
from app.schemas.problems import Fault
from app.settings import Limits
from solver.model.generate import GUMBEL_SCALE
from solver.model.market import LEAST_CHANCE, Chances
from solver.model.rules import MOST_SEATS
from solver.runtime.arrays import Floats


class _BadLine(Exception):
    """Its arguments are the column and the cause."""


def draft_from_published(file: File, text: str, limits: Limits, notes: Notes) -> Draft:
    lines = [(row, line) for row, line in enumerate(text.splitlines(), 1) if line.strip()]
    counts = lines[0][1].split() if lines else []
    if len(counts) != 3 or not all(_is_count(word) for word in counts):
        raise file.refusal("Line 1 must hold the numbers of schools, students and extra seats.", 1)
    school_count, student_count, extra = map(int, counts)
    check_size(limits, student_count, school_count, len(lines) - 1 - school_count)

    capacity: dict[str, int] = {}
    pairs: dict[tuple[str, str], Floats] = {}
    for i, (row, line) in enumerate(lines[1:]):
        try:
            if i < school_count:
                _read_school(line.split(), capacity)
            else:
                _read_pair(line.split(), extra, capacity, pairs)
        except _BadLine as error:
            place = {"file": file.field, "filename": file.filename, "column": error.args[0]}
            notes.extend([Fault(detail=error.args[1], row=row, code="invalid_value", **place)], 1)
            if notes.count >= 20:
                break
    notes.raise_any()
    students = {name: s for s, name in enumerate(dict.fromkeys(name for name, _ in pairs))}
    if not pairs or len(pairs) != school_count * student_count or len(students) != student_count:
        raise file.refusal(
            f"Line 1 promises a line for each of {student_count} students and {school_count}"
            f" schools, but there are {len(pairs)} lines for {len(students)} students.",
            1,
        )
    schools, values = {name: c for c, name in enumerate(capacity)}, np.array(list(pairs.values()))
    start = np.arange(len(pairs) + 1) * (extra + 1)
    return Draft(
        frame(SCHOOL_COLUMNS, {"id": list(capacity), "capacity": list(capacity.values())}),
        frame(STUDENT_COLUMNS, {"id": list(students)}),
        student=np.array([students[name] for name, _ in pairs]),
        school=np.array([schools[name] for _, name in pairs]),
        priority_kind="score",
        priority=values[:, 0],
        utility=values[:, 1],
        chances=Chances.from_lists(start, np.maximum(values[:, 2:], LEAST_CHANCE).ravel()),
        implied_scale=GUMBEL_SCALE,
    )


def _is_count(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) < 12 and int(word) <= MOST_SEATS


def _read_school(words: list[str], capacity: dict[str, int]) -> None:
    if len(words) != 2 or not _is_count(words[1]) or len(words[0]) > LONGEST_TEXT:
        raise _BadLine("capacity", "A school's line must hold its name and a whole capacity.")
    if words[0] in capacity:
        raise _BadLine("school", f"The school {quoted(words[0])} is repeated.")
    capacity[words[0]] = int(words[1])


def _read_pair(
    words: list[str], extra: int, schools: dict[str, int], pairs: dict[tuple[str, str], Floats]
) -> None:
    if len(words) != 5 + extra or len(words[0]) > LONGEST_TEXT:
        raise _BadLine("student", f"The line has {len(words)} values, not {5 + extra}.")
    student, school = words[:2]
    if school not in schools:
        raise _BadLine("school", f"Unknown school {quoted(school)}.{suggestion(school, schools)}")
    if (student, school) in pairs:
        raise _BadLine("school", "This pair of student and school is repeated.")
    try:
        values = np.array(words[2:], np.float64)
    except ValueError:
        values = np.full(1, np.nan)
    if not (np.abs(values) <= LARGEST_NUMBER).all():
        raise _BadLine("utility", "The score, the utility and the chances must be numbers.")
    # Rounded, so that 0.35 + 0.65 is exactly 1.
    values[3:] = np.round(values[2] + values[3:], 12)
    if values[2] < 0 or values[-1] > 1 or (np.diff(values[2:]) < 0).any():
        raise _BadLine("chances", "Chances must lie from 0 to 1, and not fall as seats grow.")
    pairs[student, school] = values

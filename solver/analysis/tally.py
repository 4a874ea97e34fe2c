"""Count what one matching gives students and schools, next to the baseline's."""

from enum import IntEnum

import numpy as np

from solver.matching.state import cost_of
from solver.runtime.arrays import Floats, Ints, Records
from solver.runtime.compiled import kernel, step
from solver.scenarios.scenario import Scenario


class Metric(IntEnum):
    """Sums over students."""

    STUDENTS = 0
    OBJECTIVE = 1
    UNASSIGNED = 2
    TRUE_RANK = 3
    UTILITY = 4
    GAIN = 5
    ENTERING = 6
    IMPROVING = 7
    WORSE_OFF = 8
    TRUE_RANK_GAIN = 9
    UTILITY_GAIN = 10


class SchoolMetric(IntEnum):
    FIRST_CHOICES = 0
    REJECTIONS = 1
    FILLED = 2
    FULL = 3
    NEW_SEATS_USED = 4
    FILLED_CHANGE = 5
    LOST_TO_EXPANDED = 6


_METRICS, _SCHOOL_METRICS = len(Metric), len(SchoolMetric)

# The unassigned have the school -1, utility 0, and a true rank just below all acceptable schools.
PLACE = np.dtype([("cost", "f8"), ("utility", "f8"), ("school", "i4"), ("true_rank", "i4")])
NO_PLACES = np.empty(0, PLACE)


@kernel
def places(scenario: Scenario, known: Records) -> Records:
    """`known` holds this scenario's places under any other plan, or none, and only saves time."""
    matching, choices = scenario
    found = np.empty(len(matching.students), PLACE)
    for s in range(len(found)):
        student, place = matching.students[s], found[s]
        place.cost = cost_of(matching, s)
        school = matching.entries[student.at].school if student.at < student.end else -1
        if len(known) and known[s].school == school:
            place.school, place.utility, place.true_rank = (
                school,
                known[s].utility,
                known[s].true_rank,
            )
            continue
        place.school, place.utility, place.true_rank = -1, 0.0, choices.tastes[s].acceptable + 1
        if student.at < student.end:
            at = choices.tastes[s].first + student.at - student.first
            while choices.candidates[at].slot != matching.entries[student.at].slot:
                at += 1
            candidate = choices.candidates[at]
            place.school, place.utility = candidate.school, candidate.utility
            place.true_rank = candidate.true_rank
    return found


@step
def _count(table: Floats, row: int, before: Records, after: Records, s: int) -> None:
    old, new = before[s], after[s]
    table[row, Metric.STUDENTS.value] += 1
    table[row, Metric.OBJECTIVE.value] += new.cost
    table[row, Metric.UNASSIGNED.value] += new.school < 0
    table[row, Metric.TRUE_RANK.value] += new.true_rank
    table[row, Metric.UTILITY.value] += new.utility
    if new.school != old.school or new.cost != old.cost:
        table[row, Metric.GAIN.value] += old.cost - new.cost
        table[row, Metric.ENTERING.value] += old.school < 0 <= new.school
        table[row, Metric.IMPROVING.value] += old.school >= 0 and new.true_rank < old.true_rank
        table[row, Metric.WORSE_OFF.value] += new.true_rank > old.true_rank
        table[row, Metric.TRUE_RANK_GAIN.value] += old.true_rank - new.true_rank
        table[row, Metric.UTILITY_GAIN.value] += new.utility - old.utility


@kernel
def tally_students(before: Records, after: Records, segment: Ints, segments: int) -> Floats:
    """Return a row of metrics per segment."""
    table = np.zeros((segments, _METRICS))
    for s in range(len(after)):
        _count(table, segment[s], before, after, s)
    return table


@kernel
def tally_ranks(scenario: Scenario, list_length: int) -> Floats:
    """Return the students placed at each position of their reported list."""
    counts, students = np.zeros(list_length), scenario.matching.students
    for s in range(len(students)):
        if students[s].at < students[s].end:
            counts[students[s].at - students[s].first] += 1
    return counts


@kernel
def tally_schools(scenario: Scenario, before: Records, after: Records) -> Floats:
    matching = scenario.matching
    table = np.zeros((len(matching.schools), _SCHOOL_METRICS))
    for s in range(len(after)):
        student, old, new = matching.students[s], before[s].school, after[s].school
        if student.first < student.end:
            table[matching.entries[student.first].school, SchoolMetric.FIRST_CHOICES.value] += 1
        for e in range(student.first, student.at):
            table[matching.entries[e].school, SchoolMetric.REJECTIONS.value] += 1
        if new != old and new >= 0:
            table[new, SchoolMetric.FILLED_CHANGE.value] += 1
        if new != old and old >= 0:
            table[old, SchoolMetric.FILLED_CHANGE.value] -= 1
            if new >= 0 and matching.schools[new].seats > matching.schools[new].capacity:
                table[old, SchoolMetric.LOST_TO_EXPANDED.value] += 1
    for c in range(len(table)):
        school = matching.schools[c]
        table[c, SchoolMetric.FILLED.value] = school.filled
        table[c, SchoolMetric.FULL.value] = school.filled == school.seats
        table[c, SchoolMetric.NEW_SEATS_USED.value] = max(school.filled - school.capacity, 0)
    return table

"""Count what one matching gives students and schools, next to the baseline's."""

from enum import IntEnum

import numpy as np

from solver.matching.state import goal_cost_at, rank_at
from solver.model.market import Tags
from solver.runtime.arrays import Floats, Ints, Records
from solver.runtime.compiled import kernel, step
from solver.scenarios.scenario import Scenario, school_at, taken_at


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
    matching, choices, _ = scenario
    found = np.empty(len(matching.students), PLACE)
    for s in range(len(found)):
        student, place, taste = matching.students[s], found[s], choices.tastes[s]
        place.cost = goal_cost_at(matching, s, student.at)
        place.school = school_at(scenario, student.at) if student.at < student.end else -1
        if len(known) and known[s].school == place.school:
            place.utility, place.true_rank = known[s].utility, known[s].true_rank
        elif place.school < 0:
            place.utility, place.true_rank = 0.0, taste.acceptable + 1
        else:
            at = taste.first + rank_at(matching, s, student.at) - 1
            while choices.candidates[at].school != place.school:
                at += 1
            place.utility = choices.candidates[at].utility
            place.true_rank = choices.candidates[at].true_rank
            if taste.secured and at < taste.end - 1:  # it is counted from the current school's
                place.utility += choices.candidates[taste.end - 1].utility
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
def tally_tags(before: Records, after: Records, origin: Ints, tags: Tags, count: int) -> Floats:
    """Return a row of metrics per tag."""
    table = np.zeros((count, _METRICS))
    for s in range(len(after) if count else 0):
        for t in range(tags.start[origin[s]], tags.start[origin[s] + 1]):
            _count(table, tags.tag[t], before, after, s)
    return table


@kernel
def tally_parts(scenario: Scenario, origin: Ints, tags: Tags) -> Floats:
    """Return a row per part of a divided market: its seats, students with its tag, and others."""
    matching, rules = scenario.matching, scenario.division.parts.rules
    table = np.zeros((len(rules), 3))
    for s in range(len(origin) if len(rules) else 0):
        if matching.students[s].at < matching.students[s].end:
            p = matching.entries[matching.students[s].at].school
            for t in range(tags.start[origin[s]], tags.start[origin[s] + 1]):
                table[p, 1] += tags.tag[t] == rules[p].tag
    for p in range(len(rules)):
        table[p, 0], table[p, 2] = (
            matching.schools[p].seats,
            matching.schools[p].filled - table[p, 1],
        )
    return table


@kernel
def tally_ranks(scenario: Scenario, list_length: int) -> Floats:
    """Return the students placed at each position of their reported list."""
    counts, students = np.zeros(list_length), scenario.matching.students
    for s in range(len(students)):
        if students[s].at < students[s].end:
            counts[rank_at(scenario.matching, s, students[s].at) - 1] += 1
    return counts


@kernel
def tally_schools(scenario: Scenario, before: Records, after: Records) -> Floats:
    matching, schools = scenario.matching, scenario.division.schools
    table = np.zeros((len(schools), _SCHOOL_METRICS))
    for s in range(len(after)):
        student, old, new = matching.students[s], before[s].school, after[s].school
        if student.first < student.end:
            table[school_at(scenario, student.first), SchoolMetric.FIRST_CHOICES.value] += 1
        last = -1
        for e in range(student.first, student.at):
            c = school_at(scenario, e)
            table[c, SchoolMetric.REJECTIONS.value] += c != last and c != new
            last = c
        if new >= 0:
            table[new, SchoolMetric.FILLED.value] += 1
            table[new, SchoolMetric.FILLED_CHANGE.value] += new != old
        if new != old and old >= 0:
            table[old, SchoolMetric.FILLED_CHANGE.value] -= 1
            if new >= 0 and schools[new].seats > schools[new].capacity:
                table[old, SchoolMetric.LOST_TO_EXPANDED.value] += 1
    for c in range(len(table)):
        filled, extra = table[c, SchoolMetric.FILLED.value], schools[c].seats - schools[c].capacity
        table[c, SchoolMetric.FULL.value] = taken_at(scenario, c, 0) == extra
        used = filled - schools[c].capacity
        if len(scenario.division.parts.rules):  # reserved seats can stay empty while new ones fill
            used = min(max(used, table[c, SchoolMetric.FILLED_CHANGE.value]), extra)
        table[c, SchoolMetric.NEW_SEATS_USED.value] = max(used, 0)
    return table

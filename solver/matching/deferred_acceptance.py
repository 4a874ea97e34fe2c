"""Student-proposing deferred acceptance.

Its result does not depend on the order of proposals. So a new student or a lost seat only resumes
it, and the matching stays student-optimal.
"""

from solver.matching.bits import last_bit_before, set_bit
from solver.matching.state import Matching, book, cost_at
from solver.runtime.arrays import Ints
from solver.runtime.compiled import step
from solver.runtime.prefetch import AHEAD, prefetch


@step
def _reject_last(matching: Matching, c: int) -> int:
    """Tighten a school's cutoff by one held student, and return that student."""
    school = matching.schools[c]
    school.cutoff = last_bit_before(matching.applied, school.cutoff)
    school.filled -= 1
    s: int = matching.owner[school.cutoff]
    book(matching, s, -1)
    return s


@step
def propose(matching: Matching, s: int, e: int) -> None:
    """Let an unplaced student propose from entry e on, and then everyone they displace."""
    ledger = matching.ledger[0]
    while True:
        student = matching.students[s]
        while e < student.end:
            entry = matching.entries[e]
            set_bit(matching.applied, entry.slot)
            ledger.work += 1
            if entry.slot < matching.schools[entry.school].cutoff:
                break
            e += 1
        student.at = e
        book(matching, s, 1)
        if e == student.end:
            return
        c = matching.entries[e].school
        matching.schools[c].filled += 1
        if matching.schools[c].filled <= matching.schools[c].seats:
            return
        s = _reject_last(matching, c)
        e = matching.students[s].at + 1


@step
def reject_surplus(matching: Matching, c: int) -> None:
    while matching.schools[c].filled > matching.schools[c].seats:
        s = _reject_last(matching, c)
        propose(matching, s, matching.students[s].at + 1)


@step
def _propose_in_turn(matching: Matching, queue: Ints, count: int) -> int:
    """Let the queued students propose. Leave in the queue the slots of those they displace."""
    displaced = 0
    for i in range(count):
        if i + 2 * AHEAD < count:
            prefetch(matching.students, queue[i + 2 * AHEAD])
            prefetch(matching.entries, matching.students[queue[i + AHEAD]].at + 1)
        student = matching.students[queue[i]]
        student.at += 1
        while student.at < student.end:
            entry = matching.entries[student.at]
            school = matching.schools[entry.school]
            set_bit(matching.applied, entry.slot)
            if entry.slot < school.cutoff:
                if school.filled < school.seats:
                    school.filled += 1
                else:
                    school.cutoff = last_bit_before(matching.applied, school.cutoff)
                    queue[displaced] = school.cutoff
                    displaced += 1
                break
            student.at += 1
    return displaced


@step
def match_afresh(matching: Matching, queue: Ints) -> None:
    """Forget every application, and match the current lists to the current seats.

    In rounds and not chain by chain, so that the memory of the next students can be fetched ahead.
    `queue` is scratch, per student.
    """
    for word in range(len(matching.applied)):
        matching.applied[word] = 0
    for c in range(len(matching.schools)):
        school = matching.schools[c]
        school.cutoff, school.filled = school.end, 0
    count = len(matching.students)
    for s in range(count):
        queue[s], matching.students[s].at = s, matching.students[s].first - 1
    while count:
        count = _propose_in_turn(matching, queue, count)
        for i in range(count):
            queue[i] = matching.owner[queue[i]]
    total, unassigned = 0.0, 0
    for s in range(len(matching.students)):
        total += cost_at(matching, s, matching.students[s].at)
        unassigned += matching.students[s].at == matching.students[s].end
    matching.ledger[0].cost, matching.ledger[0].unassigned = total, unassigned

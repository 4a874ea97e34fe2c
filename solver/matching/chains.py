"""Keep the matching student-optimal when a seat opens or a student leaves.

A vacancy chain gives each free seat to the best student whom that school had rejected, and ends in
a stable matching. That one is student-optimal unless it has an improving cycle (Erdil and Ergin):
let each school point at the school of its best rejected student, and look for a cycle of arrows.
There was none before the change, so a new one passes through a changed arrow. Those schools are
the suspects. The cost of a change is then the length of its chains, whatever the market's size.
"""

from solver.matching.bits import clear_bit, first_bit_within
from solver.matching.deferred_acceptance import reject_surplus
from solver.matching.state import Matching, book
from solver.runtime.compiled import step


@step
def first_rejected(matching: Matching, c: int) -> int:
    """Return the slot of the best student whom a school has rejected, or -1."""
    school = matching.schools[c]
    return first_bit_within(matching.applied, school.cutoff, school.end)


@step
def _note_vacancy(matching: Matching, c: int) -> None:
    if not matching.schools[c].vacant:
        matching.schools[c].vacant = True
        matching.vacancies[matching.ledger[0].vacancies] = c
        matching.ledger[0].vacancies += 1


@step
def _note_suspect(matching: Matching, c: int) -> None:
    if not matching.schools[c].suspect:
        matching.schools[c].suspect = True
        matching.suspects[matching.ledger[0].suspects] = c
        matching.ledger[0].suspects += 1


@step
def withdraw(matching: Matching, s: int, kept_slot: int) -> None:
    """Move a student up to the entry with this slot, or out of the market if it is -1."""
    student, ledger = matching.students[s], matching.ledger[0]
    book(matching, s, -1)
    place, leaving = student.at, kept_slot < 0
    for e in range(student.first, min(place + 1, student.end)):
        entry = matching.entries[e]
        ledger.work += 2
        if e == place:
            matching.schools[entry.school].filled -= 1
            _note_vacancy(matching, entry.school)
        elif first_rejected(matching, entry.school) == entry.slot:
            _note_suspect(matching, entry.school)
        if leaving:
            clear_bit(matching.applied, entry.slot)
        elif entry.slot == kept_slot:
            student.at, leaving = e, True


@step
def _arrow(matching: Matching, c: int) -> int:
    slot = first_rejected(matching, c)
    matching.ledger[0].work += 1
    if slot < 0:
        return -1
    student = matching.students[matching.owner[slot]]
    school: int = -1 if student.at == student.end else matching.entries[student.at].school
    return school


@step
def _school_on_cycle(matching: Matching, c: int) -> int:
    """Follow arrows from c by Brent's method. Return a school on their cycle, or -1."""
    anchor, steps, horizon = c, 0, 2
    while True:
        c = _arrow(matching, c)
        if c < 0 or c == anchor:
            return c
        steps += 1
        if steps == horizon:
            anchor, horizon = c, 2 * horizon


@step
def _next_to_admit(matching: Matching) -> int:
    """Return a school that must admit its best rejected student, or -1 when all is settled."""
    ledger = matching.ledger[0]
    while ledger.vacancies:
        c: int = matching.vacancies[ledger.vacancies - 1]
        school = matching.schools[c]
        if school.filled < school.seats:
            if first_rejected(matching, c) >= 0:
                return c
            school.cutoff = school.end
        school.vacant = False
        ledger.vacancies -= 1
    while ledger.suspects:
        c = matching.suspects[ledger.suspects - 1]
        on_cycle = _school_on_cycle(matching, c)
        if on_cycle >= 0:
            return on_cycle  # over its seats for a moment: the chain comes back and frees one
        matching.schools[c].suspect = False
        ledger.suspects -= 1
    return -1


@step
def fill_vacancies(matching: Matching) -> None:
    while True:
        c = _next_to_admit(matching)
        if c < 0:
            return
        slot = first_rejected(matching, c)
        s = matching.owner[slot]
        withdraw(matching, s, slot)
        matching.schools[c].cutoff = slot + 1
        matching.schools[c].filled += 1
        book(matching, s, 1)


@step
def set_seats(matching: Matching, c: int, seats: int) -> None:
    grows = seats > matching.schools[c].seats
    matching.schools[c].seats = seats
    matching.ledger[0].work += 1
    if grows:
        _note_vacancy(matching, c)
        fill_vacancies(matching)
    else:
        reject_surplus(matching, c)

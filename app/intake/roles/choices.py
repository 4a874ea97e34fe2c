"""Of the columns that hold schools, tell the choices from the rest, and put them in order."""

import re

from app.intake.roles.directory import Directory
from app.intake.roles.holders import Holder, holder, sampled
from app.intake.tables.column import Column
from app.intake.tables.table import Table
from app.intake.words.scales import is_last
from app.intake.words.spelling import some
from app.intake.words.vocabulary import Topic

_NO_CHOICE = Topic.CURRENT, Topic.FORMER, Topic.ASSIGNED, Topic.CLAIM
_OF_CHOICES = Topic.CHOICE, Topic.SCHOOL, Topic.ID, Topic.NAME, Topic.STUDENT, Topic.PROGRAMME
_FALLBACK = re.compile("altern|backup|fallback|other|otr[ao]|autre|outr[ao]")


def is_numbered_choice(column: Column) -> bool:
    return column.hint.number is not None and column.hint.says(Topic.CHOICE, *_OF_CHOICES)


def choice_holders(table: Table, directory: Directory, columns: list[Column]) -> list[Holder]:
    found = [each for c in columns if _may_be_choice(c) and (each := holder(table, directory, c))]
    # Where schools have small numbers, any column of small numbers seems to hold them.
    if any(not c.is_numeric or c.hint.has(Topic.CHOICE, Topic.SCHOOL) for c, *_ in found):
        found = [each for each in found if _is_more_than_numbers(each[0])]
    found = [each for each in found if not _counts_students(table, each[0])]
    # A late choice may be empty, or hold nothing but a misprint.
    stems = {c.hint.stem for c, *_ in found if c.hint.number is not None}
    taken = {column for each in found for column in each}
    if not any(len(each) > 1 for each in found):
        numbers = {c.hint.number for c in taken}
        found += [
            [c]
            for c in columns
            if c.hint.number not in (None, *numbers)
            and (is_numbered_choice(c) or _follows(c, stems, numbers))
        ]
    return _without_echoes(sorted(found, key=lambda each: each[0].position), directory)


def _follows(column: Column, stems: set[str], numbers: set[int | None]) -> bool:
    known = [number for number in numbers if number is not None]
    is_next = len(known) > 1 and min(known) < (column.hint.number or 0) <= max(known) + 1
    is_next = is_next or not column.answers
    return column.hint.stem in stems and is_next and _may_be_choice(column)


def _may_be_choice(column: Column) -> bool:
    hint = column.hint
    if hint.has(Topic.CHOICE) and hint.number is not None and not column.is_numeric:
        return not hint.has(Topic.ASSIGNED)
    if hint.has(*_NO_CHOICE) or (hint.has(Topic.AREA, Topic.STUDENT) and not _names_school(column)):
        return False
    if not column.is_numeric or (hint.has(Topic.CHOICE) and not hint.plain):
        return not hint.has(Topic.DISTANCE, Topic.POINTS) or not column.is_numeric
    counted = Topic.RANK, Topic.PRIORITY
    if hint.has(*counted) and hint.number is None and not hint.has(Topic.SCHOOL):
        return False
    return hint.within(*_OF_CHOICES, *counted) and (
        _names_school(column)
        or hint.within(*counted)
        or column.share(lambda cell: len(cell) > 2) > 0.5
    )


def _names_school(column: Column) -> bool:
    hint = column.hint
    return hint.has(Topic.SCHOOL, Topic.CHOICE) or (hint.has(Topic.PROGRAMME) and bool(hint.number))


def _is_more_than_numbers(column: Column) -> bool:
    hint = column.hint
    if not column.is_numeric or column.share(lambda cell: len(cell) > 2) > 0.5:
        return True
    return (_names_school(column) and not hint.has(Topic.PRIORITY)) or not hint.stem


def _counts_students(table: Table, column: Column) -> bool:
    first = column.position == 0 and column.hint.number is None and not _names_school(column)
    return first and column.is_numeric and column.is_unique and "student" not in table


def _without_echoes(found: list[Holder], directory: Directory) -> list[Holder]:
    """A list names a school once, so a column that mostly repeats the others is something else."""
    schools = {each[0]: sampled(each, directory) for each in found}
    listed: list[set[str | None]] = [set() for _ in next(iter(schools.values()), [])]
    kept, numbers = [], set()
    for each in sorted(found, key=lambda each: each[0].hint.number is None):
        own, number = schools[each[0]], each[0].hint.number
        repeats = [school in row for school, row in zip(own, listed, strict=True) if school]
        if (number is None or number in numbers) and 2 * sum(repeats) > len(repeats):
            continue
        kept.append(each)
        numbers.add(number)
        for school, row in zip(own, listed, strict=True):
            row.add(school)
    return [each for each in found if each in kept]


def map_choices(table: Table, found: list[Holder]) -> None:
    """Add them to the choices that are named. Ask about those that stand beside numbered ones."""
    named = {table.columns[f"choice {n}"][0]: n for n in table.numbers_of("choice")}
    numbered = [each for each in found if each[0].hint.number is not None]
    if any(column.hint.has(Topic.CHOICE) for column, *_ in numbered):
        # Beside "Second choice", the 7 of "Q7" counts a form's questions.
        numbered = [e for e in numbered if e[0].hint.topics or _is_within(e[0], len(found))]
    numbers = [named.get(each[0].position, each[0].hint.number or 0) for each in numbered]
    if not named and (len(set(numbers)) < len(numbers) or 2 * len(numbered) < len(found)):
        numbered, numbers = found, list(range(1, len(found) + 1))  # as they stand
    for number, each in zip(numbers, numbered, strict=True):
        name = f"choice {number}"
        is_free = table.is_open(name) or (name not in table.stated and table[name] is each[0])
        if is_free and (not table.numbers_of("utility") or f"utility {number}" in table):
            table.infer(name, *each)
    extras = [e for e in found if e not in numbered and e[0].position not in named]
    if extras and not any(name.startswith("choice") for name in table.stated):
        _settle_extras(table, extras)


def _is_within(column: Column, count: int) -> bool:
    return (column.hint.number or 0) <= count or not column.answers


def _settle_extras(table: Table, extras: list[Holder]) -> None:
    """A column with no number goes before the first numbered one that stands to its right."""
    numbers = table.numbers_of("choice")
    chosen = [[table.grid.columns[at] for at in table.columns[f"choice {n}"]] for n in numbers]
    ordered = list(chosen)
    for each in extras:
        later = (i for i, other in enumerate(ordered) if other[0].position > each[0].position)
        ordered.insert(next(later, len(ordered)), each)
    stems = {column.hint.stem for column, *_ in chosen}
    alike = all(c.hint.stem in stems or c.hint.says(Topic.CHOICE, *_OF_CHOICES) for c, *_ in extras)
    has_room = (
        len(ordered) == max(numbers, default=0)
        or any(f"{extras[0][0].header}.1" == column.header for column, *_ in chosen)  # by pandas
        or all(is_last(column.label) for column, *_ in extras)
    )
    # Other numbered columns, such as 'priority 1', would lose their choice if these moved up.
    if (
        alike
        and has_room
        and not any(" " in name and "choice" not in name for name in table.columns)
    ):
        for number, each in enumerate(ordered, min([*numbers, 1])):
            table.infer(f"choice {number}", *each)
        return
    mapping = {f"choice {n}": [c.header for c in each] for n, each in enumerate(ordered, 1)}
    headers = [each[0].header for each in extras]
    unused = [*table.settings.unused_columns.get(table.name, []), *headers]
    offers = [
        ("Yes, families chose these schools too", table.mapped_as(**mapping)),
        ("No, leave them out", {"unused_columns": {table.name: unused}}),
    ]
    has_first = bool(chosen) and numbers[0] <= 1 and not _FALLBACK.search(chosen[0][0].hint.stem)
    if has_first and all(
        c.position < chosen[0][0].position and not c.hint.has(Topic.CHOICE) for c, *_ in extras
    ):
        offers.reverse()
    text = (
        f"Schools also stand under {some(headers)}, beside the numbered choices. Are they choices?"
    )
    place = table.grid.fault("further_choices", text, table.grid.header_row, headers[0])
    table.notes.ask(place, offers, meanwhile="they are left out")

"""Give the columns of a table of options their roles."""

from app.errors import quoted
from app.intake.notes import Offer
from app.intake.roles import layout
from app.intake.roles.attributes import infer_attributes
from app.intake.roles.choices import choice_holders, map_choices
from app.intake.roles.directory import Directory
from app.intake.roles.holders import Holder, holder, sampled
from app.intake.roles.layout import Reading
from app.intake.roles.ranks import fill_down, settle_ranks
from app.intake.roles.students import settle_student
from app.intake.tables.table import Table
from app.intake.words.hints import hint_of
from app.intake.words.spelling import normal, some
from app.intake.words.vocabulary import Topic


def settle_options(table: Table, directory: Directory) -> Table:
    """Return the table, which is a new one if it had to be transposed."""
    found = layout.detect(table, directory) or Reading("row_per_choice")
    if found.layout == "schools_by_students":
        table = Table(table.name, table.grid.transposed(), table.settings, table.notes)
        found = _turned(table, directory)
    elif found.headed and not (table.settings.layout or table.settings.cells):
        found = _positions_or_schools(table, directory, found)
    table.notes.literal &= found.literal
    table.layout = found.layout
    if found.layout == "row_per_choice":
        _row_per_choice(table, found.holders)
    elif found.layout == "row_per_student":
        table.release("school")
        map_choices(table, found.holders)
        if not table.numbers_of("choice"):
            table.require("choice 1")
    elif found.layout == "list_in_one_cell":
        table.release("school")
        if found.holders:
            table.infer("choices", *found.holders[0])
        table.require("choices")
    else:
        _students_by_schools(table, directory, found)
    settle_student(table)
    if table.layout == "row_per_choice" or table.name != "applications":
        table.require("student")
    if table.name == "applications":
        settle_other_schools(table, directory)
        infer_attributes(table)
    return table


def _turned(table: Table, directory: Directory) -> Reading:
    columns = table.grid.columns[1:]
    if any(directory.heading(column.label) for column in columns) or not (
        found := choice_holders(table, directory, columns)
    ):
        return Reading("students_by_schools", headed={column: column.label for column in columns})
    return Reading("row_per_student", found)


def _row_per_choice(table: Table, found: list[Holder]) -> None:
    if found and "school" not in table.stated:
        table.infer("school", *found[0])
    if table.is_open("school"):
        detail = (
            "No column holds the ids or names of the schools table, and no header is one. Check"
            f" that both name schools alike, or map 'school' in settings.columns.{table.name}."
        )
        return table.header_fault("missing_column", detail, "school")
    table.require("school")
    if "school" not in table:
        return None
    school = [table.grid.columns[at] for at in table.columns["school"]]
    if table.name == "applications":
        settle_ranks(table, school)
        return fill_down(table)
    key = "score" if table.name == "scores" else "priority"
    figures = [c for c in table.free() if c.is_numeric and not c.hint.has(Topic.STUDENT, Topic.ID)]
    hinted = [c for c in figures if c.hint.has(Topic.PRIORITY, Topic.POINTS, Topic.RANK)]
    if table.is_open(key) and len(hinted or figures) == 1:
        [column] = hinted or figures
        if column.hint.has(Topic.POINTS, Topic.RANK):  # its header outweighs the table's name
            key = "priority" if column.hint.has(Topic.RANK) else "score"
        table.infer(key, column)
    return table.require(key)


def _students_by_schools(table: Table, directory: Directory, found: Reading) -> None:
    dropping, seen = table.settings.unknown_schools == "drop", set()
    for column, spelled in found.headed.items():
        school = directory.heading(spelled)
        owners = [ours for ours, at in table.columns.items() if column.position in at]
        if spelled not in directory.ids and (owners or (not school and dropping)):
            continue
        if school and school in seen:
            table.header_fault("repeated_header", "Two columns name this school.", column.label)
        seen.add(school)
        table.release(*owners)
        table.headed[column.position] = school or spelled
    table.question = hint_of(found.question)
    if not table.headed:
        table.header_fault("missing_column", "No column is headed by a school's id or name.")


def _positions_or_schools(table: Table, directory: Directory, found: Reading) -> Reading:
    """Where schools have small numbers, "2" may head a second choice or the second school."""
    holding = [each for each in found.holders if each[0] in found.headed]
    filled = [column for column in found.headed if column.answers]
    if table.name != "applications" or not holding or len(holding) < len(filled):
        return found
    rows = list(zip(*(sampled(each, directory) for each in holding), strict=True))
    numbers = [column.hint.number for column in found.headed]
    counts_up = numbers[0] in (0, 1) and numbers == list(
        range(numbers[0], numbers[0] + len(numbers))
    )
    if sum(map(_is_a_list, rows)) < 0.8 * len(rows) or not (counts_up or _may_lack_header(table)):
        return found
    heads = {directory.heading(school) for school in found.headed.values()}
    as_choices: Offer = (
        "They number the choices, and the cells are schools",
        {"layout": "row_per_student"},
    )
    if not counts_up:
        as_choices = (
            "They are the first student's choices",
            as_choices[1] | {"header_rows": {table.name: 0}},
        )
    offers = [
        ("They are schools, and the cells are ranks", {"cells": "rank"}),
        ("They are schools, and the cells are utilities", {"cells": "utility"}),
    ]
    beyond = any(school and school not in heads for row in rows for school in row)
    offers.insert(0 if beyond or heads != directory.ids else 1, as_choices)
    text = f"What are the headers {some([column.label for column in found.headed], 3)}?"
    place = table.grid.fault("layout", text, table.grid.header_row)
    table.notes.ask(place, offers, [table.grid.header_row], "they are read as schools")
    return found


def _is_a_list(row: tuple[str | None, ...]) -> bool:
    named = [school for school in row if school != ""]
    return None not in named and len(set(named)) == len(named) and all(row[: len(named)])


def _may_lack_header(table: Table) -> bool:
    corner = table.grid.columns[0]
    return (
        bool(corner.label)
        and not corner.hint.topics
        and table.name not in table.settings.header_rows
    )


def settle_other_schools(table: Table, directory: Directory) -> None:
    """A student's row may also name the school that they got, and the one that they attend."""
    hinted = [c for c in table.free() if c.hint.has(Topic.ASSIGNED, Topic.CURRENT)]
    if table.notes.literal:
        hinted = [column for column in hinted if normal(column.header) == "currentschool"]
    found = [each for column in hinted if (each := holder(table, directory, column))]
    assigned = [each for each in found if each[0].hint.has(Topic.ASSIGNED)]
    if len(assigned) == 1 and table.is_open("assigned"):
        table.infer("assigned", *assigned[0])
    current = [each for each in found if each not in assigned]
    if current and table.is_open("current_school"):
        headers = [column.header for column in current[0]]
        text = f"May children always stay at the school under {quoted(headers[0])}?"
        offers = [
            ("No, that place ends", table.mapped_as(current_school=None)),
            ("Yes, and the seats include theirs", table.mapped_as(current_school=headers)),
        ]
        place = table.grid.fault("secured_place", text, table.grid.header_row, headers[0])
        table.notes.ask(place, offers, meanwhile="no place is secured")

"""The layout of a table of options: as the settings or our own names say, or else by content."""

import re
from dataclasses import dataclass, field

from app.intake.roles.choices import choice_holders, is_numbered_choice
from app.intake.roles.directory import Directory
from app.intake.roles.holders import Holder, headed_columns, holder, sampled, school_in
from app.intake.roles.lists import separator_of
from app.intake.roles.ranks import counted_by, rank_column
from app.intake.tables.column import Column
from app.intake.tables.table import Table
from app.intake.words.cells import is_figure, rank_in_words, yes_or_no
from app.intake.words.hints import hint_of
from app.intake.words.scales import figure_of, strength
from app.intake.words.vocabulary import ORDINALS, Topic
from app.schemas.instances import Layout

_NAMED = (
    "school",
    "choice",
    "rank",
    "priority",
    "score",
)  # a header alone may have given these wrongly


@dataclass(frozen=True)
class Reading:
    layout: Layout
    holders: list[Holder] = field(default_factory=list)  # the columns whose cells name schools
    headed: dict[Column, str] = field(default_factory=dict)  # those that a school heads
    question: str = ""  # what stands beside the school in their headers
    literal: bool = False  # our own names say so
    telling: bool = True  # it is more than a single column of schools


def detect(table: Table, directory: Directory) -> Reading | None:
    """Return the likeliest reading, or the best one in the layout that the settings state."""
    stated = table.settings.layout if table.name == "applications" else None
    named = _by_names(table, directory)
    if named and stated in (None, named.layout) and _is_borne_out(table, directory, named):
        return named
    found = [each for each in _by_content(table, directory) if stated in (None, each.layout)]
    if table.name != "applications":  # the schools' order is a number for each pair
        found = [
            each for each in found if each.layout not in ("row_per_student", "list_in_one_cell")
        ]
    if not found and stated and not (named and named.layout == stated):
        return Reading(stated)
    return found[0] if found else named or _by_hints(table)


def _by_hints(table: Table) -> Reading | None:
    """No cell is a known school. If the headers are plain, a question can offer what is near."""
    columns = table.free(*_NAMED)
    bare = [[c] for c in columns if c.hint.number and not c.hint.stem and not c.is_numeric]
    found = [[c] for c in columns if is_numbered_choice(c)] or bare
    if table.name == "applications" and found:
        return Reading("row_per_student", found, telling=False)
    named = [[c] for c in columns if c.hint.says(Topic.SCHOOL, Topic.ID, Topic.NAME)]
    is_long = named and rank_column(table, named[0])
    return Reading("row_per_choice", named[:1], telling=False) if is_long else None


def _by_names(table: Table, directory: Directory) -> Reading | None:
    has_wishes = "rank" in table or "utility" in table or table.settings.demand.kind == "distance"
    if "choices" in table:
        return Reading("list_in_one_cell")
    if "school" in table and (has_wishes or "school" in table.stated):
        return Reading("row_per_choice", literal=has_wishes)
    if table.numbers_of("choice"):
        columns = [c for c in table.free("choice") if not c.hint.has(Topic.PRIORITY)]
        found = choice_holders(table, directory, columns)
        return Reading("row_per_student", found, literal="school" not in table)
    columns = _heads(table, directory)
    if any(directory.heading(column.label) for column in columns):
        question, headed = headed_columns(columns, directory, bare=True)
        found = choice_holders(table, directory, table.free())
        return Reading("students_by_schools", found, headed, question, "school" not in table)
    return None


def _heads(table: Table, directory: Directory) -> list[Column]:
    """A school may be called "x" or "site", but the first column usually holds the students."""
    first = table.grid.columns[0].label
    named = not is_figure(first) and (directory.heading(first) or school_in(first, directory))
    is_school = named and not hint_of(first).has(Topic.STUDENT, Topic.NAME, Topic.ID)
    fixed = table.positions_of([*table.stated, "student"]) | table.unused
    skipped = fixed if "student" in table or is_school else fixed | {0}
    return [column for column in table.grid.columns if column.position not in skipped]


def _is_borne_out(table: Table, directory: Directory, named: Reading) -> bool:
    """Our names can mislead: a 'school' may be half of an id, and "1" may head a first choice."""
    if named.layout == "students_by_schools":
        return _holds_figures(named.headed) and not _are_positions(table, directory, named)
    if named.layout == "row_per_choice" and "school" not in table.stated:
        found = holder(table, directory, table["school"])
        if table.settings.unknown_schools == "drop" and table["school"].share(directory.find):
            return True
        return found == [table["school"]]
    if len(numbers := table.numbers_of("choice")) == 1 and named.layout == "row_per_student":
        only = f"choice {numbers[0]}"
        return (
            only in table.stated
            or len(named.holders) > 1
            or not separator_of(table[only], directory)
        )
    return True


def _holds_figures(headed: dict[Column, str]) -> bool:
    filled = [column for column in list(headed)[:30] if column.answers]
    return 2 * sum(c.share(_is_value) > 0 for c in filled) > len(filled) or not filled


def _is_value(cell: str) -> bool:
    return is_figure(cell) or rank_in_words(cell) is not None or figure_of(cell) is not None


def _holds_words(headed: dict[Column, str], directory: Directory) -> bool:
    """Whether the schools are rated or ticked. Some forms tick a school by repeating its name."""

    def is_rated(column: Column, school: str | None) -> bool:
        return column.is_scale and not set(map(directory.find, column.answers)) - {None, school}

    filled = [column for column in list(headed)[:30] if column.answers]
    return bool(filled) and all(is_rated(c, directory.heading(headed[c])) for c in filled)


def _are_positions(table: Table, directory: Directory, named: Reading) -> bool:
    """Bare 1, 2, 3 over schools are positions for certain only if some are no school's id."""
    holding = {each[0] for each in named.holders}
    strangers = [c for c, school in named.headed.items() if not directory.heading(school)]
    if table.settings.cells or table.settings.unknown_schools == "drop":
        return False
    return any(column in holding and column.hint.number is not None for column in strangers)


def _by_content(table: Table, directory: Directory) -> list[Reading]:
    """Return the possible readings, the likeliest first."""
    columns = table.free(*_NAMED)
    found = choice_holders(table, directory, columns)
    numbered = [each for each in found if each[0].hint.number is not None]
    question, headed = headed_columns(_heads(table, directory), directory)
    grid = [Reading("students_by_schools", found, headed, question)] * _holds_figures(headed)
    grid = grid if headed else []
    wide = [Reading("row_per_student", found, telling=len(found) > 1 or bool(numbered))]
    wide = wide if any(c.share(directory.knows) or more for c, *more in found) else []
    lists = [
        Reading("list_in_one_cell", [[column]])
        for column in sorted(columns[:100], key=lambda c: not c.hint.has(Topic.RANK, Topic.CHOICE))
        if not column.hint.has(Topic.CLAIM, Topic.FORMER) and separator_of(column, directory)
    ]
    long = [Reading("row_per_choice", [each]) for each in _by_schoolness(found)[:1]]
    turned = [Reading("schools_by_students")] if _is_turned(table, directory) else []
    elsewhere = lists or any(each[0] not in headed for each in found)
    if len(headed) > 1 and not (grid or elsewhere) and _holds_words(headed, directory):
        return [Reading("students_by_schools", [], headed, question), *wide]
    if turned and _rows_are_choices(table):
        return turned + wide
    if lists and lists[0].holders == found:
        return lists + wide
    if wide and (len(numbered) > 1 or any(is_numbered_choice(c) for c, *_ in numbered)):
        # Under "Project 1" and "Project 2" a 1 may be a school or a rank, which takes a question.
        may_be_grid = grid and all(map(directory.heading, headed.values()))
        may_be_grid = may_be_grid and any(each[0] in headed for each in numbered)
        if may_be_grid and len(headed) >= len(numbered) and not hint_of(question).has(Topic.CHOICE):
            return grid + wide + lists + long
        if _are_lists(numbered, directory):
            return wide + grid + lists + long
    if long and (_is_ranked(table, long[0].holders[0], found) or _repeats_students(table, found)):
        return (grid if len(headed) > 2 else []) + long + wide + grid + lists + turned
    return lists + (grid if len(headed) > 1 else []) + turned + wide + grid + long


def _are_lists(numbered: list[Holder], directory: Directory) -> bool:
    """Lists name a school once, whereas ratings and utilities repeat."""
    if any(not column.is_numeric for column, *_ in numbered):
        return True
    rows = zip(*(sampled(each, directory) for each in numbered), strict=True)
    named = [[school for school in row if school != ""] for row in rows]
    flawed = [row for row in named if len(set(row)) < len(row) or None in row]
    return 2 * len(flawed) <= len(named)


def _by_schoolness(found: list[Holder]) -> list[Holder]:
    return sorted(found, key=lambda each: (not each[0].hint.has(Topic.SCHOOL), each[0].is_numeric))


def _is_ranked(table: Table, school: Holder, found: list[Holder]) -> bool:
    """A column that may hold schools as well as ranks must show that it counts a student's rows."""
    if not (ranked := rank_column(table, school)):
        return False
    return [ranked[1]] not in found or bool(counted_by(table, ranked[1], school))


def _repeats_students(table: Table, found: list[Holder]) -> bool:
    people = [c for c in table.grid.columns[:30] if c.hint.has(Topic.STUDENT, Topic.EMAIL)]
    people = people or [c for c in table.grid.columns[:1] if c not in found[0]]
    most = max((column.distinct for column in people), default=table.height)
    return len(found) == 1 and most <= 0.7 * table.height and found[0][0].hint.number is None


def _is_turned(table: Table, directory: Directory) -> bool:
    first, *others = table.grid.columns
    others = [column for column in others[:30] if not column.hint.says(Topic.TOTAL)]
    are_students = all(not c.hint.topics or c.hint.number is not None for c in others)
    if len(others) > 1 and are_students and _rows_are_choices(table):
        return all(column.share(directory.knows) >= 0.5 for column in others if column.answers)
    if len(others) < 2 or not first.is_unique or holder(table, directory, first) != [first]:
        return table.settings.layout == "schools_by_students" and table.name == "applications"
    rated = all(c.share(lambda cell: yes_or_no(cell) or strength(cell)) for c in others)
    filled = rated or _holds_figures(dict.fromkeys(others, ""))
    return are_students and filled and not _is_student(first)


def _rows_are_choices(table: Table) -> bool:
    """Whether "1st choice", "2nd choice" and so on stand down the side."""
    first = table.grid.columns[0]
    is_few = table.name == "applications" and table.height <= 100
    return is_few and first.is_unique and first.share(_says_choice) == 1


def _says_choice(cell: str) -> bool:
    hint = hint_of(cell)
    is_ordinal = cell.lower() in ORDINALS or bool(re.fullmatch(r"\d+(st|nd|rd|th)", cell))
    return is_ordinal or (hint.number is not None and hint.says(Topic.CHOICE, Topic.SCHOOL))


def _is_student(column: Column) -> bool:
    return column.is_numeric and not column.hint.says(Topic.SCHOOL, Topic.ID)

"""How well a grid fits as each table. Its columns count for most, and its name breaks ties."""

from pathlib import PurePath

import polars as pl

from app.intake.notes import Notes
from app.intake.roles.directory import Directory
from app.intake.roles.layout import detect
from app.intake.roles.schools import seat_columns
from app.intake.roles.students import column_of
from app.intake.tables.grid import Grid
from app.intake.tables.table import Table
from app.intake.words.hints import Hint, hint_of
from app.intake.words.vocabulary import Topic
from app.schemas.instances import TableName, UploadSettings


def name_hint(grid: Grid) -> Hint:
    return hint_of(f"{PurePath(grid.sheet.file.filename).stem} {grid.sheet.name or ''}")


def as_schools(settings: UploadSettings, grid: Grid) -> float:
    if not (table := _tried("schools", grid, settings)) or "tag" in map(str.lower, grid.headers):
        return 0
    hints = [column.hint for column in grid.columns[:50]]
    seats = [table["capacity"]] if "capacity" in table else seat_columns(table)
    if not seats or len(hints) < 2:
        return 0
    if "capacity" not in table and not seats[0].hint.has(Topic.SEATS):
        of_students = any(hint.has(Topic.STUDENT, Topic.CHOICE, Topic.EMAIL) for hint in hints)
        named = name_hint(grid).has(Topic.SCHOOL, Topic.SEATS)
        return named + (not of_students) / (1 + len(grid.rows))  # there are fewer schools
    plain = "capacity" in table or seats[0].hint.plain
    return 3 + 2 * plain + name_hint(grid).has(Topic.SCHOOL, Topic.SEATS)


def has_seats(settings: UploadSettings, grid: Grid) -> bool:
    """Whether it plainly has seats, and is no list of students with a "Place" for each."""
    if not (table := _tried("schools", grid, settings)):
        return False
    hints = [column.hint for column in grid.columns[:50]]
    of_students = any(hint.has(Topic.STUDENT, Topic.CHOICE, Topic.EMAIL) for hint in hints)
    plain = any(column.hint.has(Topic.SEATS) for column in seat_columns(table))
    return "capacity" in table or (plain and not of_students and grid.columns[0].is_unique)


def as_applications(settings: UploadSettings, directory: Directory, grid: Grid) -> float:
    if not (table := _tried("applications", grid, settings)):
        return 0
    if not (found := detect(table, directory)) or "tag" in map(str.lower, grid.headers):
        return 0
    hint = name_hint(grid)
    named = hint.has(Topic.CHOICE, Topic.RESPONSE, Topic.RATING) + hint.has(Topic.STUDENT) / 2
    return (
        (6 if found.telling else 2) + named - hint.has(Topic.PRIORITY, Topic.POINTS, Topic.SCHOOL)
    )


def as_order(settings: UploadSettings, directory: Directory, ids: pl.Series, grid: Grid) -> float:
    """As the schools' order of these students, be it by priority or by score."""
    table = _tried("priorities", grid, settings)
    found = table and detect(table, directory)
    named = name_hint(grid).has(Topic.PRIORITY, Topic.POINTS, Topic.SCHOOL)
    if not found or (found.layout == "row_per_choice" and not named):
        return 0
    upright = found.layout != "schools_by_students"
    return bool(column_of(ids, (grid if upright else grid.transposed()).columns))


def as_students(
    settings: UploadSettings, directory: Directory, ids: pl.Series, grid: Grid
) -> float:
    if not _tried("students", grid, settings) or not (column := column_of(ids, grid.columns)):
        return 0
    if column.distinct < 0.9 * len(column.cells) or as_applications(settings, directory, grid) > 4:
        return 0
    results = any(each.hint.has(Topic.ASSIGNED) for each in grid.columns[:50])
    return 2 + name_hint(grid).has(Topic.STUDENT) - results


def as_reserves(settings: UploadSettings, grid: Grid) -> float:
    table = _tried("reserves", grid, settings)
    return bool(table and "tag" in table and ("seats" in table or "share" in table))


def _tried(name: TableName, grid: Grid, settings: UploadSettings) -> Table | None:
    """Return the table, unless it lacks columns that the settings name."""
    table = Table(name, grid, settings, Notes())
    return None if any(f.code == "missing_column" for f in table.notes.faults) else table

"""What a table says of each school or student, apart from the options."""

import re
from typing import Any

import polars as pl

from app.errors import counted, quoted
from app.intake.assembly.draft import SCHOOL_COLUMNS, STUDENT_COLUMNS, frame
from app.intake.records.schools import students_schools
from app.intake.roles.directory import Directory
from app.intake.tables.names import ADMISSION, COORDINATES, PAIRS
from app.intake.tables.table import ANY_NUMBER, Table, mapped
from app.intake.words.cells import is_nothing, yes_or_no
from app.schemas.fields import LARGEST_NUMBER, LONGEST_TEXT
from solver.model.rules import MOST_SEATS

_BOUNDS = {
    "capacity": (0, MOST_SEATS),
    "seats_per_unit": (1, MOST_SEATS),
    "unit_cost": (1e-9, LARGEST_NUMBER),
    "max_extra": (-MOST_SEATS, MOST_SEATS),
    "min_extra": (-MOST_SEATS, MOST_SEATS),
    "x": ANY_NUMBER,
    "y": ANY_NUMBER,
    "latitude": (-90, 90),
    "longitude": (-180, 180),
}
_MOST_TAGS = 100  # in a column that nobody has mapped
_OWN = [name for name in STUDENT_COLUMNS if name not in ("id", "lottery_number", *COORDINATES)]


def read_schools(table: Table) -> pl.DataFrame:
    return _attributes(table, unique_ids(table, "school"), SCHOOL_COLUMNS, None)


def read_students(table: Table, directory: Directory) -> pl.DataFrame:
    return _attributes(table, unique_ids(table, "student"), STUDENT_COLUMNS, directory)


def read_applicants(table: Table, ids: pl.Series, directory: Directory) -> pl.DataFrame:
    """Return the students of a table of options, each with the `index` of their first row."""
    if table.layout == "row_per_choice":
        for names in (*((name,) for name in _OWN), *PAIRS):
            _keep_if_the_students_own(table, ids, names)
    rows = _attributes(table, ids, STUDENT_COLUMNS, directory).with_row_index()
    firsts = rows.filter(ids.is_first_distinct() & ids.is_not_null())
    if len(firsts) == ids.count() or not (
        given := [name for name in STUDENT_COLUMNS if name in table]
    ):
        return firsts
    filled = {name: pl.col(name).drop_nulls().first() for name in given}
    filled |= {name: pl.col(name).max() for name in ("current_school", "assigned")}
    return firsts.update(rows.group_by("id").agg(**filled), on="id")


def unique_ids(table: Table, key: str) -> pl.Series:
    ids = table.text(key, required=True)
    table.complain(
        "repeated_id",
        ~ids.is_first_distinct() & ids.is_not_null(),
        table.columns[key][0],
        lambda i: (
            f"The {key} {quoted(ids[i])} is repeated;"
            f" it first stands in row {table.grid.rows[ids.index_of(ids[i]) or 0]}."
        ),
    )
    return ids


def _keep_if_the_students_own(table: Table, ids: pl.Series, names: tuple[str, ...]) -> None:
    """A column that varies within a student describes the school or the application."""
    is_stated, is_own = any(name in table.stated for name in names), True
    for position in sorted(table.positions_of(names)):
        cells = pl.DataFrame({"id": ids, "cell": table.grid.cells.to_series(position)})
        first = pl.col("cell").drop_nulls().first().over("id")
        differs = cells.select((pl.col("cell") != first) & pl.col("id").is_not_null()).to_series()
        is_own &= not differs.any()
        if is_stated:
            detail = "This describes the student, but an earlier row of theirs has another value."
            table.complain("conflicting_values", differs, position, detail)
    if not (is_own and all(name in table for name in names)):
        table.release(*names)


def _attributes(
    table: Table, ids: pl.Series, schema: dict[str, Any], directory: Directory | None
) -> pl.DataFrame:
    """A flaw in a column that nobody asked for costs that cell, and not the upload."""
    maps_only = table.settings.demand.kind != "distance"
    unasked = {*ADMISSION, "site", *table.inferred} - {"capacity", "school", "student"}
    optional = (unasked & schema.keys()) - table.stated.keys()
    table.optional |= table.positions_of({*optional, *(COORDINATES * maps_only)})
    columns = {"id": ids}
    for name in filter(table.__contains__, schema):
        if name in _BOUNDS:
            whole, required = schema[name] == pl.Int64, name == "capacity"
            columns[name] = table.number(table.columns[name][0], _BOUNDS[name], whole, required)
        elif name == "tags":
            columns[name] = _tags(table)
        elif name in ("current_school", "assigned") and directory:
            columns[name] = students_schools(table, name, directory)
        elif name != "lottery_number":
            columns[name] = table.text(name)
    for pair in PAIRS:
        if given := [name for name in pair if name in table]:
            columns |= _whole_pairs(table, pair, given, columns)
    return frame(schema, columns)


def _whole_pairs(
    table: Table, pair: tuple[str, str], given: list[str], columns: dict[str, pl.Series]
) -> dict[str, pl.Series]:
    one, other = (columns.get(name, columns[given[0]].clear(table.height)) for name in pair)
    lone = one.is_null() != other.is_null()
    if lone.any():
        rows = table.grid.rows.filter(lone)
        table.notes.warn(
            "lone_coordinates",
            f"The {table.name} table has only one of {pair[0]} and {pair[1]} in"
            f" {counted(len(rows), 'row')}, first row {rows[0]}. They have no place on the map.",
        )
    return {pair[0]: one.set(lone, None), pair[1]: other.set(lone, None)}


def _tags(table: Table) -> pl.Series:
    """A yes/no column gives its header as the tag. Any other lists tags, parted by ; , or |."""
    parts = []
    for position in table.columns["tags"]:
        column, cells = table.grid.columns[position], table.cells(position)
        is_flag = "tags" in table.stated and (column.is_yes_no or column.is_zero_one)

        def tags(cell: str, header: str = column.header, is_flag: bool = is_flag) -> str | None:
            if is_flag:
                return header if yes_or_no(cell) or cell in ("1", "1.0") else None
            pieces = (piece.strip(" \x01") for piece in re.split(r"[;,|\n]", cell))
            return "\0".join(each[:LONGEST_TEXT] for each in pieces if not is_nothing(each)) or None

        parts.append(mapped(cells, tags, pl.String))
    joined = pl.select(pl.concat_str(parts, separator="\0", ignore_nulls=True)).to_series()
    found = joined.replace("", None).str.split("\0")
    if "tags" in table.stated or found.explode().n_unique() <= _MOST_TAGS:
        return found
    table.used -= set(table.columns["tags"])  # they are remarks, which every viewer would see
    return found.clear(len(found))

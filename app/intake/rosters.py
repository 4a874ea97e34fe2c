"""The tables of schools and of students."""

from typing import Any

import polars as pl

from app.errors import quoted
from app.intake.columns import COORDINATES
from app.intake.draft import SCHOOL_COLUMNS, STUDENT_COLUMNS, frame
from app.intake.table import Table
from app.schemas.fields import LARGEST_NUMBER
from solver.model.rules import MOST_SEATS

TOTAL = r"(?i)^((.* )?(sub)?total(e?s|e)?( g[eé](n[eé])?ral)?|totaal|suma?|summe|gesamt\w*):?$"

_BOUNDS = {
    "capacity": (0, MOST_SEATS),
    "seats_per_unit": (1, MOST_SEATS),
    "unit_cost": (1e-9, LARGEST_NUMBER),
    "max_extra": (-MOST_SEATS, MOST_SEATS),
    "min_extra": (-MOST_SEATS, MOST_SEATS),
    "x": (-LARGEST_NUMBER, LARGEST_NUMBER),
    "y": (-LARGEST_NUMBER, LARGEST_NUMBER),
    "latitude": (-90, 90),
    "longitude": (-180, 180),
    "lottery_number": (-LARGEST_NUMBER, LARGEST_NUMBER),
}
_PAIRS = ("x", "y"), ("latitude", "longitude")


def read_schools(table: Table) -> pl.DataFrame:
    schools = _roster(table, "school", SCHOOL_COLUMNS)
    sums_the_others = 2 * schools["capacity"] == schools["capacity"].sum()
    totals = (schools["id"].str.contains(TOTAL) & sums_the_others).arg_true()
    if len(totals) == 1 < len(schools):
        table.total_row = row = table.grid.rows[totals[0]]
        table.findings.warnings.append(
            f"The schools table's row {row} is a total, and was left out."
        )
        return schools.filter(table.grid.rows != row)
    return schools


def read_students(table: Table) -> pl.DataFrame:
    return _roster(table, "student", STUDENT_COLUMNS)


def read_applicants(table: Table) -> pl.DataFrame:
    """Return the students of a table that has a row per choice, with what their rows agree on."""
    ids = table.text("student")
    for names in (*((n,) for n in STUDENT_COLUMNS if n not in ("id", *COORDINATES)), *_PAIRS):
        _keep_if_the_students_own(table, ids, names)
    if not any(name in table for name in STUDENT_COLUMNS):
        return frame(STUDENT_COLUMNS, {"id": ids.unique(maintain_order=True)})
    rows = _attributes(table, ids, STUDENT_COLUMNS)
    return rows.group_by("id", maintain_order=True).agg(pl.all().drop_nulls().first())


def _keep_if_the_students_own(table: Table, ids: pl.Series, names: tuple[str, ...]) -> None:
    """A column that varies within a student describes the school or the application."""
    is_stated, is_own = any(name in table.stated for name in names), True
    for position in sorted(table.positions_of(names)):
        cells = pl.DataFrame({"id": ids, "cell": table.grid.cells.to_series(position)})
        first = pl.col("cell").drop_nulls().first().over("id")
        differs = cells.select(pl.col("cell") != first).to_series()
        is_own &= not differs.any()
        if is_stated:
            detail = "This describes the student, but an earlier row of theirs has another value."
            table.complain(differs, table.grid.headers[position], detail)
    if not is_stated and not (is_own and all(name in table for name in names)):
        for name in names:
            table.columns.pop(name, None)


def _roster(table: Table, key: str, schema: dict[str, Any]) -> pl.DataFrame:
    ids = table.text(key, required=True)
    table.complain(
        ~ids.is_first_distinct() & ids.is_not_null(),
        table.header_of(key),
        lambda i: (
            f"The {key} {quoted(ids[i])} is repeated;"
            f" it first stands in row {table.grid.rows[ids.index_of(ids[i]) or 0]}."
        ),
    )
    return _attributes(table, ids, schema)


def _attributes(table: Table, ids: pl.Series, schema: dict[str, Any]) -> pl.DataFrame:
    columns = {"id": ids}
    for name in schema:
        if name in table and name in _BOUNDS:
            whole, required = schema[name] == pl.Int64, name == "capacity"
            columns[name] = table.number(table.columns[name][0], _BOUNDS[name], whole, required)
        elif name == "tags" and name in table:
            tags = table.text(name).str.extract_all(r"[^;,|\s]([^;,|]*[^;,|\s])?")
            columns[name] = tags
        elif name == "assigned" and name in table:
            columns[name] = table.text(name).fill_null("")
        elif name in table:
            columns[name] = table.text(name)
    for pair in _PAIRS:
        given = [name for name in pair if name in table]
        if len(given) == 1:
            table.require(*pair)
        elif given:
            one, other = (table.grid.cells.to_series(table.columns[name][0]) for name in pair)
            detail = f"Give both {pair[0]} and {pair[1]}, or neither."
            table.complain(one.is_null() != other.is_null(), table.header_of(pair[0]), detail)
    return frame(schema, columns)

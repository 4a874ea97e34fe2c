"""The tables of schools and of students."""

from typing import Any

import polars as pl

from app.errors import quoted
from app.intake.draft import SCHOOL_COLUMNS, STUDENT_COLUMNS, frame
from app.intake.table import Table
from app.schemas.fields import LARGEST_NUMBER
from solver.rules import MOST_SEATS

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
}


def read_schools(table: Table) -> pl.DataFrame:
    schools = _roster(table, "school", SCHOOL_COLUMNS)
    others, last = schools[:-1], schools.row(-1, named=True)
    is_total = (last["id"] or "").casefold().rstrip(":") in ("total", "totals", "sum")
    if is_total and len(others) and last["capacity"] == others["capacity"].sum():
        table.findings.warnings.append("The schools table's last row is a total, and was left out.")
        return others
    return schools


def read_students(table: Table) -> pl.DataFrame:
    return _roster(table, "student", STUDENT_COLUMNS)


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
    columns = {"id": ids}
    for name in schema:
        if name in table and name in _BOUNDS:
            whole, required = schema[name] == pl.Int64, name == "capacity"
            columns[name] = table.number(table.columns[name][0], _BOUNDS[name], whole, required)
        elif name in table:
            columns[name] = table.text(name)
    for pair in (("x", "y"), ("latitude", "longitude")):
        given = [name for name in pair if name in table]
        if len(given) == 1:
            table.require(*pair)
        elif given:
            one, other = (table.grid.cells.to_series(table.columns[name][0]) for name in pair)
            detail = f"Give both {pair[0]} and {pair[1]}, or neither."
            table.complain(one.is_null() != other.is_null(), table.header_of(pair[0]), detail)
    return frame(schema, columns)

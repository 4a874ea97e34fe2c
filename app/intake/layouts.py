"""Applications in any layout, brought to one row per option.

The result has `index` (the table's row), `student`, `school` and `header` (the school's column),
and may have `rank`, `utility`, and `key 0`, `key 1`, … for the priority or score.
"""

import json
from collections.abc import Collection
from dataclasses import dataclass

import polars as pl

from app.errors import counted, quoted, suggestion
from app.instance import PriorityKind
from app.intake.columns import NUMBERED
from app.intake.grid import normal
from app.intake.table import Table
from app.intake.workbook import EXACT
from solver.model.rules import MOST_SEATS


@dataclass(frozen=True)
class Options:
    rows: pl.DataFrame
    priority_kind: PriorityKind | None


def settle_layout(table: Table, schools: Collection[str]) -> None:
    """Decide the layout from the headers, and check that its columns are there."""
    headers, names = table.grid.headers, {normal(school) for school in schools}
    if table.name == "applications" and "school" in table:
        table.layout = "row_per_choice"
    elif table.name == "applications" and _numbers_of(table, "choice"):
        table.layout = "row_per_student"
    elif table.name != "applications" or any(normal(header) in names for header in headers[1:]):
        table.layout = "students_by_schools"
        if "student" not in table and normal(headers[0]) not in names:
            table.columns["student"] = [0]
        for column, positions in list(table.columns.items()):
            if column != "student" and headers[positions[0]] in schools:
                del table.columns[column]  # a school that is called "x", say
    else:
        table.layout = "row_per_choice"
        table.require("school")
    table.require("student")
    if table.name != "applications":
        return
    if table.settings.cells and table.layout != "students_by_schools":
        detail = "'cells' applies only to applications given as a students × schools table."
        table.findings.add(detail, "settings", "cells")
    kinds = [kind for kind in ("priority", "score") if kind in table or _numbers_of(table, kind)]
    if len(kinds) > 1:
        table.header_fault(
            "There are both priorities and scores. Leave one out, or map it to null in"
            " settings.columns.applications.",
            "score",
        )
    if table.layout == "row_per_choice":
        _settle_preferences(table)
        _check_that_ids_are_students(table)
    for kind in kinds if table.layout != "row_per_student" else []:
        if kind not in table:
            numbered = [table.header_of(f"{kind} {k}") for k in _numbers_of(table, kind)]
            table.header_fault(
                f"Say in settings.columns.applications which columns make the {kind}, and in what"
                f" order, as in {json.dumps({kind: numbered}, ensure_ascii=False)}.",
                numbered[0],
            )


def _settle_preferences(table: Table) -> None:
    kind = table.settings.demand.kind
    if "rank" in table and "utility" in table:
        if kind is None:
            table.header_fault(
                "There are both ranks and utilities. Set settings.demand.kind to 'ranked_lists' or"
                " 'random_utility' to say which count.",
                table.header_of("utility"),
            )
        del table.columns["rank" if kind == "random_utility" else "utility"]
    elif "utility" not in table and kind != "distance":
        table.require("utility" if kind == "random_utility" else "rank")


def _check_that_ids_are_students(table: Table) -> None:
    if "student" not in table or "student" in table.stated or not table.unmapped():
        return
    header, ids = table.header_of("student"), table.grid.cells[:, table.columns["student"][0]]
    if normal(header) == "id" and ids.n_unique() == len(ids) > 1:
        table.header_fault(
            "No two rows have the same id, so it may number the rows. Say in"
            " settings.columns.applications which column is the student.",
            header,
        )


def read_options(table: Table, schools: Collection[str]) -> Options:
    base = pl.DataFrame({"student": table.text("student", required=True)}).with_row_index()
    if table.layout == "row_per_choice":
        return _row_per_choice(table, base)
    if table.layout == "row_per_student":
        return _row_per_student(table, base)
    return _students_by_schools(table, base, schools)


def _numbers_of(table: Table, kind: str) -> list[int]:
    found = (NUMBERED.fullmatch(normal(column)) for column in table.columns)
    return sorted(int(each[2]) for each in found if each and each[1] == kind)


def _priority_kind(table: Table) -> PriorityKind | None:
    """A column that is wholly empty, as in the template, gives no priorities."""
    for column, positions in table.columns.items():
        filled = any(table.grid.cells.to_series(at).count() for at in positions)
        if filled and column.startswith(("priority", "score")):
            return "priority" if column.startswith("priority") else "score"
    return None


def _needed(table: Table, column: str, school: pl.Series) -> None:
    for position in table.columns[column]:
        empty = table.grid.cells.to_series(position).is_null() & school.is_not_null()
        table.complain(empty, table.grid.headers[position], "The cell is empty.")


def _keys(keys: list[pl.Series]) -> dict[str, pl.Series]:
    return {f"key {i}": key for i, key in enumerate(keys)}


def _row_per_choice(table: Table, base: pl.DataFrame) -> Options:
    school, kind = table.text("school"), _priority_kind(table)
    columns = _keys(table.sort_keys(kind)) if kind else {}
    if "rank" in table:
        columns["rank"] = table.number(table.columns["rank"][0], (1, MOST_SEATS), whole=True)
    if "utility" in table:
        columns["utility"] = table.number(table.columns["utility"][0])
    for name in ("rank", "utility", kind):
        if name and name in table:
            _needed(table, name, school)
            if name in columns:  # a row with a student alone stands for an empty list
                lost = school.is_null() & columns[name].is_not_null()
                table.complain(lost, table.header_of("school"), "The cell is empty.")
    rows = base.with_columns(school=school, header=pl.lit(table.header_of("school")), **columns)
    return Options(rows.filter(school.is_not_null()), kind)


def _row_per_student(table: Table, base: pl.DataFrame) -> Options:
    kind, parts = _priority_kind(table), []
    shared = _keys(table.sort_keys(kind)) if kind and kind in table else None
    any_choice = base["student"].clear(table.height)
    for number in _numbers_of(table, "choice"):
        school = table.text(f"choice {number}")
        own = [f"{kind} {number}"] if kind and shared is None else []
        own += [f"utility {number}"] if _numbers_of(table, "utility") else []
        if missing := [column for column in own if column not in table]:
            table.require(*missing)
            continue
        columns = dict(shared or {})
        for column in own:
            _needed(table, column, school)
            if column.startswith("utility"):
                columns["utility"] = table.number(table.columns[column][0])
            else:
                columns |= _keys(table.sort_keys(column))
        if "utility" not in columns:
            columns["rank"] = pl.repeat(number, table.height, dtype=pl.Int64, eager=True)
        header = pl.lit(table.header_of(f"choice {number}"))
        part = base.with_columns(school=school, header=header, **columns)
        parts.append(part.filter(school.is_not_null()))
        any_choice = any_choice.fill_null(school)
    if kind and shared:
        _needed(table, kind, any_choice)
    if len({tuple(part.columns) for part in parts}) > 1:
        table.header_fault("Each choice's priority must be made of the same number of columns.")
    table.findings.raise_any()
    return Options(pl.concat(parts), kind)


def _students_by_schools(table: Table, base: pl.DataFrame, schools: Collection[str]) -> Options:
    meaning = table.settings.cells or "utility"
    name = "key 0" if table.name != "applications" or meaning == "score" else meaning
    parts, seen = [], set[str]()
    for position in table.unmapped():
        header = table.grid.headers[position]
        school = _school_named(table, header, position, schools)
        if school in seen:
            table.header_fault("Two columns have this header.", header)
        if school is not None:
            seen.add(school)
            if name == "rank":
                values = table.number(position, (1, MOST_SEATS), whole=True)
            else:
                values = table.number(position)
            part = base.with_columns(
                values.alias(name), school=pl.lit(school), header=pl.lit(header)
            )
            parts.append(part.filter(values.is_not_null()))
    if not parts:
        table.header_fault("No column is headed by a school's id.")
    table.findings.raise_any()
    rows = pl.concat(parts)
    if table.name != "applications":
        return Options(rows, "score" if table.name == "scores" else "priority")
    if table.settings.cells is None:
        _check_that_cells_are_utilities(table, rows)
    if meaning == "score":
        if table.settings.demand.kind != "distance":
            detail = (
                "Scores give the schools' order, not what students want. Send them as the file"
                " 'scores' beside the applications, or set demand.kind to 'distance'."
            )
            table.findings.add(detail, "settings", "cells")
        return Options(rows, "score")
    if kind := _priority_kind(table):
        _needed(table, kind, base["student"])
        keys = _keys([key.gather(rows["index"]) for key in table.sort_keys(kind)])
        rows = rows.with_columns(**keys)
    return Options(rows, kind)


def _school_named(table: Table, header: str, position: int, schools: Collection[str]) -> str | None:
    """Return the school that heads a column. A column of text under another header is an extra."""
    school = header.removeprefix(EXACT)
    if school in schools:
        return school
    alike = [each for each in schools if normal(each) == normal(school)]
    if len(alike) == 1:
        return alike[0]
    cells = table.grid.cells.to_series(position)
    numeric = cells.str.contains(r"^\x01?[-+−]?[\d.,]+$").any()
    if header and numeric and table.settings.unknown_schools == "error":
        table.header_fault(
            f"Unknown school {quoted(school)}.{suggestion(school, schools)} To leave such columns"
            " out, set settings.unknown_schools to 'drop'.",
            header,
        )
    return None


def _check_that_cells_are_utilities(table: Table, rows: pl.DataFrame) -> None:
    value = pl.col("utility")
    counts_up = (value.sort() == pl.int_range(1, pl.len() + 1)).all()
    like_ranks = rows.filter(value != 0).group_by("index").agg(counts_up)["utility"]
    if like_ranks.sum() > 0.8 * len(like_ranks):
        table.header_fault(
            f"The cells of {counted(int(like_ranks.sum()), 'student')} run 1, 2, 3, …, so they may"
            " be ranks or utilities. Set settings.cells to 'rank' or 'utility'."
        )
    table.findings.warnings.append(
        "The cells of the students × schools table were read as utilities: higher is better, and"
        " an empty cell is no option. Set settings.cells if they are ranks or scores."
    )

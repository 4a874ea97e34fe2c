"""Any layout, brought to one row per option.

The rows have `index` (the table's row), `school` (as spelled), `position` (the column that names
it), and at most one of `rank`, `utility`, `rating` and `key` (the schools' order). With a row per
student they also have `choice`, the number of its column.
"""

import polars as pl

from app.intake.records.meaning import cells_meaning, check_cells_apply
from app.intake.roles.directory import Directory
from app.intake.roles.holders import separator_of, split
from app.intake.tables.table import Table, mapped
from app.intake.words.cells import is_figure, is_nothing, rank_in_words
from solver.model.rules import MOST_SEATS


def read_options(table: Table, directory: Directory) -> pl.DataFrame:
    if table.layout == "students_by_schools":
        return _students_by_schools(table)
    if table.layout == "row_per_choice":
        rows = _row_per_choice(table, directory)
    elif table.layout == "row_per_student":
        rows = _row_per_student(table, directory)
    else:
        rows = _list_in_one_cell(table, directory)
    if table.name == "applications" and check_cells_apply(table, "utility" in rows):
        return rows.rename({"utility": "rating"})
    return rows


def _part(school: pl.Series | str, position: int, height: int) -> pl.DataFrame:
    index = pl.int_range(height, dtype=pl.UInt32)
    return pl.select(index=index, school=pl.lit(school), position=pl.lit(position, pl.UInt32))


def _schools(table: Table, column: str, directory: Directory) -> pl.Series:
    """Return a column's cells, with N/A and its like made empty."""
    cells = table.text(column)
    strange = set(cells.drop_nulls().unique()) - directory.ids
    none = [cell for cell in strange if _is_no_school(cell, directory)]
    if not none:
        return cells
    said = "Cells such as N/A or 0 in place of a school were read as no choice."
    table.notes.understood += [said] * (said not in table.notes.understood)
    return cells.set(cells.is_in(none).fill_null(False), None)


def _is_no_school(cell: str, directory: Directory) -> bool:
    return (is_nothing(cell) or cell in ("0", "0.0", "0_0")) and not directory.find(cell)


def _ranks(table: Table, position: int) -> pl.Series:
    def as_figure(cell: str) -> str:
        return cell if is_figure(cell) or (rank := rank_in_words(cell)) is None else str(rank)

    cells = table.cells(position)
    if cells.cast(pl.Int64, strict=False).null_count() > cells.null_count():
        cells = mapped(cells, as_figure, pl.String)
    return table.number(position, (0, MOST_SEATS), whole=True, cells=cells)


def _needed(table: Table, column: str, values: pl.Series, school: pl.Series) -> pl.Series:
    """A rank may say N/A for a school that is not wanted, but a utility must be a number."""
    position = table.columns[column][0]
    cells = table.grid.cells.to_series(position)
    empty = cells.is_null()
    if column.startswith("utility") and values.null_count() > cells.null_count():
        empty |= mapped(cells.set(values.is_not_null(), None), is_nothing, pl.Boolean)
    detail = "The cell is empty, or holds no number."
    table.complain("missing_value", empty & school.is_not_null(), position, detail)
    return values


def _row_per_choice(table: Table, directory: Directory) -> pl.DataFrame:
    school, position = _schools(table, "school", directory), table.columns["school"][0]
    rows = _part(school, position, table.height)
    names = ["rank", "utility", "rating"] if table.name == "applications" else ["priority", "score"]
    for name in filter(table.__contains__, names):
        at = table.columns[name][0]
        values = _ranks(table, at) if name == "rank" else table.number(at)
        # A row with a student alone stands for an empty list.
        lost = table.grid.cells.to_series(position).is_null() & values.is_not_null()
        table.complain("missing_value", lost, position, "The cell is empty.")
        values = values if name == "rating" else _needed(table, name, values, school)
        rows = rows.with_columns(values.alias(name if table.name == "applications" else "key"))
    return rows.drop_nulls()


def _row_per_student(table: Table, directory: Directory) -> pl.DataFrame:
    parts, numbers = [], table.numbers_of("choice")
    has_utilities = bool(table.numbers_of("utility"))
    if has_utilities:
        table.require(*(f"utility {number}" for number in numbers))
        table.notes.raise_any()
    for rank, number in enumerate(numbers, 1):
        school = _schools(table, f"choice {number}", directory)
        part = _part(school, table.columns[f"choice {number}"][0], table.height)
        if has_utilities:
            name = f"utility {number}"
            values = _needed(table, name, table.number(table.columns[name][0]), school)
            part = part.with_columns(utility=values)
        else:
            part = part.with_columns(rank=pl.lit(rank, pl.Int64))
        parts.append(part.with_columns(choice=number).drop_nulls())
    return _with_ties(pl.concat(parts), directory)


def _with_ties(rows: pl.DataFrame, directory: Directory) -> pl.DataFrame:
    """Several schools in the cell of one choice share its rank."""
    ties = {}
    for cell in set(rows["school"].unique()) - directory.ids:
        splits = (split(cell, mark, directory) for mark in ";,/|=\n" if mark in cell)
        whole = next((each for each in splits if each and all(map(directory.find, each))), None)
        if whole and not directory.find(cell):
            ties[cell] = "\0".join(whole)
    if not ties:
        return rows
    return rows.with_columns(pl.col("school").replace(ties).str.split("\0")).explode("school")


def _list_in_one_cell(table: Table, directory: Directory) -> pl.DataFrame:
    column = table["choices"]
    separator, cells = separator_of(column, directory) or ";", table.cells(column.position)

    def schools(cell: str) -> str:
        pieces = split(cell, separator, directory)
        return "\0".join(piece for piece in pieces if not _is_no_school(piece, directory))

    lists = mapped(cells, schools, pl.String).replace("", None).str.split("\0")
    rows = _part(lists, column.position, table.height).drop_nulls().explode("school")
    return rows.with_columns(rank=pl.int_range(1, pl.len() + 1).over("index"))


def _students_by_schools(table: Table) -> pl.DataFrame:
    in_words = any(table.grid.columns[at].has_rank_words for at in list(table.headed)[:30])
    parts = []
    for position, school in table.headed.items():
        as_ranks = in_words or (table.settings.cells == "rank" and table.name == "applications")
        values = _ranks(table, position) if as_ranks else table.number(position)
        part = _part(school, position, table.height).with_columns(value=values.cast(pl.Float64))
        parts.append(part.drop_nulls())
    table.notes.raise_any()
    rows = pl.concat(parts)
    meaning = cells_meaning(table, rows, in_words) if table.name == "applications" else "score"
    return rows.rename({"value": "key" if meaning == "score" else meaning})

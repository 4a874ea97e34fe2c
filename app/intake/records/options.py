"""Any layout, brought to one row per option.

The rows have `index` (the table's row), `school` (as spelled), `position` (the column that names
it), and at most one of `rank`, `utility`, `rating` and `key` (the schools' order). With a row per
student they also have `choice`, the number of its column.
"""

from itertools import groupby
from operator import itemgetter

import polars as pl

from app.intake.records.meaning import cells_meaning, check_cells_apply
from app.intake.records.wording import Wording, figures_at, wording_of
from app.intake.roles.directory import Directory
from app.intake.roles.lists import ranked, separator_of, tied
from app.intake.tables.table import ANY_NUMBER, Table, mapped
from app.intake.words.cells import is_figure, is_nothing, rank_in_words
from app.intake.words.vocabulary import Topic
from solver.model.rules import MOST_SEATS

_UNANSWERED = "-99"  # as surveys export it


def read_options(table: Table, directory: Directory) -> pl.DataFrame:
    if table.layout == "students_by_schools":
        return _students_by_schools(table, directory)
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
        if name == "rating":
            cells = figures_at(table, at, wording_of(table, {at: None}, directory))
            values = table.number(at, cells=cells)
        else:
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
    strange = (cell for cell in rows["school"].unique() if not directory.find(cell))
    ties = {cell: "\0".join(schools) for cell in strange if (schools := tied(cell, directory))}
    if not ties:
        return rows
    return rows.with_columns(pl.col("school").replace(ties).str.split("\0")).explode("school")


def _list_in_one_cell(table: Table, directory: Directory) -> pl.DataFrame:
    column = table["choices"]
    separator, cells = separator_of(column, directory) or ";", table.cells(column.position)

    def schools(cell: str) -> str:
        entries = sorted(ranked(cell, separator, directory), key=itemgetter(1))
        kept = [entry for entry in entries if not _is_no_school(entry[0], directory)]
        places = groupby(kept, key=itemgetter(1))
        return "\0".join("=".join(school for school, _ in place) for _, place in places)

    lists = mapped(cells, schools, pl.String).replace("", None).str.split("\0")
    rows = _part(lists, column.position, table.height).drop_nulls().explode("school")
    return _with_ties(
        rows.with_columns(rank=pl.int_range(1, pl.len() + 1).over("index")), directory
    )


def _students_by_schools(table: Table, directory: Directory) -> pl.DataFrame:
    of_wishes, parts = table.name == "applications", []
    wording = wording_of(table, table.headed, directory) if of_wishes else Wording({}, None)
    as_ranks = of_wishes and (table.settings.cells or wording.meaning) == "rank"
    for position, school in table.headed.items():
        cells = figures_at(table, position, wording)
        if as_ranks or table.question.has(Topic.RANK):
            cells = cells.replace(_UNANSWERED, None)
        bounds = (0, MOST_SEATS) if as_ranks else ANY_NUMBER
        values = table.number(position, bounds, whole=as_ranks, cells=cells)
        part = _part(school, position, table.height).with_columns(value=values.cast(pl.Float64))
        parts.append(part.drop_nulls())
    table.notes.raise_any()
    rows = pl.concat(parts)
    meaning = cells_meaning(table, rows, wording) if of_wishes else "score"
    return rows.rename({"value": "key" if meaning == "score" else meaning})

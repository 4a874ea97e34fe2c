"""Check the options against the rosters, mend what has one clear mending, and make the draft."""

from collections.abc import Callable
from typing import Any

import polars as pl

from app.errors import counted, quoted, suggestion
from app.intake.draft import Draft
from app.intake.layouts import Options
from app.intake.table import Table


def _complain(
    table: Table, wrong: pl.DataFrame, detail: Callable[[dict[str, Any]], str], column: str = ""
) -> None:
    faults = (
        table.grid.fault(detail(row), table.grid.rows[row["index"]], column or row["header"])
        for row in wrong.sort("index").head(20).iter_rows(named=True)
    )
    table.findings.extend(faults, len(wrong))


def known_schools_only(table: Table, rows: pl.DataFrame, schools: pl.Series) -> pl.DataFrame:
    known = rows["school"].is_in(schools.implode())
    unknown = rows.filter(~known)
    if table.settings.unknown_schools == "error":
        ids = schools.drop_nulls().to_list()
        _complain(
            table,
            unknown,
            lambda row: (
                f"Unknown school {quoted(row['school'])}.{suggestion(row['school'], ids)} To leave"
                " such applications out, set settings.unknown_schools to 'drop'."
            ),
        )
    elif len(unknown):
        table.findings.warnings.append(
            f"Dropped {counted(len(unknown), 'application')} to"
            f" {counted(unknown['school'].n_unique(), 'unknown school')}."
        )
    return rows.filter(known)


def check_students(table: Table, applicants: pl.Series, roster: pl.Series) -> None:
    unknown = applicants.is_first_distinct() & ~applicants.is_in(roster.implode())
    table.complain(
        unknown,
        table.header_of("student"),
        lambda i: (
            f"The student {quoted(applicants[i])} is not in the students table."
            f"{suggestion(applicants[i], roster.drop_nulls().to_list())}"
        ),
    )


def mended(table: Table, rows: pl.DataFrame) -> pl.DataFrame:
    """Return the rows in each student's order, with each school once, at its best place."""
    rows = rows.drop_nulls()  # unreadable cells, which have their faults already
    order = [name for name in rows.columns if name in ("rank", "utility")]
    order += [name for name in rows.columns if name.startswith("key")]
    rows = rows.sort("student", *order, descending=[False, *(name == "utility" for name in order)])
    first = rows.select(pl.struct("student", "school").is_first_distinct()).to_series()
    if repeats := len(rows) - int(first.sum()):
        table.findings.warnings.append(
            f"Mended {counted(repeats, 'case')} of a school repeated in a student's list, by"
            " keeping its best place."
        )
    if "rank" in rows:
        _check_ranks(table, rows, rows.filter(first))
    return rows.filter(first)


def _check_ranks(table: Table, rows: pl.DataFrame, distinct: pl.DataFrame) -> None:
    same_student, rank = pl.col("student") == pl.col("student").shift(), pl.col("rank")
    _complain(
        table,
        distinct.filter(same_student & (rank == rank.shift())),
        lambda row: f"The student {quoted(row['student'])} has two schools at rank {row['rank']}.",
        table.header_of("rank") if "rank" in table else "",
    )
    gaps = rows.filter(rank > pl.when(same_student).then(rank.shift()).otherwise(0) + 1)
    if len(gaps):
        table.findings.warnings.append(
            f"Mended {counted(len(gaps), 'gap')} in the ranks, by moving later choices up."
        )


def with_priorities(table: Table, options: Options, separate: Options, name: str) -> Options:
    """Take the priorities from a students × schools table of their own."""
    if options.priority_kind:
        table.header_fault(f"It has priorities or scores, and so has the table '{name}'. Keep one.")
        return options
    keys = separate.rows.select("student", "school", "key 0")
    rows = options.rows.join(keys, ["student", "school"], how="left", maintain_order="left")
    _complain(
        table,
        rows.filter(pl.col("key 0").is_null()),
        lambda row: (
            f"The table '{name}' has no cell for {quoted(row['student'])}"
            f" at {quoted(row['school'])}."
        ),
    )
    return Options(rows, separate.priority_kind)


def with_one_key(table: Table, options: Options) -> Options:
    """Leave one number per option: the file's own where there is one, so that cutoffs show it."""
    rows, kind = options.rows, options.priority_kind
    keys = [name for name in rows.columns if name.startswith("key")]
    if len(keys) > 1:
        rank = pl.struct(keys).rank("dense", descending=kind == "score")
        return Options(rows.with_columns(rank.alias("key 0")), "combined")
    if keys and table.descending:
        return Options(rows.with_columns(-pl.col("key 0")), "score")
    return options


def draft_of(schools: pl.DataFrame, students: pl.DataFrame, options: Options) -> Draft:
    rows = options.rows
    student, school = (
        rows[name].cast(pl.Enum(table["id"])).to_physical().cast(pl.Int64).to_numpy()
        for name, table in (("student", students), ("school", schools))
    )
    for name in ("current_school", "assigned"):
        known = pl.col(name).is_in([*schools["id"], ""])
        students = students.with_columns(pl.when(known).then(name))
    if students["lottery_number"].has_nulls():
        students = students.with_columns(lottery_number=pl.lit(None, pl.Float64))
    draft = Draft(schools, students, student, school, options.priority_kind)
    if "key 0" in rows:
        draft.priority = rows["key 0"].cast(pl.Float64).to_numpy()
    if "utility" in rows:
        draft.utility = rows["utility"].to_numpy()
    return draft

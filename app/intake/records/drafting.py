"""From tables whose columns have their roles to a draft."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from app.intake.assembly.draft import Draft, check_size
from app.intake.records import keys, lists
from app.intake.records.options import read_options
from app.intake.records.priorities import with_priorities
from app.intake.records.repeats import settled_ids
from app.intake.records.rosters import read_applicants, read_students
from app.intake.records.schools import with_ids
from app.intake.records.students import with_roster
from app.intake.roles.directory import Directory
from app.intake.tables.table import Table
from app.settings import Limits
from solver.runtime.arrays import Floats


@dataclass(frozen=True)
class Tables:
    options: Table | None  # the applications; with the distance model, maybe the schools' order
    order: Table | None  # scores or priorities
    roster: Table | None


def draft_of(schools: pl.DataFrame, tables: Tables, directory: Directory, limits: Limits) -> Draft:
    source, roster = tables.options, tables.roster
    listed = read_students(roster, directory) if roster else pl.DataFrame()
    if source is None:
        return Draft(schools, listed, np.zeros(0, np.int64), np.zeros(0, np.int64))
    rows = read_options(source, directory)
    check_size(limits, options=len(rows))
    spelled = student_ids(source)
    ids = settled_ids(source, spelled, rows)
    students = read_applicants(source, ids, directory)
    students = students.with_columns(spelled=spelled.gather(students["index"]))
    rows = with_ids(source, rows.filter(ids.is_not_null().gather(rows["index"])), directory)
    if roster:
        students = with_roster(source, roster, students, listed)
    if rows.is_empty() and not source.notes.count:
        source.notes.close()
        source.header_fault(
            "no_applications", "No application is to a school of the schools table."
        )
    source.notes.raise_any()
    applying = students.with_row_index("number").drop_nulls("index")
    applicant = _positions(ids.gather(rows["index"]), ids.gather(applying["index"]))
    rows = rows.with_columns(student=applying["number"].cast(pl.Int64).gather(applicant))
    if "entry" in students:
        rows = rows.with_columns(entry=students["entry"].gather(rows["student"]))
    if source.layout == "row_per_choice" and not {"rank", "utility", "rating", "key"} & {
        *rows.columns
    }:
        rows = rows.with_columns(rank=pl.int_range(1, pl.len() + 1).over("student"))
    rows = lists.as_ranks(rows, source.notes)
    given = rows.columns
    rows, kind, current = with_priorities(rows, students, source, tables.order, roster, directory)
    for table, at in ((source, "index"), (roster, "entry")):
        if table and (numbers := keys.lottery_numbers(table, rows[at])) is not None:
            if table.layout == "row_per_choice":
                rows = rows.with_columns(lottery=numbers.gather(rows[at]))
            else:
                students = students.with_columns(lottery_number=numbers.gather(students[at]))
            break
    source.notes.raise_any()
    rows = lists.in_order(rows, students["id"], source.notes)

    def floats(name: str) -> Floats | None:
        return rows[name].cast(pl.Float64).to_numpy() if name in rows else None

    return Draft(
        schools,
        students.with_columns(pl.col("current_school").replace("", None)),
        student=rows["student"].to_numpy(),
        school=_positions(rows["school"], schools["id"]).to_numpy(),
        priority_kind=kind,
        priority_described=not tables.order and "key" not in given,
        priority=floats("key"),
        lottery_number=floats("lottery"),
        current_priority=None if current is None else current.cast(pl.Float64).to_numpy(),
        utility=floats("utility"),
        may_be_ratings=True,
    )


def student_ids(table: Table) -> pl.Series:
    if "student" in table:
        return table.text("student", required=True)
    return "row " + table.grid.rows.cast(pl.String)


def _positions(ids: pl.Series, among: pl.Series) -> pl.Series:
    return ids.cast(pl.Enum(among)).to_physical().cast(pl.Int64)

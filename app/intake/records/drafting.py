"""From tables whose columns have their roles to a draft."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from app.errors import counted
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
    rows, students = _options_and_students(source, roster, listed, directory, limits)
    rows = lists.as_ranks(rows, source.notes)
    by_criteria = not tables.order and "key" not in rows
    rows, kind, current = with_priorities(rows, students, source, tables.order, roster, directory)
    rows, students = _with_lottery_numbers(rows, students, source, roster)
    source.notes.raise_any()
    rows = lists.in_order(rows, students["id"], source.notes)
    if idle := students["index"].count() - rows["student"].n_unique():
        source.notes.understood.append(
            f"The applications have {counted(idle, 'student')} with an empty list. They count as"
            " unassigned, unless they have a current school."
        )

    def floats(name: str) -> Floats | None:
        return rows[name].cast(pl.Float64).to_numpy() if name in rows else None

    return Draft(
        schools,
        students.with_columns(pl.col("current_school").replace("", None)),
        student=rows["student"].to_numpy(),
        school=_positions(rows["school"], schools["id"]).to_numpy(),
        priority_kind=kind,
        priority_described=by_criteria,
        priority=floats("key"),
        lottery_number=floats("lottery"),
        current_priority=None if current is None else current.cast(pl.Float64).to_numpy(),
        utility=floats("utility"),
        may_be_ratings=True,
    )


def _options_and_students(
    source: Table, roster: Table | None, listed: pl.DataFrame, directory: Directory, limits: Limits
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each option gets its `student`, a row of the students, and their `entry` in the roster."""
    rows, notes = read_options(source, directory), source.notes
    check_size(limits, options=len(rows))
    by_row = "student" not in source
    spelled = "row " + source.grid.rows.cast(pl.String) if by_row else source.text("student", True)
    ids = settled_ids(source, spelled, rows, listed["id"] if roster else None)
    students = read_applicants(source, ids, directory)
    students = students.with_columns(spelled=spelled.gather(students["index"]))
    rows = with_ids(source, rows.filter(ids.is_not_null().gather(rows["index"])), directory)
    if roster:
        students = with_roster(source, roster, students, listed)
    if rows.is_empty():
        notes.close()  # a fault or a question may explain it
        detail = "No application is to a school of the schools table."
        source.header_fault("no_applications", detail)
    notes.raise_any()
    applying = students.with_row_index("number").drop_nulls("index")
    applicant = _positions(ids.gather(rows["index"]), ids.gather(applying["index"]))
    rows = rows.with_columns(student=applying["number"].cast(pl.Int64).gather(applicant))
    if roster:
        rows = rows.with_columns(entry=students["entry"].gather(rows["student"]))
    return rows, students


def _with_lottery_numbers(
    rows: pl.DataFrame, students: pl.DataFrame, source: Table, roster: Table | None
) -> tuple[pl.DataFrame, pl.DataFrame]:
    for table, at in ((source, "index"), (roster, "entry")):
        if table and (numbers := keys.lottery_numbers(table, rows[at])) is not None:
            if table.layout == "row_per_choice":
                return rows.with_columns(lottery=numbers.gather(rows[at])), students
            return rows, students.with_columns(lottery_number=numbers.gather(students[at]))
    return rows, students


def _positions(ids: pl.Series, among: pl.Series) -> pl.Series:
    return ids.cast(pl.Enum(among)).to_physical().cast(pl.Int64)

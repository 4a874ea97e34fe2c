"""Give each option its priority: from its row, from the students table, or from a table apart."""

import polars as pl

from app.errors import quoted
from app.instance import PriorityKind
from app.intake.records.keys import option_keys
from app.intake.records.options import read_options
from app.intake.records.rosters import unique_ids
from app.intake.records.schools import with_ids
from app.intake.records.students import counterparts
from app.intake.roles.criteria import Criterion, mapped_criteria
from app.intake.roles.directory import Directory
from app.intake.roles.priority import check_direction, settle_priority
from app.intake.tables.table import Table
from app.intake.words.vocabulary import Topic


def with_priorities(
    rows: pl.DataFrame,
    students: pl.DataFrame,
    source: Table,
    order: Table | None,
    roster: Table | None,
    directory: Directory,
) -> tuple[pl.DataFrame, PriorityKind | None, pl.Series | None]:
    """Add each option's `key`. Return also its kind, and each student's at their current school."""
    if "key" in rows:
        return rows, _kind_of(source), None
    if order:
        return _with_order(rows, students, source, order, directory)
    found = [(source, each, "index") for each in settle_priority(source, directory) or []]
    asked = any(question.code == "priority" for question in source.notes.questions)
    # Distance belongs to an application, and only parts those whom the students table leaves tied.
    if roster and not asked and all(each.first.hint.has(Topic.DISTANCE) for _, each, _ in found):
        found[:0] = [(roster, each, "entry") for each in settle_priority(roster, directory) or []]
    if not found:
        return rows, None, None
    key, kind = option_keys(found, rows, directory)
    rows = rows.with_columns(key=key)
    own = all(_is_own(table, criterion) for table, criterion, _ in found)
    return rows, kind, _own_keys(rows, len(students)) if own else None


def _is_own(table: Table, criterion: Criterion) -> bool:
    """Whether it describes the student, and so holds at a school that is not on their list."""
    return table.layout != "row_per_choice" and None in criterion.columns


def _own_keys(rows: pl.DataFrame, students: int) -> pl.Series:
    keys = pl.Series(dtype=pl.Float64).clear(students)
    return keys.scatter(rows["student"], rows["key"].cast(pl.Float64))


def _with_order(
    rows: pl.DataFrame, students: pl.DataFrame, source: Table, order: Table, directory: Directory
) -> tuple[pl.DataFrame, PriorityKind, pl.Series]:
    """Take the priorities from a table of their own."""
    if mapped_criteria(source, "priority") or mapped_criteria(source, "score"):
        detail = f"It has priorities or scores, and so has the table '{order.name}'. Keep one."
        source.header_fault("conflicting_inputs", detail)
    is_long = order.layout == "row_per_choice"
    ids = order.text("student", required=True) if is_long else unique_ids(order, "student")
    cells = with_ids(order, read_options(order, directory), directory)
    cells = cells.select("school", "key", who=ids.gather(cells["index"]))
    twice = cells.select(~pl.struct("who", "school").is_first_distinct()).to_series()
    if is_long and twice.any():
        order.header_fault("repeated_id", "A student stands twice at one school.")
    source.notes.raise_any()
    known = ids.unique(maintain_order=True)
    spelled = students["spelled"].fill_null(students["id"])
    who = known.gather(counterparts(order, spelled, known))

    def keys_at(who: pl.Series, school: pl.Series) -> pl.Series:
        pairs = pl.DataFrame({"who": who, "school": school})
        return pairs.join(cells.filter(~twice), pairs.columns, "left", maintain_order="left")["key"]

    rows = rows.with_columns(key=keys_at(who.gather(rows["student"]), rows["school"]))
    lacking = rows.filter(pl.col("key").is_null()).sort("index")
    faults = (
        source.grid.fault(
            "missing_value",
            f"The table '{order.name}' has no cell for {quoted(spelled[row['student']])} at"
            f" {quoted(row['school'])}.",
            source.grid.rows[row["index"]],
            source.grid.columns[row["position"]].header,
        )
        for row in lacking.head(20).iter_rows(named=True)
    )
    source.notes.extend(faults, len(lacking))
    return rows, _kind_of(order), keys_at(who, students["current_school"])


def _kind_of(order: Table) -> PriorityKind:
    """Say whether the higher or the lower number goes first, in a table of the schools' order."""
    if not (criteria := mapped_criteria(order, "priority") + mapped_criteria(order, "score")):
        return "priority" if order.name == "priorities" else "score"
    if "priority" in order.inferred and order.name == "priorities":
        check_direction(order, criteria[0])
    return "score" if criteria[0].higher_first else "priority"

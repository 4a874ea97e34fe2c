"""Join what several tables say of the same students."""

import polars as pl

from app.errors import counted, quoted, suggestion
from app.intake.assembly.draft import STUDENT_COLUMNS
from app.intake.tables.table import Table
from app.intake.words.spelling import loose_ids


def counterparts(table: Table, ids: pl.Series, others: pl.Series) -> pl.Series:
    """Return where each id stands among the others: as typed, or else as the only one alike."""

    def found(own: pl.Series, theirs: pl.Series) -> pl.Series:
        places = pl.DataFrame({"id": theirs}).with_row_index().filter(theirs.is_unique())
        return own.to_frame("id").join(places, "id", how="left", maintain_order="left")["index"]

    def unpadded(ids: pl.Series) -> pl.Series:
        return loose_ids(ids).str.replace(r"^0+(\d+)$", "$1")

    exact = at = found(ids, others.set(~others.is_first_distinct(), None))
    for key in (loose_ids, unpadded):
        if at.has_nulls():
            at = at.fill_null(found(key(ids), key(others)))
    if near := at.count() - exact.count():
        table.notes.literal = False
        table.notes.understood.append(
            f"Between the applications and the {table.name} table, {counted(near, 'student id')}"
            " matched in spite of case, accents, spaces, leading zeros or a closing .0."
        )
    return at


def with_roster(
    source: Table, roster: Table, applicants: pl.DataFrame, listed: pl.DataFrame
) -> pl.DataFrame:
    """Return the students in the roster's order, each with their `entry` in it.

    `applicants` have their id as the file `spelled` it, which two children can share.
    """
    entry = counterparts(roster, applicants["spelled"], listed["id"])
    absent = pl.zeros(source.height, pl.Boolean, eager=True)
    spelled = source.text("student") if "student" in source else absent
    if entry.has_nulls():
        source.complain(
            "unknown_student",
            absent.scatter(applicants["index"].filter(entry.is_null()), True),
            source.columns.get("student", [0])[0],
            lambda i: (
                f"The student {quoted(spelled[i])} is not in the students table."
                f"{suggestion(str(spelled[i]), listed['id'].drop_nulls().to_list())}"
            ),
        )
    source.notes.raise_any()
    theirs = applicants.with_columns(entry=entry)
    both = listed.with_row_index("entry").join(
        theirs, "entry", how="left", suffix=" too", maintain_order="left_right"
    )
    if idle := both["index"].null_count():
        source.notes.warn(
            "students_without_lists",
            f"The students table has {counted(idle, 'student')} with no application. They count as"
            " unassigned, unless they have a current school.",
        )
    names = [name for name in STUDENT_COLUMNS if name != "id"]
    if both.select(pl.any_horizontal(pl.col(n) != pl.col(f"{n} too") for n in names).any()).item():
        source.notes.warn(
            "tables_disagree",
            "The students table and the applications disagree on some students' group, area or"
            " other columns. The students table was used.",
        )
    return both.select(
        pl.when(pl.col("entry").is_unique()).then("id").otherwise("id too").alias("id"),
        *(pl.coalesce(name, f"{name} too") for name in names),
        "entry",
        "index",
        "spelled",
    )

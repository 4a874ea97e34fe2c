"""Which column is the student."""

from collections.abc import Sequence

import polars as pl

from app.intake.roles.attributes import check_against_its_id
from app.intake.roles.ranks import counted_by
from app.intake.tables.column import SAMPLE, Column
from app.intake.tables.table import Table
from app.intake.words.spelling import loose_ids, normal
from app.intake.words.vocabulary import Topic

_PERSONAL = Topic.STUDENT, Topic.ID, Topic.NAME, Topic.EMAIL, Topic.RESPONSE, Topic.PARENT


def settle_student(table: Table) -> None:
    """Where no column tells them apart, the rows of a table of whole lists are the students."""
    is_long = table.layout == "row_per_choice"
    if "student" in table.stated or check_against_its_id(table, "student"):
        return
    if "student" in table and not (is_long and _numbers_the_rows(table)):
        return
    free = [c for c in table.free()[:200] if c.position not in table.headed]
    table.notes.literal &= bool(table.headed)  # beside schools, the first column needs no name
    if table.notes.literal and free[:1] == table.grid.columns[:1] and not free[0].is_moment:
        table.columns["student"] = [0]
    else:
        table.infer("student", *(_of_rows(table, free) if is_long else _of_lists(table, free)))


def _numbers_the_rows(table: Table) -> bool:
    ids = table["student"]
    return normal(ids.header) == "id" and ids.is_unique and table.height > 1 and bool(table.free())


def _of_rows(table: Table, free: list[Column]) -> list[Column]:
    school = [table.grid.columns[at] for at in table.columns.get("school", [])]
    complete = [c for c in free if not c.is_moment and not c.cells.has_nulls()]
    if found := next(filter(None, _by_hints(complete)[:2]), None):
        return found
    counted = counted_by(table, table["rank"], school) if "rank" in table else None
    hinted = next(filter(None, _by_hints(complete)), [])
    if counted in complete and counted and not (hinted and hinted[0].distinct == counted.distinct):
        return [counted]
    if "student" in table:
        return []
    return hinted or [column for column in complete if not column.hint.topics][:1]


def _of_lists(table: Table, free: list[Column]) -> list[Column]:
    complete = [c for c in free if not c.is_moment and not c.cells.has_nulls()]
    for found in _by_hints(complete):
        distinct = pl.DataFrame([c.cells for c in found]).n_unique() if found else 0
        if found and (
            2 * distinct >= len(found[0].cells) or (found[0].hint.plain and distinct > 1)
        ):
            return found
    varied = [c for c in complete if 2 * c.distinct > len(c.cells)]
    bare = [c for c in varied if not c.hint.topics or (c.hint.has(Topic.STUDENT) and c.is_unique)]
    return [c for c in bare if c.position == 0 or (c.is_unique and not c.is_yes_no)][:1]


def _by_hints(columns: list[Column]) -> list[list[Column]]:
    """Return the candidates, the surest first. A name may take several columns."""
    own = [c for c in columns if c.hint.within(*_PERSONAL) and not c.hint.has(Topic.PARENT)]
    own.sort(key=lambda column: (not column.hint.plain, -column.distinct))
    return [
        student_ids(own)[:1],
        [c for c in own if c.hint.says(Topic.STUDENT)][:1],
        [c for c in own if is_general_id(c)][:1],
        names(columns),
        [c for c in columns if c.is_email][:1],
        [
            c
            for c in columns
            if c.hint.has(*_PERSONAL) and c.hint.within(*_PERSONAL) and c.is_unique
        ][:1],
    ]


def student_ids(columns: Sequence[Column]) -> list[Column]:
    return [c for c in columns if c.hint.topics == {Topic.STUDENT, Topic.ID}]


def is_general_id(column: Column) -> bool:
    """Whether it may number the responses as well as the children."""
    hint = column.hint
    return column.label in ("#", "Nº", "N°") or any(
        hint.says(topic, Topic.ID, Topic.RESPONSE) for topic in (Topic.ID, Topic.RESPONSE)
    )


def names(columns: Sequence[Column]) -> list[Column]:
    """Prefer those that say whose name they hold, since a form records its sender's too."""
    named = [
        c for c in columns if c.hint.has(Topic.NAME) and c.hint.within(Topic.NAME, Topic.STUDENT)
    ]
    return ([c for c in named if c.hint.has(Topic.STUDENT)] or [c for c in named if c.hint.plain])[
        :3
    ]


def column_of(ids: pl.Series, columns: Sequence[Column]) -> Column | None:
    """Return the column that has most of these students."""
    wanted = loose_ids(ids.drop_nulls().gather_every(len(ids) // SAMPLE + 1)).str.strip_chars_start(
        "0"
    )

    def merit(column: Column) -> tuple[float, bool]:
        known = loose_ids(column.cells).str.strip_chars_start("0").implode()
        return int(wanted.is_in(known).sum()) / max(len(wanted), 1), column.hint.has(*_PERSONAL)

    merits = {column: merit(column) for column in columns[:12]}
    best = max(merits, key=merits.__getitem__)
    return best if merits[best][0] > 0.5 else None


def settle_roster(table: Table, applicants: pl.Series) -> None:
    """In the students table, the student is the column that has the applicants."""
    if "student" not in table.stated and not check_against_its_id(table, "student"):
        free = table.free("student")
        if "student" not in table or (
            applicants.len() and not column_of(applicants, [table["student"]])
        ):
            found = column_of(applicants, free) if free else None
            chosen = [found] if found else [] if "student" in table else _of_lists(table, free)
            if chosen:
                table.notes.literal = False
                table.infer("student", *chosen)
    table.require("student")

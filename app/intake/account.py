"""Say how an upload was read: in words for a report, and with examples for a preview."""

import numpy as np

from app.errors import counted, quoted
from app.instance import Instance
from app.intake.notes import Notes
from app.intake.sheets.workbook import EXACT
from app.intake.tables.names import COLUMNS
from app.intake.tables.table import Table
from app.intake.words.spelling import in_words, some
from app.schemas.instances import SampleList, TableName, TablePreview
from solver.model.market import RandomUtility, SuppliedScenarios

_SAMPLES, _LONGEST_SAMPLE = 5, 20
_MEANINGS = {
    "name": "names",
    "site": "sites",
    "area": "areas",
    "group": "groups",
    "tags": "tags",
    "current_school": "secured places",
    "assigned": "official places",
    "lottery_number": "lottery numbers",
}


def describe(tables: dict[TableName, Table], notes: Notes) -> None:
    schools = tables["schools"]
    notes.understood.append(
        f"A school is known by {_headers(schools, 'school')}, and its seats stand under"
        f" {_headers(schools, 'capacity')}."
    )
    if table := tables.get("applications"):
        who = f"by {_headers(table, 'student')}" if "student" in table else "by their row"
        notes.understood.append(f"{_layout(table)} A student is known {who}.")
    for name, table in tables.items():
        found = [
            f"{what} from {_headers(table, c)}"
            for c, what in _MEANINGS.items()
            if c in table.inferred
        ]
        if found:
            notes.understood.append(f"The {name} table also gives {in_words(found)}.")


def _headers(table: Table, column: str) -> str:
    return some(table.grid.columns[at].header for at in table.columns[column])


def _layout(table: Table) -> str:
    one, other = ("column", "row") if table.grid.upright else ("row", "column")
    if table.layout == "row_per_choice":
        ends = {"rank": "lowest", "rating": "highest", "utility": "highest"}
        by = "".join(f", {ends[c]} {_headers(table, c)} first" for c in ends if c in table)
        return f"Each row is one application, to the school under {_headers(table, 'school')}{by}."
    if table.layout == "row_per_student":
        headers = [table[f"choice {number}"].header for number in table.numbers_of("choice")]
        span = f"{quoted(headers[0])} to {quoted(headers[-1])}" if headers[4:] else some(headers)
        most = counted(len(headers), "school")
        return f"Each {one} is one student's list of up to {most}: {span}."
    if table.layout == "list_in_one_cell":
        return f"Each row is one student's list, best first, under {_headers(table, 'choices')}."
    schools = counted(len(table.headed), "school")
    return f"Each {one} is one student, with a {other} for each of {schools}."


def table_preview(table: Table) -> TablePreview:
    grid = table.grid.upright or table.grid
    headers = [column.header for column in grid.columns]
    columns = {
        ours: ["-" * ((ours, at) in table.descending) + headers[at] for at in positions]
        for ours, positions in ({} if table.grid.upright else table.columns).items()
    }
    choices = range(1, max(table.numbers_of("choice"), default=0) + 2)
    numbered = [f"choice {number}" for number in choices if table.name == "applications"]
    first = grid.cells.head(5).rows()
    return TablePreview(
        table=table.name,
        filename=grid.sheet.file.filename,
        sheet=grid.sheet.name,
        header_row=grid.header_row,
        headers=headers,
        columns=columns,
        roles=list(dict.fromkeys([*COLUMNS[table.name], *numbered, *columns])),
        layout="schools_by_students" if table.grid.upright else table.layout,
        rows=len(grid.rows),
        first_rows=[[(cell or "").replace(EXACT, "")[:100] for cell in row] for row in first],
    )


def sample_lists(instance: Instance) -> list[SampleList]:
    """Return the first students' lists. Options with utilities stand by their mean."""
    market, schools, found = instance.market, instance.outline.schools, []
    for student in instance.student_order[:_SAMPLES]:
        own = np.arange(market.start[student], market.start[student + 1])
        match market.demand:
            case RandomUtility(mean):
                own = own[np.argsort(-mean[own], kind="stable")]
            case SuppliedScenarios(utilities):
                own = own[np.argsort(-utilities[:, own].mean(axis=0), kind="stable")]
        names = [schools.name[c] or schools.id[c] for c in market.school[own[:_LONGEST_SAMPLE]]]
        found.append(SampleList(student=instance.student_ids[student], schools=names))
    return found

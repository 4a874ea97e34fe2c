"""Turn schools as they are spelled into ids, and ask about those that are unknown."""

import polars as pl

from app.errors import counted, quoted, suggestion
from app.intake.notes import Offer
from app.intake.roles.directory import Directory
from app.intake.tables.table import Table, mapped
from app.intake.words.cells import is_nothing
from app.intake.words.spelling import some

_MOST_COMPARED = 100


def check_aliases(table: Table, directory: Directory) -> None:
    for spelled, school in directory.aliases.items():
        path = "settings", "school_aliases", spelled
        if spelled in directory.ids:
            detail = f"{quoted(spelled)} stands in the schools table, so it cannot mean another."
            table.notes.add(detail, *path, code="invalid_setting")
        elif school is not None and school not in directory.ids:
            detail = f"Unknown school {quoted(school)}.{suggestion(school, directory.ids)}"
            table.notes.add(detail, *path, code="unknown_school")


def with_ids(table: Table, rows: pl.DataFrame, directory: Directory) -> pl.DataFrame:
    """Keep the options whose school is known."""
    if not (strange := set(rows["school"].unique()) - directory.ids):
        return rows
    rows = rows.with_columns(id=mapped(rows["school"], directory.find, pl.String))
    if matched := sum(bool(directory.find(each)) for each in strange):
        table.notes.literal &= table.settings.unknown_schools == "drop" or bool(table.inferred)
        table.notes.understood.append(
            f"In the {table.name} table, {counted(matched, 'spelling')} other than the schools'"
            " ids, such as a name or another case, each matched one school."
        )
    unknown = rows.filter(pl.col("id").is_null())
    doubtful = unknown.filter(~pl.col("school").is_in(list(directory.aliases)))
    if table.settings.unknown_schools == "error" and len(doubtful):
        _ask(table, doubtful.sort("index"), directory)
    elif len(unknown):
        count = counted(len(unknown), "application")
        text = f"{count} to {counted(unknown['school'].n_unique(), 'unknown school')}"
        table.notes.warn("unknown_schools_dropped", f"Dropped {text}.", text)
    return rows.drop_nulls("id").with_columns(school="id").drop("id")


def _ask(table: Table, rows: pl.DataFrame, directory: Directory) -> None:
    spellings = rows["school"].unique(maintain_order=True).to_list()
    near = {each: directory.near(each, i < _MOST_COMPARED) for i, each in enumerate(spellings)}
    sure = {spelled: found[0] for spelled, found in near.items() if len(found) == 1}
    offers: list[Offer] = []
    if sure:
        pairs = [f"{quoted(spelled)} as {quoted(school)}" for spelled, school in sure.items()]
        more = f", and {len(pairs) - 3:,} more alike" if pairs[3:] else ""
        offers.append((f"Read {', '.join(pairs[:3])}{more}", {"school_aliases": sure}))
    elif spelled := next((each for each in spellings if near[each]), None):
        offers += [
            (f"Read {quoted(spelled)} as {quoted(school)}", {"school_aliases": {spelled: school}})
            for school in near[spelled][:5]
        ]
    offers.append(("Leave out applications to unknown schools", {"unknown_schools": "drop"}))
    # Release 1.0.0 never looked into columns of other names, so those cannot stop an upload.
    added = table.positions_of(table.inferred)
    stands = set(rows["position"]) <= added and table.notes.literal
    numbers = table.grid.rows.gather(rows["index"]).unique(maintain_order=True)
    which = "" if stands else f": {some(spellings, 3)}"  # a warning quotes no cell
    hint = (
        f" Did you mean {quoted(sure[spellings[0]])}?"
        if spellings[0] in sure and not stands
        else ""
    )
    text = (
        f"Unknown schools stand in {counted(len(rows), 'application')}{which}.{hint} They are not"
        " in the schools table. What should be done with them?"
    )
    row = table.grid.header_row if table.headed else numbers[0]
    place = table.grid.fault(
        "unknown_school", text, row, table.grid.columns[rows["position"][0]].header
    )
    table.notes.ask(place, offers, numbers, "they are left out" if stands else None)


def students_schools(table: Table, column: str, directory: Directory) -> pl.Series:
    """Read 'current_school' or 'assigned': "" where it names none, and null for an unknown one."""

    def school(cell: str) -> str | None:
        return directory.find(cell) or ("" if is_nothing(cell) or cell == "0" else None)

    cells = table.text(column)
    found = mapped(cells, school, pl.String).set(cells.is_null(), "")
    if len(unknown := table.grid.rows.filter(found.is_null())):
        effect = "count as newcomers" if column == "current_school" else "are not compared"
        table.notes.warn(
            f"unknown_{column}",
            f"The column {quoted(table.header_of(column))} names no school of the schools table in"
            f" {counted(len(unknown), 'row')}, first row {unknown[0]}. Those students {effect}.",
        )
    return found if (found != "").any() else found.clear(len(found))
